#pragma once

#include <cstdint>

#include <overlap/core/kokkos/launch.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap::detail {

/// Tells a kernel where on the whole lattice a slot is.
class SiteMap {
 public:
  explicit SiteMap(const Layout& layout)
      : cell_of_pack_(flat(layout.cell_table())), lanes_(layout.lanes()) {
    for (int mu = 0; mu < 4; ++mu) {
      cells_[mu] = layout.cells()[mu];
      lane_grid_[mu] = layout.lane_grid()[mu];
      origin_[mu] = layout.lattice().origin()[mu];
      global_[mu] = layout.lattice().global()[mu];
    }
  }

  /// The site's position on the whole lattice, x fastest.
  KOKKOS_INLINE_FUNCTION std::uint64_t global_position(int slot) const {
    int cell = cell_of_pack_(slot / lanes_);
    int lane = slot % lanes_;
    std::uint64_t position = 0;
    std::uint64_t stride = 1;
    for (int mu = 0; mu < 4; ++mu) {
      position += stride * (origin_[mu] + lane % lane_grid_[mu] * cells_[mu] + cell % cells_[mu]);
      stride *= global_[mu];
      cell /= cells_[mu];
      lane /= lane_grid_[mu];
    }
    return position;
  }

 private:
  Flat<int> cell_of_pack_;
  int lanes_;
  int cells_[4]{}, lane_grid_[4]{}, origin_[4]{}, global_[4]{};
};

}  // namespace overlap::detail

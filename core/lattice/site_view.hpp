#pragma once

#include <cstdint>

#include <Kokkos_Core.hpp>

#include <overlap/core/lattice/layout.hpp>

namespace overlap {

/// Tells a kernel where a site is. This rank's sites are numbered from 0 to size() - 1 in the order
/// of storage, which is the quickest to loop over and differs between builds. It allocates and
/// throws nothing, and the layout must outlive it.
class SiteView {
 public:
  explicit SiteView(const Layout& layout)
      : cell_of_pack_(layout.cell_table().data(), layout.cell_table().size()),
        lanes_(layout.lanes()) {
    for (int mu = 0; mu < 4; ++mu) {
      cells_[mu] = layout.cells()[mu];
      lane_grid_[mu] = layout.lane_grid()[mu];
      origin_[mu] = layout.lattice().origin()[mu];
      global_[mu] = layout.lattice().global()[mu];
    }
  }

  KOKKOS_INLINE_FUNCTION long size() const {
    return static_cast<long>(cell_of_pack_.extent(0)) * lanes_;
  }

  /// x, y, z and t within this rank's block.
  KOKKOS_INLINE_FUNCTION Kokkos::Array<int, 4> local_coordinates(long site) const {
    int cell = cell_of_pack_(static_cast<int>(site) / lanes_);
    int lane = static_cast<int>(site) % lanes_;
    Kokkos::Array<int, 4> x{};
    for (int mu = 0; mu < 4; ++mu) {
      x[mu] = lane % lane_grid_[mu] * cells_[mu] + cell % cells_[mu];
      cell /= cells_[mu];
      lane /= lane_grid_[mu];
    }
    return x;
  }

  /// The same on the whole lattice.
  KOKKOS_INLINE_FUNCTION Kokkos::Array<int, 4> coordinates(long site) const {
    Kokkos::Array<int, 4> x = local_coordinates(site);
    for (int mu = 0; mu < 4; ++mu) x[mu] += origin_[mu];
    return x;
  }

  /// The site's position on the whole lattice, x fastest.
  KOKKOS_INLINE_FUNCTION std::uint64_t position(long site) const {
    const Kokkos::Array<int, 4> x = coordinates(site);
    std::uint64_t count = 0;
    for (int mu = 3; mu >= 0; --mu) count = count * global_[mu] + x[mu];
    return count;
  }

  /// Of the whole lattice.
  KOKKOS_INLINE_FUNCTION int extent(int mu) const { return global_[mu]; }

 private:
  Kokkos::View<const int*, Kokkos::MemoryUnmanaged> cell_of_pack_;
  int lanes_;
  int cells_[4]{}, lane_grid_[4]{}, origin_[4]{}, global_[4]{};
};

}  // namespace overlap

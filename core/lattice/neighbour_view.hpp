#pragma once

#include <Kokkos_Core.hpp>

#include <overlap/core/lattice/neighbours.hpp>

namespace overlap {

/// Gives a kernel a site's nearest neighbours on the periodic lattice. A neighbour on another rank
/// is a ghost site, which a SpinorView or LinkView can read if it has a Halo.
class NeighbourView {
 public:
  /// Allocates 2d int for each site, which copies share, so make it once.
  explicit NeighbourView(const Layout& layout)
      : table_("overlap::neighbours", layout.lattice().local_volume(),
               2 * layout.lattice().dimensions()) {
    const std::vector<int> table = detail::neighbour_table(layout);
    memory::upload(table_.data(), table.data(), table.size() * sizeof(int));
  }

  /// x + mu and x - mu, for a site of this rank.
  KOKKOS_INLINE_FUNCTION long forward(long site, int mu) const { return table_(site, 2L * mu); }
  KOKKOS_INLINE_FUNCTION long backward(long site, int mu) const {
    return table_(site, 2L * mu + 1);
  }

 private:
  Kokkos::View<int**, Kokkos::LayoutLeft> table_;
};

}  // namespace overlap

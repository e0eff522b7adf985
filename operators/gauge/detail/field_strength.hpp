#pragma once

#include <overlap/core/fields/detail/link_packs.hpp>

namespace overlap::detail {

/// F_munu = (Q - Q^dagger) / 8 with its trace, for the sum Q of the four plaquettes round a site.
/// A plaquette on the side of -nu enters by its adjoint, with the opposite sign.
template <int N>
OVERLAP_KERNEL_BODY ColourMatrix<FullPack, N> field_strength(const LinkPacks<N>& links,
                                                             const SitePack& sites, int mu, int nu,
                                                             const SitePack& next) {
  const Plane plane{mu, nu, mu, nu};
  ColourMatrix<FullPack, N> leaves{};
  OVERLAP_KEEP_LOOP
  for (int side = 0; side < 2; ++side) {
    const long offset = -side * links.stride(mu);
    ColourMatrix<FullPack, N> staples{};
    links.prefetch(next, mu, offset);
    links.add_staples(staples, sites, plane, next, offset, -1);
    const ColourMatrix<FullPack, N> u = links.load(sites, mu, offset);
    leaves = side == 0 ? product<false, true>(u, staples)
                       : combined(1, leaves, 1, product<true, false>(staples, u));
  }
  return anti_hermitian_part(leaves, 0.25);
}

}  // namespace overlap::detail

#include <overlap/operators/gauge/detail/field_strength.hpp>
#include <overlap/operators/kernel/detail/clover_term.hpp>

namespace overlap::detail {

/// With G = -i c_sw F, the block of chirality +-1 is
/// sigma_1 (G_yz -+ G_xt) + sigma_2 (G_xz +- G_yt) + sigma_3 (G_xy -+ G_zt), and in 2D it is
/// -+G_xy.
template <int N>
struct CloverBlocks {
  using Link = typename LinkPacks<N>::Link;
  static constexpr int most_entries = clover_entries(4, N);
  static constexpr int block_reals = clover_block_reals(4, N);

  SiteList list;
  LinkPacks<N> links;
  PackAccess blocks;
  int entries;
  double c_sw;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { make(list[pack], list.after(pack)); }

  OVERLAP_KERNEL_BODY void make(const SitePack& sites, const SitePack& next) const {
    const int dimensions = links.dimensions();
    FullPack reals[2 * most_entries]{};
    OVERLAP_KEEP_LOOP
    for (int nu = 1; nu < dimensions; ++nu) {
      OVERLAP_KEEP_LOOP
      for (int mu = 0; mu < nu; ++mu) {
        const Link f = field_strength(links, sites, mu, nu, next);
        const int sigma = nu == 3 ? mu + 1 : 4 - mu - nu;
        const double upper = dimensions == 2 || (nu == 3 && mu != 1) ? -c_sw : c_sw;
        add<0>(reals, sigma, upper, f);
        if (dimensions == 4) add<block_reals>(reals, sigma, nu == 3 ? -upper : upper, f);
      }
    }
    blocks.write<most_entries>(sites, 0, entries, [&](int k) {
      return ComplexPack<FullPack>{reals[2 * k], reals[2 * k + 1]};
    });
  }

  /// Adds a Pauli matrix times -i factor F to the block that starts at `First`.
  template <int First>
  static OVERLAP_INLINE void add(FullPack (&reals)[2 * most_entries], int sigma, double factor,
                                 const Link& f) {
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k) {
      const ComplexPack<FullPack> g = times_i(scaled(f(k / N, k % N), factor), 3);
      if (sigma == 3) {
        reals[First + k] += k / N <= k % N ? g.re : g.im;
      } else {
        reals[First + N * N + 2 * k] += sigma == 1 ? g.re : g.im;
        reals[First + N * N + 2 * k + 1] += sigma == 1 ? g.im : -g.re;
      }
    }
  }
};

template <int N>
void make_clover_blocks(const PaddedLinks& gauge, const PackAccess& blocks, int entries,
                        double c_sw) {
  const SiteList list(gauge.block().positions());
  const CloverBlocks<N> kernel{list, LinkPacks<N>(gauge), blocks, entries, c_sw};
  for_each("overlap::wilson::clover", list.packs(), 500.0 * N * N, kernel);
}

Field clover_term(const GaugeField& gauge, double c_sw) {
  const int entries = clover_entries(gauge.lattice().dimensions(), gauge.colours());
  Field term("overlap::wilson::clover", gauge.layout().space(entries));
  const PaddedBlock block(gauge.layout());
  PaddedLinks links(block, gauge);
  links.fetch_ghosts();
  with_colours(gauge.colours(), [&](auto n) {
    make_clover_blocks<decltype(n)::value>(links, PackAccess(block, term, entries), entries, c_sw);
  });
  return term;
}

}  // namespace overlap::detail

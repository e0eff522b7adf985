#include <overlap/core/fields/detail/finite_links.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/gauge/detail/field_strength.hpp>
#include <overlap/operators/observables/energy.hpp>

namespace overlap {
namespace detail {

/// Leaves the sums of each pack in `sums`: (pack, energy or charge).
template <int N>
struct EnergyAndChargeDensities {
  SiteList list;
  LinkPacks<N> links;
  Flat<double> sums;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { measure(pack); }

  OVERLAP_KERNEL_BODY void measure(long pack) const {
    const SitePack sites = list[pack];
    const SitePack next = list.after(pack);
    const int dimensions = links.dimensions();
    const int turns = dimensions == 2 ? 1 : 6;
    FullPack energy{};
    FullPack charge{};
    typename LinkPacks<N>::Link spatial{};
    // The planes xy, yz and zx, each followed in 4D by its dual.
    OVERLAP_KEEP_LOOP
    for (int turn = 0; turn < turns; turn += dimensions == 4 ? 1 : 2) {
      const bool is_dual = turn % 2 == 1;
      const int mu = (turn / 2 + (is_dual ? 2 : 0)) % 3;
      const auto f = in_algebra(field_strength(links, sites, mu, is_dual ? 3 : (mu + 1) % 3, next));
      energy += real_overlap(f, f);
      if (is_dual) charge += real_overlap(spatial, f) * (1 / (two_pi * two_pi));
      spatial = f;
    }
    sums(2 * pack) = sites.sum(energy);
    sums(2 * pack + 1) = N == 1 && dimensions == 2 ? winding(sites) : sites.sum(charge);
  }

  /// The plaquette angles over 2 pi.
  OVERLAP_INLINE double winding(const SitePack& sites) const {
    typename LinkPacks<N>::Link staple{};
    links.add_upper_staple(staple, sites, Plane{0, 1, 0, 1});
    const auto loop = links.load(sites, 0)(0, 0) * conjugate(staple(0, 0));
    double angles = 0;
    for (int lane = 0; lane < sites.count; ++lane)
      angles += atan2(lane_of(loop.im, lane), lane_of(loop.re, lane));
    return angles / two_pi;
  }
};

template <int N>
void measure_densities(const PaddedLinks& gauge, const SiteList& list, const Flat<double>& sums) {
  const EnergyAndChargeDensities<N> kernel{list, LinkPacks<N>(gauge), sums};
  for_each("overlap::energy::densities", list.packs(), 500.0 * N * N, kernel);
}

inline double sum_every_second(const Flat<double>& values, int first) {
  return sum_over(
      "overlap::energy::sum", values.size() / 2, 2,
      KOKKOS_LAMBDA(long i, double& sum) { sum += values(2 * i + first); });
}

}  // namespace detail

EnergyAndCharge energy_and_charge(const GaugeField& gauge) {
  const detail::PaddedBlock block(gauge.layout());
  detail::PaddedLinks links(block, gauge);
  links.fetch_ghosts();
  const detail::SiteList list(block.positions());
  const memory::Buffer<double> of_packs("overlap::energy::sums", 2 * list.packs());
  const detail::Flat<double> values = detail::flat(of_packs);
  detail::with_colours(gauge.colours(), [&](auto n) {
    detail::measure_densities<decltype(n)::value>(links, list, values);
  });
  double sums[]{detail::sum_every_second(values, 0), detail::sum_every_second(values, 1)};
  ranks::sum(sums, 2);
  const bool is_defined = has_charge(gauge.lattice().dimensions(), gauge.colours());
  return {detail::from_finite_links(sums[0]) / static_cast<double>(gauge.lattice().volume()),
          is_defined ? std::optional(sums[1]) : std::nullopt};
}

}  // namespace overlap

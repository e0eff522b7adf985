#include <overlap/core/fields/detail/finite_links.hpp>
#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace detail {

/// Traces are summed less 1, so that unit links give exactly 1.
template <int N>
double plaquette_deficit(const PaddedLinks& gauge, const SiteList& list, int directions) {
  const LinkPacks<N> links(gauge);
  return sum_over(
      "overlap::plaquette", list.packs(), 1e3, KOKKOS_LAMBDA(long pack, double& sum) {
        const SitePack sites = list[pack];
        FullPack deficit{};
        for (int mu = 1; mu < directions; ++mu) {
          typename LinkPacks<N>::Link staples{};
          for (int nu = 0; nu < mu; ++nu)
            links.add_upper_staple(staples, sites, Plane{mu, nu, mu, nu});
          deficit += 1.0 * N * mu - real_overlap(staples, links.load(sites, mu));
        }
        sum += sites.sum(deficit) / N;
      });
}

template <int N>
double link_trace_sum(const GaugeField& gauge) {
  const Links<N> links(gauge);
  const int dimensions = gauge.lattice().dimensions();
  return sum_over(
      "overlap::link_trace", gauge.lattice().local_volume(), 200,
      KOKKOS_LAMBDA(long slot, double& sum) {
        double of_site = 0;
        for (int mu = 0; mu < dimensions; ++mu) of_site += trace(links.load(slot, mu)).re;
        sum += of_site / N;
      });
}

/// The plaquettes among the first `directions` at the `wanted` sites, over the number
/// of all plaquettes.
inline double plaquette_share(const GaugeField& gauge, int directions,
                              const std::function<bool(const Coordinates&)>& wanted) {
  const PaddedBlock block(gauge.layout());
  const memory::Buffer<long> positions = wanted ? block.positions(wanted) : block.positions();
  PaddedLinks links(block, gauge);
  links.fetch_ghosts();
  const double deficit = with_colours(gauge.colours(), [&](auto n) {
    return plaquette_deficit<decltype(n)::value>(links, SiteList(positions), directions);
  });
  const double d = gauge.lattice().dimensions();
  return ranks::sum(static_cast<double>(positions.size()) * directions * (directions - 1) / 2 -
                    deficit) /
         (static_cast<double>(gauge.lattice().volume()) * d * (d - 1) / 2);
}

}  // namespace detail

double plaquette(const GaugeField& gauge) {
  return detail::from_finite_links(
      detail::plaquette_share(gauge, gauge.lattice().dimensions(), nullptr));
}

double spatial_plaquette_share(const GaugeField& gauge, int time) {
  const int last = gauge.lattice().dimensions() - 1;
  return detail::plaquette_share(gauge, last,
                                 [&](const Coordinates& site) { return site[last] == time; });
}

double link_trace(const GaugeField& gauge) {
  const double sum = detail::with_colours(
      gauge.colours(), [&](auto n) { return detail::link_trace_sum<decltype(n)::value>(gauge); });
  return detail::from_finite_links(ranks::sum(sum)) /
         static_cast<double>(gauge.lattice().volume() * gauge.lattice().dimensions());
}

}  // namespace overlap

#include <overlap/core/fields/link_view.hpp>
#include <overlap/core/kokkos/launch.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/flux.hpp>

namespace overlap {
namespace detail {

/// In the order of plane_names.
constexpr std::array<std::array<int, 2>, plane_names.size()> flux_planes{
    {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

struct FluxPhases {
  SiteView sites;
  WritableLinkView links;
  int mu, nu;
  long units;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    const auto x = sites.coordinates(site);
    turn(site, mu, -units * x[nu], long{sites.extent(mu)} * sites.extent(nu));
    if (x[nu] + 1 == sites.extent(nu)) turn(site, nu, units * x[mu], sites.extent(mu));
  }

  /// By so many parts of a whole turn.
  KOKKOS_INLINE_FUNCTION void turn(long site, int direction, long parts, long whole) const {
    const double angle = two_pi * static_cast<double>(parts % whole) / static_cast<double>(whole);
    const Kokkos::complex<double> phase(cos(angle), sin(angle));
    const int n = links.colours();
    for (int k = 0; k < n * n; ++k)
      links.set(site, direction, k / n, k % n, phase * links(site, direction, k / n, k % n));
  }
};

}  // namespace detail

void check_flux(const Flux& flux, int dimensions) {
  for (std::size_t plane = 0; plane < flux.size(); ++plane) {
    if (flux[plane] == 0 || detail::flux_planes[plane][1] < dimensions) continue;
    throw InputError(std::string("there is no plane ") + plane_names[plane] +
                     " for a flux, as the directions of this lattice are " +
                     (dimensions == 2 ? "x and y" : "x, y and z"));
  }
}

GaugeField with_flux(const GaugeField& gauge, const Flux& flux) {
  check_flux(flux, gauge.lattice().dimensions());
  if (flux == Flux{}) return gauge;
  GaugeField result = gauge.stored_as(GaugeField::Storage::full);
  for (std::size_t plane = 0; plane < flux.size(); ++plane) {
    if (flux[plane] == 0) continue;
    const detail::FluxPhases kernel{SiteView(gauge.layout()), WritableLinkView(result),
                                    detail::flux_planes[plane][0], detail::flux_planes[plane][1],
                                    flux[plane]};
    detail::for_each("overlap::flux", gauge.lattice().local_volume(), 300, kernel);
  }
  return result;
}

}  // namespace overlap

#include <cmath>
#include <utility>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/fields/link_view.hpp>
#include <overlap/core/fields/spinor_view.hpp>
#include <overlap/core/kokkos/launch.hpp>
#include <overlap/core/kokkos/random.hpp>
#include <overlap/core/lattice/neighbour_view.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/sources.hpp>

namespace overlap {
namespace detail {

struct SliceFill {
  SiteView sites;
  SpinorView b;
  int time, slice, spin, colour;
  bool is_noise;
  std::uint64_t seed;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    if (sites.coordinates(site)[time] != slice) return;
    const auto draw = RandomStream(seed, Purpose::z2_source, sites.position(site), 0).uniform();
    const double part = sqrt(0.5);
    const Kokkos::complex<double> noise(draw.first < 0.5 ? part : -part,
                                        draw.second < 0.5 ? part : -part);
    b.set(site, spin, colour, is_noise ? noise : Kokkos::complex<double>(1));
  }
};

/// The hops leave the spin alone, so a step can go from one spin of a spinor to another.
struct GaussianStep {
  SiteView sites;
  NeighbourView next;
  LinkView u;
  SpinorView b;
  Kokkos::Array<Kokkos::complex<double>, 3> phases;
  int time, slice, from, to;
  double alpha;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    const auto x = sites.coordinates(site);
    if (x[time] != slice) return;
    const Kokkos::complex<double> one(1);
    for (int i = 0; i < b.colours(); ++i) {
      Kokkos::complex<double> hops(0);
      for (int mu = 0; mu < time; ++mu) {
        const long up = next.forward(site, mu);
        const long down = next.backward(site, mu);
        const Kokkos::complex<double> of_up = x[mu] + 1 == sites.extent(mu) ? phases[mu] : one;
        const Kokkos::complex<double> of_down = x[mu] == 0 ? phases[mu] : one;
        for (int j = 0; j < b.colours(); ++j) {
          hops += of_up * u(site, mu, i, j) * b(up, from, j) +
                  Kokkos::conj(of_down * u(down, mu, j, i)) * b(down, from, j);
        }
      }
      b.set(site, to, i, (b(site, from, i) + alpha * hops) / (1 + 2 * time * alpha));
    }
  }
};

struct SpinClearing {
  SpinorView b;
  int spin;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    for (int i = 0; i < b.colours(); ++i) b.set(site, spin, i, Kokkos::complex<double>(0));
  }
};

}  // namespace detail

struct QuarkSource::Smearing {
  explicit Smearing(const WilsonOperator& h)
      : gauge(h.gauge()),
        parameters(h.parameters()),
        next(gauge.layout()),
        link_halo(gauge),
        spinor_halo(gauge.spinors()),
        links(gauge, link_halo) {}

  GaugeField gauge;
  WilsonParameters parameters;
  NeighbourView next;
  Halo link_halo, spinor_halo;
  LinkView links;
};

QuarkSource::QuarkSource(SpinorSpace spinors, const SourceSettings& settings,
                         const WilsonOperator* h)
    : spinors_(std::move(spinors)), settings_(settings) {
  for (int mu = 0; mu < 4; ++mu) {
    if (settings.site[mu] < 0 || settings.site[mu] >= spinors_.lattice().global()[mu])
      throw InputError("the source's site lies outside the lattice");
  }
  if (settings.type == SourceType::z2) {
    if (!settings.noise_key && h != nullptr) settings_.noise_key = field_id(h->gauge());
    if (const std::uint64_t key = settings_.noise_key.value_or(0); key != 0)
      settings_.seed = seed_with_key(settings.seed, key);
  }
  if (settings.type != SourceType::gaussian) return;
  if (settings.steps < 0 || !(settings.alpha >= 0 && std::isfinite(settings.alpha)))
    throw InputError("a Gaussian source's steps and alpha must be 0 or more");
  if (h == nullptr || h->space() != spinors_.space())
    throw InputError("a Gaussian source needs the Wilson operator of its spinors");
  smearing_ = std::make_shared<const Smearing>(*h);
}

void QuarkSource::fill(const Field& b, int spin, int colour) const {
  // It also checks the arguments.
  spinors_.fill_point(b, settings_.site, spin, colour);
  if (settings_.type == SourceType::point) return;
  const SiteView sites(spinors_.layout());
  const int time = spinors_.lattice().dimensions() - 1;
  const int slice = settings_.site[time];
  const std::size_t volume = spinors_.lattice().local_volume();
  if (settings_.type != SourceType::gaussian) {
    const detail::SliceFill kernel{
        sites,  SpinorView(spinors_, b),          time,          slice, spin,
        colour, settings_.type == SourceType::z2, settings_.seed};
    return detail::for_each("overlap::source::slice", volume, 50, kernel);
  }

  const int other = spin ^ 1;
  if (settings_.steps % 2 == 1) spinors_.fill_point(b, settings_.site, other, colour);
  Kokkos::Array<Kokkos::complex<double>, 3> phases;
  for (int mu = 0; mu < 3; ++mu) {
    const Complex phase = smearing_->parameters.boundary_phase(mu);
    phases[mu] = Kokkos::complex<double>(phase.real(), phase.imag());
  }
  for (int left = settings_.steps; left > 0; --left) {
    const int to = left % 2 == 1 ? spin : other;
    const detail::GaussianStep kernel{sites,
                                      smearing_->next,
                                      smearing_->links,
                                      SpinorView(spinors_, b, smearing_->spinor_halo),
                                      phases,
                                      time,
                                      slice,
                                      to ^ 1,
                                      to,
                                      settings_.alpha};
    detail::for_each("overlap::source::gaussian", volume, 100, kernel);
  }
  detail::for_each("overlap::source::clear", volume, 20,
                   detail::SpinClearing{SpinorView(spinors_, b), other});
}

}  // namespace overlap

#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/fields/spinor_view.hpp>
#include <overlap/core/kokkos/launch.hpp>
#include <overlap/core/kokkos/random.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/slice_sums.hpp>
#include <overlap/operators/observables/sources.hpp>

namespace overlap {
namespace detail {

/// For the sources that are a number at each site.
struct SourceFill {
  using Number = Kokkos::complex<double>;

  SiteView sites;
  SpinorView b;
  SourceType type;
  int time, slice, spacing, spin, colour;
  std::uint64_t seed;
  double momentum[4];

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    b.set(site, spin, colour, value_at(site));
  }

  KOKKOS_INLINE_FUNCTION Number value_at(long site) const {
    const auto x = sites.coordinates(site);
    if (type == SourceType::momentum) {
      double angle = 0;
      for (int mu = 0; mu <= time; ++mu) angle += momentum[mu] * x[mu];
      return {cos(angle), sin(angle)};
    }
    if (x[time] != slice) return {0, 0};
    if (type == SourceType::wall) return {1, 0};
    const auto draw = RandomStream(seed, Purpose::z2_source, sites.position(site), 0).uniform();
    if (type == SourceType::z2) {
      const double part = sqrt(0.5);
      return {draw.first < 0.5 ? part : -part, draw.second < 0.5 ? part : -part};
    }
    for (int mu = 0; mu < time; ++mu) {
      if (x[mu] % spacing != 0) return {0, 0};
    }
    if (3 * draw.first < 1) return {1, 0};
    return {-0.5, 3 * draw.first < 2 ? sqrt(0.75) : -sqrt(0.75)};
  }
};

}  // namespace detail

std::array<double, 4> momentum_of(const Lattice& lattice, const WilsonParameters& boundary,
                                  const Coordinates& n) {
  std::array<double, 4> p{};
  for (int mu = 0; mu < lattice.dimensions(); ++mu)
    p[mu] = detail::two_pi * (n[mu] + boundary.theta(mu) / 2) / lattice.global()[mu];
  return p;
}

double most_source_sites(const std::vector<int>& extents, const SourceSettings& source) {
  double sites = source.is_on_a_slice() ? extents.back() : 1;
  for (std::size_t mu = 0; mu + 1 < extents.size() && source.is_local(); ++mu) sites *= extents[mu];
  return sites;
}

std::vector<Coordinates> source_sites(const Lattice& lattice, const SourceSettings& source,
                                      int count) {
  detail::require_site_within(lattice, source.site);
  const double places = most_source_sites(lattice.extents(), source);
  if (count < 1 || count > places) {
    throw InputError("this source can take from 1 to " + std::to_string(std::llround(places)) +
                     " positions, not " + std::to_string(count));
  }
  if (count == 1) return {source.site};
  const Coordinates& extents = lattice.global();
  const int time = lattice.dimensions() - 1;
  const std::size_t volume = lattice.volume();
  const Coordinates shift =
      site_at(seed_with_key(source.seed, source.noise_key.value_or(0)) % volume, extents);
  std::vector<Coordinates> sites(count, source.site);
  for (int k = 0; k < count; ++k) {
    // Equal steps through the slices, or through all sites, and a shear that puts them on a
    // diagonal.
    Coordinates digits = site_at(volume / count * k + volume % count * k / count, extents);
    if (count <= extents[time]) std::fill_n(digits.begin(), time, 0);
    for (int mu = source.is_local() ? 0 : time; mu <= time; ++mu) {
      long x = long{source.site[mu]} + shift[mu];
      for (int nu = mu; nu <= time; ++nu) x += long{digits[nu]} * extents[mu] / extents[nu];
      sites[k][mu] = static_cast<int>(x % extents[mu]);
    }
  }
  return sites;
}

QuarkSource::QuarkSource(SpinorSpace spinors, const SourceSettings& settings,
                         const WilsonOperator* h)
    : spinors_(std::move(spinors)), settings_(settings) {
  const Lattice& lattice = spinors_.lattice();
  detail::require_site_within(lattice, settings.site);
  if (settings.has_noise()) {
    if (!settings.noise_key && h != nullptr) settings_.noise_key = field_id(h->gauge());
    if (const std::uint64_t key = settings_.noise_key.value_or(0); key != 0)
      settings_.seed = seed_with_key(settings.seed, key);
  }
  if (settings.type == SourceType::grid && settings.spacing < 1)
    throw InputError("a grid source's spacing must be 1 or more");
  if (settings.type == SourceType::file &&
      (settings.vectors.columns() == 0 || settings.vectors.space() != spinors_.space()))
    throw InputError("a file source needs its vectors, as spinors of this lattice and group");
  if (settings.type != SourceType::gaussian && settings.type != SourceType::momentum) return;
  if (h == nullptr || h->space() != spinors_.space())
    throw InputError("a Gaussian or momentum source needs the Wilson operator of its spinors");
  if (settings.type == SourceType::gaussian) smearing_.emplace(*h, settings.steps, settings.alpha);
  // The same wave, from angles that keep their digits.
  for (int mu = 0; mu < 4; ++mu) settings_.momentum[mu] %= lattice.global()[mu];
  momentum_ = momentum_of(lattice, h->parameters(), settings_.momentum);
}

QuarkSource QuarkSource::at(const Coordinates& site) const {
  detail::require_site_within(spinors_.lattice(), site);
  QuarkSource moved = *this;
  moved.settings_.site = site;
  return moved;
}

void QuarkSource::fill(const Field& b, int spin, int colour) const {
  if (smearing_) return smearing_->fill_source(b, settings_.site, spin, colour);
  // It also checks the arguments.
  spinors_.fill_point(b, settings_.site, spin, colour);
  if (settings_.type == SourceType::point) return;
  if (settings_.type == SourceType::file)
    return copy(b, settings_.vectors[spin * spinors_.colours() + colour]);
  const int time = spinors_.lattice().dimensions() - 1;
  const detail::SourceFill kernel{SiteView(spinors_.layout()),
                                  SpinorView(spinors_, b),
                                  settings_.type,
                                  time,
                                  settings_.site[time],
                                  settings_.spacing,
                                  spin,
                                  colour,
                                  settings_.seed,
                                  {momentum_[0], momentum_[1], momentum_[2], momentum_[3]}};
  detail::for_each("overlap::source", spinors_.lattice().local_volume(), 50, kernel);
}

}  // namespace overlap

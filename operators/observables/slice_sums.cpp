#include <algorithm>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/observables/detail/site_channels.hpp>

namespace overlap {
namespace detail {

/// Sums over a plane of x and y, or in two dimensions over a line of x. The host does the rest.
struct SumOverPlanes {
  using Z = ComplexPack<double>;

  /// [plane][y][x][channel]; [momentum][x, and then y]; [plane][momentum][channel].
  Flat<Z> values, phases, sums;
  int width, height, channels, momenta;

  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const long plane = item / channels / momenta;
    const long first_phase = item / channels % momenta * (width + height);
    long at = plane * height * width * channels + item % channels;
    Z total{};
    for (int y = 0; y < height; ++y) {
      // Two sums wait less for each other than one complex product does for itself.
      Z of_re{};
      Z of_im{};
      for (int x = 0; x < width; ++x, at += channels) {
        of_re = of_re + scaled(values(at), phases(first_phase + x).re);
        of_im = of_im + scaled(values(at), phases(first_phase + x).im);
      }
      total = add_product(total, of_re + times_i(of_im, 1), phases(first_phase + width + y));
    }
    sums(item) = total;
  }
};

/// exp(-i p (x - origin)) along one direction, at a coordinate of this rank's block.
inline Complex phase_along(const Lattice& lattice, const Projection& projection, int momentum,
                           int mu, int local) {
  if (mu + 1 >= lattice.dimensions()) return 1;
  Coordinates back{};
  back[mu] = projection.origin[mu] - lattice.origin()[mu] - local;
  return plane_wave(lattice, projection.momenta[momentum], back);
}

inline void add_planes(SliceSums& sums, const Lattice& lattice, const SiteChannels& filled,
                       const Projection& projection, int first, int count) {
  const int time = lattice.dimensions() - 1;
  const int width = lattice.local()[0];
  const int height = time > 1 ? lattice.local()[1] : 1;
  const int depth = time > 2 ? lattice.local()[2] : 1;
  const int planes = depth * lattice.local()[time];
  std::vector<ComplexPack<double>> phases;
  for (int p = first; p < first + count; ++p) {
    for (int i = 0; i < width + height; ++i) {
      const Complex phase = i < width ? phase_along(lattice, projection, p, 0, i)
                                      : phase_along(lattice, projection, p, 1, i - width);
      phases.push_back({phase.real(), phase.imag()});
    }
  }
  const memory::Buffer<ComplexPack<double>> table("overlap::slices::phases", phases);
  const memory::Buffer<ComplexPack<double>> parts(
      "overlap::slices::planes", static_cast<std::size_t>(planes) * count * filled.count);
  for_each(
      "overlap::slices", parts.size(), 4.0 * width * height,
      SumOverPlanes{filled.values, flat(table), flat(parts), width, height, filled.count, count});

  const std::vector<ComplexPack<double>> on_host = parts.on_host();
  const ComplexPack<double>* part = on_host.data();
  const int extent = lattice.global()[time];
  for (int plane = 0; plane < planes; ++plane) {
    const int t =
        (lattice.origin()[time] + plane / depth - projection.origin[time] + extent) % extent;
    for (int p = first; p < first + count; ++p) {
      const Complex phase = phase_along(lattice, projection, p, 2, plane % depth);
      for (int k = 0; k < filled.count; ++k, ++part)
        sums(filled.first + k, p, t) += phase * Complex(part->re, part->im);
    }
  }
}

void require_site_within(const Lattice& lattice, const Coordinates& site) {
  for (int mu = 0; mu < 4; ++mu) {
    if (site[mu] < 0 || site[mu] >= lattice.global()[mu])
      throw InputError("the source's site lies outside the lattice");
  }
}

SliceSums sum_channels(const SpinorSpace& spinors, int channels, const Projection& projection,
                       const std::function<void(const SiteChannels&)>& fill) {
  const Lattice& lattice = spinors.lattice();
  require_site_within(lattice, projection.origin);
  const auto momenta = static_cast<int>(projection.momenta.size());
  SliceSums sums(channels, momenta, lattice.global()[lattice.dimensions() - 1]);
  if (sums.values().empty()) return sums;

  // The values take half of a spinor at most, and the sums over planes half of that.
  const Coordinates& local = lattice.local();
  const int at_once = std::min({channels, spinors.entries() / 2, most_channels_at_once});
  const int momenta_at_once = std::max(1, local[0] * (lattice.dimensions() > 2 ? local[1] : 1) / 2);
  const memory::Buffer<ComplexPack<double>> values("overlap::slices::values",
                                                   lattice.local_volume() * at_once);
  for (int first = 0; first < channels; first += at_once) {
    const SiteChannels some{SiteView(spinors.layout()),
                            {local[0], local[1], local[2], local[3]},
                            flat(values),
                            first,
                            std::min(at_once, channels - first)};
    fill(some);
    for (int p = 0; p < momenta; p += momenta_at_once)
      add_planes(sums, lattice, some, projection, p, std::min(momenta_at_once, momenta - p));
  }
  ranks::sum(reinterpret_cast<double*>(&sums(0, 0, 0)), 2 * sums.values().size());
  return sums;
}

struct WeightedEntries {
  SiteChannels channels;
  SiteValues<double> x, weights;
  bool has_weights;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    const Place place = x.places.of(site);
    ComplexPack<double> weight{1, 0};
    if (has_weights) weight = {weights(place, 0, 0), -weights(place, 0, 1)};
    ComplexPack<double>* const values = channels.of(site);
    for (int k = 0; k < channels.count; ++k) {
      const int entry = channels.first + k;
      values[k] = weight * ComplexPack<double>{x(place, entry, 0), x(place, entry, 1)};
    }
  }
};

}  // namespace detail

SliceSums sum_over_slices(const SpinorSpace& spinors, const Field& x, const Projection& projection,
                          const Field& weights) {
  const detail::ShapeCheck check("sum_over_slices");
  const bool is_half = x.space() == spinors.half_space();
  check.is_vector({"x", x}, is_half ? spinors.half_space() : spinors.space());
  const bool has_weights = weights.columns() > 0;
  if (has_weights) check.is_vector({"weights", weights}, spinors.space());
  const int entries = spinors.entries() / (is_half ? 2 : 1);
  const detail::SiteValues values(x, entries);
  return detail::sum_channels(spinors, entries, projection, [&](const detail::SiteChannels& some) {
    const detail::WeightedEntries kernel{
        some, values, has_weights ? detail::SiteValues(weights, spinors.entries()) : values,
        has_weights};
    detail::for_each("overlap::slices::entries", spinors.lattice().local_volume(), 100, kernel);
  });
}

Complex plane_wave(const Lattice& lattice, const Coordinates& momentum, const Coordinates& x) {
  double turns = 0;
  for (int mu = 0; mu + 1 < lattice.dimensions(); ++mu) {
    const int extent = lattice.global()[mu];
    turns += static_cast<double>(long{momentum[mu]} * x[mu] % extent) / extent;
  }
  return std::polar(1.0, detail::two_pi * turns);
}

}  // namespace overlap

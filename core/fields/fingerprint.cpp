#include <array>
#include <cstring>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace detail {

/// One step of SplitMix64.
KOKKOS_INLINE_FUNCTION std::uint64_t stirred(std::uint64_t z) {
  z += 0x9e3779b97f4a7c15ULL;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31U);
}

/// Adds a hash of a site's position, and of the first `kept` of each `group` of its entries.
struct SiteHash {
  SiteValues<double> values;
  SiteView map;
  int entries, kept, group;
  double steps;  ///< if above 0, a number is first rounded to so many steps for each unit

  KOKKOS_INLINE_FUNCTION void operator()(long slot, std::uint64_t& sum) const {
    const Place place = values.places.of(slot);
    std::uint64_t hash = stirred(map.position(slot));
    for (int first = 0; first < entries; first += group) {
      for (int k = 2 * first; k < 2 * (first + kept); ++k) {
        const double stored = values(place, k / 2, k % 2);
        // The sum takes the sign off a zero.
        const double value = (steps > 0 ? floor(steps * stored + 0.5) : stored) + 0.0;
        std::uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = stirred(hash ^ bits);
      }
    }
    sum += hash;
  }
};

inline std::uint64_t hash_of_sites(const Layout& layout, const Field& x, int entries, int kept,
                                   int group, double steps = 0) {
  const SiteValues values(x, entries);
  const SiteView map(layout);
  std::uint64_t own = 0;
  with_policy<ReductionRange>(
      map.size(), 20.0 * entries * static_cast<double>(map.size()), [&](const auto& policy) {
        Kokkos::parallel_reduce("overlap::fingerprint", policy,
                                SiteHash{values, map, entries, kept, group, steps}, own);
      });
  // Doubles add halves of 32 bits exactly.
  std::array<double, 2> halves{static_cast<double>(own >> 32U),
                               static_cast<double>(own & 0xffffffffU)};
  ranks::sum(halves.data(), halves.size());
  return (static_cast<std::uint64_t>(halves[0]) << 32U) + static_cast<std::uint64_t>(halves[1]);
}

}  // namespace detail

std::uint64_t fingerprint(const SpinorSpace& spinors, const Field& x) {
  detail::ShapeCheck("fingerprint").is_vector({"x", x}, spinors.space());
  return detail::hash_of_sites(spinors.layout(), x, spinors.entries(), 1, 1);
}

std::uint64_t fingerprint(const GaugeField& gauge) {
  const int colours = gauge.colours();
  const bool is_implied = colours > 1 && gauge.last_row_defect() <= detail::implied_row_tolerance;
  return detail::hash_of_sites(gauge.layout(), gauge.links(), gauge.entries(),
                               (is_implied ? colours - 1 : colours) * colours,
                               gauge.rows() * colours);
}

std::uint64_t field_id(const GaugeField& gauge) {
  const int colours = gauge.colours();
  return detail::hash_of_sites(gauge.layout(), gauge.links(), gauge.entries(),
                               std::max(1, colours - 1) * colours, gauge.rows() * colours, 1024);
}

std::uint64_t seed_with_key(std::uint64_t seed, std::uint64_t key) {
  return detail::stirred(detail::stirred(seed) ^ key);
}

}  // namespace overlap

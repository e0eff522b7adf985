#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/io/detail/shape_evidence.hpp>
#include <overlap/core/io/detail/stored_links.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {
namespace {

/// In standard errors, which chance does not reach.
constexpr double significant = 5;

/// By how much the plaquette of x and another direction exceeds that with a link from elsewhere.
struct Excess {
  double mean, error;
};

struct ShapeEvidence {
  Excess weakest, strongest;

  /// Some is left to a near miss in a fixed gauge, so the directions must also agree.
  bool confirms() const {
    return weakest.mean > significant * weakest.error && weakest.mean > 0.6 * strongest.mean;
  }
  /// An anisotropic lattice differs less, and a smooth classical field has no excess to speak of.
  bool contradicts() const {
    return strongest.mean > 0.01 && weakest.mean < strongest.mean / 4 &&
           strongest.mean - weakest.mean > significant * std::hypot(weakest.error, strongest.error);
  }
};

ShapeEvidence evidence_for(io::InputFile& file, io::GaugeHeader header,
                           const std::vector<int>& extents) {
  header.extents = extents;
  header.set_standard_order(header.sites.locate({}, 0));
  const StoredLinks links(file, header);
  const std::vector<Coordinates> sites = links.sample();
  const auto count = static_cast<double>(sites.size());
  std::vector<Excess> found;
  for (int nu = 1; nu < 4; ++nu) {
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const Coordinates& elsewhere = sites[(i + sites.size() * 5 / 13) % sites.size()];
      const double excess =
          links.plaquette(sites[i], 0, nu, links.link(links.next(sites[i], nu), 0)) -
          links.plaquette(sites[i], 0, nu, links.link(elsewhere, 0));
      sum += excess;
      squares += excess * excess;
    }
    found.push_back({sum / count, std::sqrt(std::max(0.0, squares - sum * sum / count)) / count});
  }
  const auto [weakest, strongest] = std::minmax_element(
      found.begin(), found.end(), [](Excess a, Excess b) { return a.mean < b.mean; });
  return {*weakest, *strongest};
}

/// Only four equal primes have no other way to make their volume.
bool is_only_shape(const std::vector<int>& extents) {
  for (int factor = 2; factor < extents[0]; ++factor) {
    if (extents[0] % factor == 0) return false;
  }
  return std::count(extents.begin(), extents.end(), extents[0]) == 4;
}

}  // namespace

ShapeDoubts test_extents(io::InputFile& links, const io::GaugeHeader& header) {
  if (is_only_shape(header.extents)) return {};
  const ShapeEvidence evidence = evidence_for(links, header, header.extents);
  if (evidence.confirms()) return {};
  const std::string lattice = format_extents(header.extents);
  if (header.extents_are == io::GaugeHeader::Extents::guessed) {
    throw ArgumentError(
        "ExpectedShape::extents",
        fmt::format("{}: does not state its shape. It has the size of a {} lattice, but its "
                    "plaquettes do not confirm that; say which extents to expect",
                    links.path(), lattice));
  }
  std::vector<int> other = header.extents;
  std::sort(other.begin(), other.end());
  do {
    if (evidence_for(links, header, other).confirms())
      return {fmt::format("its plaquettes are those of a {} lattice, and not of {}",
                          format_extents(other), lattice),
              ""};
  } while (std::next_permutation(other.begin(), other.end()));
  if (evidence.contradicts())
    return {"in some planes of a " + lattice +
                " lattice its plaquettes are those of unrelated "
                "links, so it has other extents",
            ""};
  if (StoredLinks(links, header).mean_plaquette() > 0.1) return {};
  return {"", "on a " + lattice +
                  " lattice its plaquette is that of random links, so either the "
                  "field is hot or it has other extents"};
}

}  // namespace overlap::detail

#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include <overlap/operators/kernel/wilson.hpp>

namespace overlap {

enum class SourceType : std::uint8_t { point, wall, gaussian, z2 };

/// docs/propagators.md defines them. A wall and a z2 source take only the time slice of `site`.
struct SourceSettings {
  SourceType type = SourceType::point;
  Coordinates site{};
  int steps = 20;          ///< of a Gaussian source
  double alpha = 0.25;     ///< of a Gaussian source
  std::uint64_t seed = 1;  ///< of a z2 source
  /// Gives each field noise of its own. By default it is the field_id() of the links, or without
  /// an H it is 0, for which the seed alone decides.
  std::optional<std::uint64_t> noise_key{};
};

/// The vectors of a source, one for each spin and colour. They are the same on any back end and
/// any number of ranks.
class QuarkSource {
 public:
  /// A Gaussian source takes its links and boundary from `h`, which may be null for the others, and
  /// allocates a table of neighbours and halos. Collective. Throws InputError if the site lies
  /// outside the lattice, if steps or alpha are negative, or if `h` is missing or of other spinors.
  QuarkSource(SpinorSpace spinors, const SourceSettings& settings,
              const WilsonOperator* h = nullptr);
  QuarkSource(const WilsonOperator& h, const SourceSettings& settings)
      : QuarkSource(h.spinors(), settings, &h) {}

  /// Allocates nothing. Collective. Throws InputError unless b is one spinor, with such a spin and
  /// colour.
  void fill(const Field& b, int spin, int colour) const;

 private:
  struct Smearing;

  SpinorSpace spinors_;
  SourceSettings settings_;
  std::shared_ptr<const Smearing> smearing_;
};

}  // namespace overlap

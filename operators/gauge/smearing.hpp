#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// docs/smearing.md has the definitions and the defaults. A type ignores what it does not take.
struct SmearingSettings {
  std::string type = "stout";  ///< or ape, hyp, nhyp, hex or flow
  int steps = 0;
  std::optional<double> rho{};  ///< of stout; the step size of flow
  std::vector<double> alpha{};  ///< one for ape; three, outermost first, for hyp, nhyp and hex
};

/// The result has links of its own unless `steps` is 0. smearing_memory() states the work space.
/// Collective. Throws as check_smearing() does, InputError if a projection meets a singular matrix
/// or would lose a phase outside SU(N), or if a link is not finite, and MemoryError.
GaugeField smeared(const GaugeField& gauge, const SmearingSettings& settings);

/// With the type's defaults filled in, and without what it does not take. Throws ArgumentError for
/// an unknown type, a wrong count of alpha, or a rho or alpha outside 0 to 1.
SmearingSettings completed(SmearingSettings settings);
/// Also throws ArgumentError if the type is not defined in so many dimensions.
void check_smearing(const SmearingSettings& settings, int dimensions);

struct SmearingMemory {
  LinkShape result;
  /// The most complex numbers that it holds for each site, with the result and without the input.
  int peak;
};
/// For one step or more. Throws as completed() does.
SmearingMemory smearing_memory(const SmearingSettings& settings, const LinkShape& input);

/// A row of the table of smearings. docs/extending.md shows how to add one.
struct Smearing {
  std::string name;
  /// The defaults of what it takes.
  std::optional<double> rho;
  std::vector<double> alpha;
  bool needs_four_dimensions = false;
  /// Gets completed settings, with one step or more.
  GaugeField (*run)(const GaugeField&, const SmearingSettings&) = nullptr;
  SmearingMemory (*memory)(const LinkShape&, int steps) = nullptr;
};
const std::vector<Smearing>& smearings();

}  // namespace overlap

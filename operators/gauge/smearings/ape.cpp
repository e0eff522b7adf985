#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Each link is blended with all its staples, and projected on the group.
Smearing ape_smearing() {
  Smearing ape;
  ape.name = "ape";
  ape.alpha = {0.5};
  ape.run = [](const GaugeField& gauge, const SmearingSettings& settings) {
    return smear_plainly(gauge, Blend::projected, settings.alpha.at(0), settings.steps);
  };
  ape.memory = [](const LinkShape& input, int steps) {
    return plain_memory(input, Blend::projected, steps);
  };
  return ape;
}

}  // namespace overlap::detail

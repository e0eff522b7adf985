#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Its rho weighs each staple, where an alpha weighs their mean.
Smearing stout_smearing() {
  Smearing stout;
  stout.name = "stout";
  stout.rho = 0.125;
  stout.run = [](const GaugeField& gauge, const SmearingSettings& settings) {
    const int staples = 2 * (gauge.lattice().dimensions() - 1);
    return smear_plainly(gauge, Blend::exponential, staples * settings.rho.value_or(0),
                         settings.steps);
  };
  stout.memory = [](const LinkShape& input, int steps) {
    return plain_memory(input, Blend::exponential, steps);
  };
  return stout;
}

}  // namespace overlap::detail

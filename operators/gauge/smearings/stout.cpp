#include <overlap/operators/gauge/detail/smearing_steps.hpp>
#include <overlap/operators/gauge/stout.hpp>

namespace overlap {
namespace detail {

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

}  // namespace detail

GaugeField stout_smeared(const GaugeField& gauge, int steps, double rho) {
  return smeared(gauge, {"stout", steps, rho});
}

}  // namespace overlap

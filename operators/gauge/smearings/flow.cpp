#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>

namespace overlap::detail {

/// The Wilson flow to the time steps x rho.
Smearing flow_smearing() {
  Smearing smearing;
  smearing.name = "flow";
  smearing.rho = 0.02;
  smearing.run = [](const GaugeField& gauge, const SmearingSettings& settings) {
    WilsonFlow flow(gauge);
    for (int step = 0; step < settings.steps; ++step) {
      flow.advance(settings.rho.value_or(0));
      report_progress("smearing", step + 1, settings.steps);
    }
    return flow.field();
  };
  smearing.memory = [](const LinkShape& input, int /*steps*/) {
    return SmearingMemory{input, WilsonFlow::entries_held(input)};
  };
  return smearing;
}

}  // namespace overlap::detail

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/tasks/operator_settings.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>
#include <overlap/operators/kernel/detail/clover_term.hpp>

namespace overlap::drivers {

WilsonParameters OperatorSettings::parameters(int dimensions) const {
  WilsonParameters result = WilsonParameters::defaults(dimensions);
  result.kappa = rho ? 1 / (2 * (dimensions - *rho)) : kappa.value_or(result.kappa);
  result.clover = clover;
  for (std::size_t mu = 0; mu < boundary.size(); ++mu) {
    const double theta = boundary[mu].is_number() ? std::remainder(boundary[mu].get<double>(), 2)
                         : boundary[mu] == "antiperiodic" ? 1
                                                          : 0;
    result.antiperiodic.at(mu) = std::abs(theta) == 1;
    result.twist.at(mu) = std::abs(theta) == 1 ? 0 : theta;
  }
  return result;
}

double OperatorSettings::two_rho(int dimensions) const {
  return 2 * rho.value_or(dimensions - 1 / (2 * parameters(dimensions).kappa));
}

int OperatorSettings::clover_entries(const LinkShape& links) const {
  return clover != 0 ? detail::clover_entries(links.dimensions, links.colours) : 0;
}

std::vector<std::string> OperatorSettings::smearing_warnings(int dimensions) const {
  if (smearing_lacks_steps) {
    return {fmt::format("the links are not smeared: {} smearing needs gauge.smearing.steps too",
                        smearing.type)};
  }
  if (smearing.type != "flow" || smearing.steps == 0) return {};
  const auto unstable =
      flow_step_warning("gauge.smearing.rho", completed(smearing).rho.value_or(0), dimensions);
  return unstable ? std::vector{*unstable} : std::vector<std::string>();
}

std::vector<std::string> OperatorSettings::warnings(int dimensions) const {
  std::vector<std::string> found = smearing_warnings(dimensions);
  if (const double used = parameters(dimensions).kappa; !describes_one_fermion(used, dimensions)) {
    found.push_back(fmt::format(
        "kappa = {:.6g} is outside the range for one massless fermion in {} dimensions, which is "
        "above {:.4g}{}",
        used, dimensions, 0.5 / dimensions,
        dimensions > 2 ? fmt::format(" and below {:.4g}", 0.5 / (dimensions - 2)) : ""));
  }
  const auto has = [&](double theta) {
    return std::count(boundary.begin(), boundary.end(), theta);
  };
  if (has(1) > 0 && has(-1) > 0) {
    found.emplace_back(
        "a number in operator.boundary is an angle in units of pi and not a sign, so 1 and -1 are "
        "both antiperiodic; periodic is 0");
  }
  return found;
}

std::optional<std::string> flow_step_warning(const std::string& key, double step, int dimensions,
                                             GaugeAction action) {
  const double longest = WilsonFlow::longest_stable_step(dimensions, action);
  if (step <= longest) return std::nullopt;
  return fmt::format(
      "{} is {:g}, and the flow is unstable with steps above {:.3g} in {} dimensions, so the links "
      "do not follow it",
      key, step, longest, dimensions);
}

}  // namespace overlap::drivers

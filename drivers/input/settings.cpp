#include <algorithm>

#include <overlap/drivers/input/schema.hpp>
#include <overlap/drivers/input/settings.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

std::optional<double> number_if_given(const Json& value) {
  return value.is_number() ? std::optional<double>(value) : std::nullopt;
}

std::vector<int> integers_if_given(const Json& value) {
  return value.is_array() ? value.get<std::vector<int>>() : std::vector<int>();
}

GaugeSettings gauge_settings(const Json& values) {
  GaugeSettings gauge;
  gauge.files = names_in(member(values, "gauge.file"));
  gauge.options.verify = values.at("gauge.verify");
  gauge.options.reunitarise = values.at("gauge.reunitarise");
  gauge.options.expected.extents = integers_if_given(member(values, "lattice"));
  if (values.contains("gauge.group"))
    gauge.options.expected.colours = 1 + named_among<int>(group_names, values["gauge.group"]);
  gauge.options.blocks = integers_if_given(values.at("ranks"));
  gauge.options.keep_last_rows = values.contains("output.gauge");
  gauge.hot = member(values, "gauge.start") == "hot";
  gauge.beta = number_if_given(member(values, "gauge.beta"));
  gauge.action = named_among<GaugeAction>(gauge_action_names, values.at("gauge.action"));
  gauge.sweeps = values.value("gauge.sweeps", 0);
  gauge.configurations = values.at("gauge.configurations");
  gauge.separation = values.at("gauge.separation");
  gauge.first = values.value("gauge.first", 0);
  gauge.seed = values.at("gauge.seed");
  if (values.contains("gauge.fix.type")) {
    gauge.fix = {named_among<GaugeCondition>(gauge_condition_names, values["gauge.fix.type"]),
                 values.at("gauge.fix.tolerance"), values.at("gauge.fix.max_iterations")};
  }
  return gauge;
}

OperatorSettings operator_settings(const Json& values) {
  OperatorSettings wilson;
  wilson.smearing = smearing_settings(values);
  wilson.kappa = number_if_given(member(values, "operator.kappa"));
  wilson.rho = number_if_given(member(values, "operator.rho"));
  wilson.clover = values.at("operator.clover");
  for (const Json& boundary : member(values, "operator.boundary"))
    wilson.boundary.push_back(boundary);
  for (std::size_t plane = 0; plane < plane_names.size(); ++plane)
    wilson.flux[plane] = values.value(std::string("operator.flux.") + plane_names[plane], 0);
  wilson.is_normalised_by_rho = values.at("operator.normalisation") == "rho";
  return wilson;
}

SignSettings sign_settings(const Json& values) {
  SignSettings sign;
  sign.method = named_among<Method>(method_names, values.at("sign.method"));
  sign.approximation =
      named_among<Approximation>(approximation_names, values.at("sign.approximation"));
  sign.poles = static_cast<int>(number_if_given(values.at("sign.poles")).value_or(0));
  sign.scale = number_if_given(values.at("sign.scale")).value_or(0);
  sign.tolerance = values.at("sign.tolerance");
  sign.stop = values.at("sign.stop") == "residual" ? Stop::residual : Stop::error;
  sign.max_iterations = values.at("sign.max_iterations");
  sign.drop_converged = values.at("sign.drop_converged");
  sign.deflate = static_cast<int>(number_if_given(values.at("sign.deflate")).value_or(0));
  sign.chooses_deflation = values.at("sign.deflate") == "auto";
  if (const Json& range = values.at("sign.range"); range.is_array())
    sign.range = {range[0], range[1]};
  sign.precision = values.at("sign.precision") == "mixed" ? Precision::mixed : Precision::full;
  sign.block = static_cast<int>(number_if_given(values.at("sign.block")).value_or(0));
  sign.memory = number_if_given(values.at("sign.memory")).value_or(HUGE_VAL);
  return sign;
}

}  // namespace

SmearingSettings smearing_settings(const Json& values) {
  SmearingSettings smearing{values.at("gauge.smearing.type"), values.at("gauge.smearing.steps"),
                            number_if_given(member(values, "gauge.smearing.rho"))};
  for (const Json& alpha : member(values, "gauge.smearing.alpha")) smearing.alpha.push_back(alpha);
  return smearing;
}

Settings settings_from(const Json& values) {
  Settings s;
  s.task = find_task(values.at("task"));
  s.gauge = gauge_settings(values);
  s.wilson = operator_settings(values);
  s.sign = sign_settings(values);
  s.gauge.sea = sea_input(values, s);
  s.vector_output = values.value("output.vector", "");
  s.density_output = values.value("output.density", "");
  s.store = values.value("store", "");
  s.fit_window = integers_if_given(member(values, "analysis.fit"));
  s.gauge_output = values.value("output.gauge", "");
  s.gauge_output_bits = values.value("output.gauge_precision", 0);
  for (const Task& task : tasks()) {
    for (const Key& key : task.keys) fill_default(s.of_tasks, key.name, member(values, key.name));
  }
  if (const std::optional<double> loosest = s.task->sign_tolerance(s)) {
    s.uses_sign_function = true;
    s.sign.tolerance = std::min(s.sign.tolerance, *loosest);
  }

  for (const Key& key : schema()) {
    const auto starts = [&](const char* prefix) { return key.name.rfind(prefix, 0) == 0; };
    if (starts("gauge.smearing") || starts("operator")) {
      s.operator_identity += json_text(member(values, key.name)) + ",";
    } else if (starts("gauge") || starts("lattice") || starts("ranks")) {
      s.gauge_identity += json_text(member(values, key.name)) + ",";
    }
  }
  if (s.gauge.sea) s.gauge_identity += s.operator_identity;
  // Its limit changes a field only by rounding, but a task that times the chain must see that.
  if (s.gauge.sea && s.task->makes_the_field) s.gauge_identity += json_text(values["sign.memory"]);
  return s;
}

}  // namespace overlap::drivers

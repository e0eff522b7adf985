#include <fmt/format.h>

#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/operators/gauge/detail/smearing_gradient.hpp>

namespace overlap::drivers {
namespace {

constexpr std::size_t most_flavours = 64;
/// Below this, rounding alone keeps the solves of an action from their tolerance.
constexpr double lightest_sea_mass = 1e-4;

Json sea_defaults() {
  const SeaSettings sea;
  const TrajectorySettings trajectory;
  return {{"gauge.sea.masses", Json::array()},
          {"gauge.sea.topology", "free"},
          {"gauge.sea.mu", sea.mu},
          {"gauge.sea.hasenbusch", "auto"},
          {"gauge.trajectory.length", trajectory.length},
          {"gauge.trajectory.steps", "auto"},
          {"gauge.trajectory.order", trajectory.order},
          {"gauge.trajectory.gauge_steps", trajectory.gauge_steps},
          {"gauge.trajectory.tolerance", trajectory.tolerances.value},
          {"gauge.trajectory.force_tolerance", trajectory.tolerances.force}};
}

bool begins_with(const std::string& key, const char* prefix) { return key.rfind(prefix, 0) == 0; }

/// All that the links of a chain depend on, beside their start.
std::string chain_identity(const Json& values) {
  std::map<std::string, Json> own;
  for (const auto& entry : values.items()) {
    for (const char* prefix : {"gauge.beta", "gauge.action", "gauge.sweeps", "gauge.separation",
                               "gauge.sea.", "gauge.trajectory.", "gauge.smearing.", "operator."}) {
      if (begins_with(entry.key(), prefix)) own[entry.key()] = entry.value();
    }
  }
  return json_text(own);
}

}  // namespace

std::vector<Key> sea_keys() {
  const Reader masses = list_of(number(1e-8, 1e6), 0, most_flavours);
  return {{"gauge.sea.masses", masses, {}},
          {"gauge.sea.topology", one_of({"free", "fixed"}), {}},
          {"gauge.sea.mu", number(1e-6, 1e3), {}},
          {"gauge.sea.hasenbusch", word_or("auto", masses), {}},
          {"gauge.trajectory.length", number(1e-6, 1e3), {}},
          {"gauge.trajectory.steps", word_or("auto", integer(1, 1000000)), {}},
          {"gauge.trajectory.order", one_of_numbers({2, 4}), {}},
          {"gauge.trajectory.gauge_steps", integer(1, 1000), {}},
          {"gauge.trajectory.tolerance", number(1e-13, 1e-6), {}},
          {"gauge.trajectory.force_tolerance", number(1e-13, 1e-2), {}}};
}

void complete_sea(Json& values) {
  const bool has_beta = values.contains("gauge.beta");
  refuse_if(values["gauge.action"] != "wilson" && !has_beta, "gauge.action",
            "gauge.action needs gauge.beta; a field that is not updated has no use for it");
  const bool has_sea = values.contains("gauge.sea.masses") || values.contains("gauge.sea.topology");
  // A KeyError only points to its key.
  static const Json defaults = sea_defaults();
  for (auto entry = defaults.begin(); entry != defaults.end(); ++entry) {
    const std::string& key = entry.key();
    refuse_if(values.contains(key) && !has_sea, key.c_str(),
              key + " needs gauge.sea.masses, with one mass for each flavour");
    refuse_if(values.contains(key) && !has_beta, key.c_str(), key + " needs gauge.beta");
    if (has_sea) fill_default(values, key, entry.value());
  }
  if (!has_sea) return;
  try {
    detail::require_differentiable({values["gauge.smearing.type"], values["gauge.smearing.steps"]});
  } catch (const InputError& error) {
    throw KeyError("gauge.smearing.type", std::string("gauge.smearing.type: ") + error.what());
  }
}

std::optional<SeaInput> sea_input(const Json& values, const Settings& settings) {
  if (!values.contains("gauge.sea.masses")) return std::nullopt;
  SeaInput sea{{values["gauge.sea.masses"].get<std::vector<double>>(),
                values.at("gauge.sea.topology") == "fixed", values.at("gauge.sea.mu")},
               {},
               settings.wilson,
               settings.sign.memory,
               chain_identity(values)};
  if (const Json& masses = values.at("gauge.sea.hasenbusch"); masses.is_array())
    sea.quarks.hasenbusch = masses.get<std::vector<double>>();
  const Json& steps = values.at("gauge.trajectory.steps");
  sea.trajectory = {
      values.at("gauge.trajectory.length"),
      steps.is_number() ? steps.get<int>() : 0,
      values.at("gauge.trajectory.order"),
      values.at("gauge.trajectory.gauge_steps"),
      {values.at("gauge.trajectory.tolerance"), values.at("gauge.trajectory.force_tolerance")}};
  return sea;
}

HmcSettings hmc_settings(const GaugeSettings& gauge, int dimensions) {
  if (!gauge.sea || !gauge.beta) throw InputError("a sea needs its masses and beta");
  const SeaInput& sea = *gauge.sea;
  HmcSettings settings{*gauge.beta,
                       gauge.action,
                       sea.quarks,
                       sea.trajectory,
                       {sea.wilson.parameters(dimensions), sea.wilson.smearing}};
  settings.quarks.flux = sea.wilson.flux;
  settings.quarks.memory = sea.memory;
  const double heaviest = sea.wilson.normalisation(dimensions);
  const auto normalise = [&](std::vector<double>& masses, const char* key) {
    for (double& mass : masses) {
      refuse_if(mass > heaviest || mass < lightest_sea_mass * heaviest, key,
                fmt::format("{} must be from {:g} to {:g} in this operator.normalisation, but has "
                            "{:g}",
                            key, lightest_sea_mass * heaviest, heaviest, mass));
      mass /= heaviest;
    }
  };
  normalise(settings.sea.masses, "gauge.sea.masses");
  if (settings.sea.hasenbusch) normalise(*settings.sea.hasenbusch, "gauge.sea.hasenbusch");
  return settings;
}

void check_updates(const GaugeSettings& gauge, const FieldShape& shape) {
  try {
    check_gauge_action(gauge.action, shape.dimensions());
  } catch (const InputError& error) {
    throw KeyError("gauge.action", std::string("gauge.action: ") + error.what());
  }
  if (gauge.sea) {
    hmc_settings(gauge, shape.dimensions());
    return;
  }
  refuse_if(gauge.action != GaugeAction::wilson &&
                *std::min_element(shape.extents.begin(), shape.extents.end()) < 3,
            "gauge.action",
            "gauge.action has rectangles, whose heat bath needs extents of 3 or more");
}

}  // namespace overlap::drivers

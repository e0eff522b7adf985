#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/input/schema.hpp>
#include <overlap/drivers/input/settings.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/drivers/values/file_patterns.hpp>

namespace overlap::drivers {
namespace {

constexpr std::string_view scan_prefix = "scan.";
constexpr double default_repeat_within = 60;

bool is_scanned(const Entry& entry) { return entry.key.rfind(scan_prefix, 0) == 0; }

void refuse_contradictions(const Json& values) {
  const auto has = [&](const char* key) { return values.contains(key); };
  refuse_if(
      !has("task"), "task",
      fmt::format("the key 'task' is missing; choose one of {}", fmt::join(task_names(), ", ")));
  if (has("gauge.file")) {
    refuse_if(has("gauge.beta") != has("gauge.sweeps"),
              has("gauge.beta") ? "gauge.beta" : "gauge.sweeps",
              "with gauge.file, give both gauge.beta and gauge.sweeps to update the field, or "
              "neither to use it as it is");
    refuse_if(member(values, "gauge.start") == "hot", "gauge.start",
              "gauge.start cannot be hot, since the field starts from gauge.file");
    refuse_if(!has("gauge.beta") && values["gauge.configurations"] > 1, "gauge.configurations",
              "gauge.configurations needs gauge.beta and gauge.sweeps to go on from gauge.file; "
              "for several files, give a list or a pattern");
  } else {
    refuse_if(!has("lattice"), "lattice",
              "the key 'lattice' is missing; give it and gauge.group, or else gauge.file");
    refuse_if(!has("gauge.group"), "lattice",
              "the key 'gauge.group' is missing; choose U(1), SU(2) or SU(3), or give gauge.file");
  }
  refuse_if(has("operator.kappa") && has("operator.rho"), "operator.rho",
            "give operator.kappa or operator.rho, not both");
  refuse_if(has("output.vector") && !find_task(values["task"])->writes_vectors, "output.vector",
            "output.vector has nothing to write in this task; a gauge field goes to output.gauge");
  refuse_if(has("output.density") && !find_task(values["task"])->writes_densities, "output.density",
            "output.density has nothing to write in this task; it is for task spectrum");
  for (const char* key : {"output.vector", "output.density", "output.gauge", "spectrum.file",
                          "propagator.source.file"}) {
    refuse_if(!has("gauge.file") && values.value(key, "").find("{name}") != std::string::npos, key,
              fmt::format("{} has {{name}}, but there is no gauge.file to take it from", key));
  }
  const Json& range = values["sign.range"];
  refuse_if(range.is_array() && range[0] > range[1], "sign.range",
            "sign.range must be [lambda_min, lambda_max], with the smaller first");
  const Json& fit = member(values, "analysis.fit");
  refuse_if(fit.is_array() && fit[0] >= fit[1], "analysis.fit",
            "analysis.fit must be the first and the last slice of the fit, with the smaller first");
}

/// Any way gives the same answer within its tolerance, unless a particular rational function is
/// asked for.
void choose_sign_settings(Json& values) {
  if (!values.contains("task") || !find_task(values["task"])->chooses_sign_settings) return;
  for (const char* key :
       {"sign.poles", "sign.approximation", "sign.scale", "sign.stop", "sign.drop_converged"}) {
    if (values.contains(key)) return;
  }
  fill_default(values, "sign.method", "auto");
  fill_default(values, "sign.deflate", "auto");
  // Only `auto` can give up the half vector of mixed precision, to fit a limit.
  if (values["sign.method"] == "auto" || !member(values, "sign.memory").is_number())
    fill_default(values, "sign.precision", "mixed");
}

/// Its defaults depend on its type.
void complete_smearing(Json& values) {
  try {
    const SmearingSettings smearing = completed(smearing_settings(values));
    if (smearing.rho) fill_default(values, "gauge.smearing.rho", *smearing.rho);
    if (!smearing.alpha.empty()) {
      fill_default(values, "gauge.smearing.alpha",
                   smearing.alpha.size() == 1 ? Json(smearing.alpha[0]) : Json(smearing.alpha));
    }
  } catch (const ArgumentError& error) {
    throw KeyError("gauge.smearing.alpha", std::string("gauge.smearing.alpha: ") + error.what());
  }
}

void complete_gauge_fixing(Json& values) {
  const GaugeFixingSettings usual;
  for (const auto& [key, fallback] :
       {std::pair<const char*, Json>{"gauge.fix.tolerance", usual.tolerance},
        {"gauge.fix.max_iterations", usual.max_iterations}}) {
    if (values.contains("gauge.fix.type")) fill_default(values, key, fallback);
    refuse_if(values.contains(key) && !values.contains("gauge.fix.type"), key,
              fmt::format("{} needs gauge.fix.type, which is landau or coulomb", key));
  }
}

/// A chain that goes on from a file of its own output goes on with that numbering.
void continue_numbering(Json& values) {
  if (!values.contains("gauge.beta") || !values.contains("output.gauge")) return;
  std::optional<int> last;
  for (const std::string& file : names_in(member(values, "gauge.file")))
    last = std::max(last, number_in_name(values["output.gauge"].get<std::string>(), file));
  if (last) fill_default(values, "gauge.first", *last + 1);
}

void complete(Json& values, const Json& scanned, SignDefaults defaults) {
  if (defaults == SignDefaults::chosen) choose_sign_settings(values);
  for (const Key& key : schema()) fill_default(values, key.name, key.fallback);
  if (!values.contains("gauge.file")) {
    fill_default(values, "gauge.start", "cold");
    fill_default(values, "gauge.sweeps", 200);
  }
  refuse_contradictions(values);
  complete_smearing(values);
  complete_gauge_fixing(values);
  complete_sea(values);
  for (const Task& task : tasks()) task.complete(values, scanned);
  fill_default(values, "sign.precision", "double");  // unless the task has chosen
}

/// From dotted keys to sections, in the order of the schema.
Json nested(const Json& values) {
  Json input;
  for (const Key& key : schema()) {
    std::string pointer = "/" + key.name;
    std::replace(pointer.begin(), pointer.end(), '.', '/');
    if (!member(values, key.name).is_null()) input[Json::json_pointer(pointer)] = values[key.name];
  }
  return input;
}

std::size_t count_combinations(const Document& document) {
  double count = 1;
  double values = 0;
  for (const Entry& entry : document.entries) {
    if (is_scanned(entry)) count *= static_cast<double>(entry.value.size());
    if (!is_scanned(entry)) values += static_cast<double>(entry.value.size());
  }
  if (count > combination_limit)
    throw InputError(fmt::format("{}: the scan has {:.0f} combinations, and the limit is {}",
                                 document.name, count, combination_limit));
  if (count * values > 2e6)
    throw InputError(fmt::format(
        "{}: a scan of {:.0f} combinations over so many files is above the limit of 2 million rows",
        document.name, count));
  return static_cast<std::size_t>(count);
}

}  // namespace

Experiment make_experiment(Document document, SignDefaults defaults, Streams streams) {
  const std::size_t count = count_combinations(document);
  Experiment experiment;
  Json given = Json::object();
  for (const Entry& entry : document.entries) {
    if (!is_scanned(entry)) given[entry.key] = entry.value;
  }
  for (std::size_t combination = 0; combination < count; ++combination) {
    Json scanned = Json::object();
    std::size_t period = count;
    for (const Entry& entry : document.entries) {
      if (!is_scanned(entry)) continue;
      period /= entry.value.size();
      scanned[entry.key.substr(scan_prefix.size())] =
          entry.value[combination / period % entry.value.size()];
    }
    Json values = given;
    values.update(scanned);
    const bool lacks_steps =
        values.contains("gauge.smearing.type") && !values.contains("gauge.smearing.steps");
    document.locate_errors_of([&] { complete(values, scanned, defaults); });
    if (streams == Streams::of_field && !scanned.contains("gauge.file")) continue_numbering(values);
    experiment.combinations.push_back(settings_from(values));
    experiment.combinations.back().gauge.streams = streams;
    experiment.combinations.back().scanned = scanned;
    experiment.combinations.back().wilson.smearing_lacks_steps = lacks_steps;

    if (combination == 0) experiment.shared_values = values;
    for (auto& shared : experiment.shared_values.items()) {
      if (scanned.contains(shared.key()) || member(values, shared.key()) != shared.value())
        shared.value() = nullptr;
    }
  }
  Json& shared = experiment.shared_values;
  if (shared["repeat"] == "auto") {
    fill_default(shared, "repeat_within", default_repeat_within);
    experiment.repeat_within = shared["repeat_within"].get<double>();
  } else {
    experiment.repeat = shared["repeat"];
  }
  experiment.document = std::move(document);
  return experiment;
}

Json echo_input(const Experiment& experiment, int dimensions) {
  Json values = experiment.shared_values;
  const Settings& first = experiment.combinations.front();
  if (dimensions > 0) {
    const WilsonParameters defaults = WilsonParameters::defaults(dimensions);
    if (!first.wilson.kappa && !first.wilson.rho) values["operator.kappa"] = defaults.kappa;
    for (int mu = 0; mu < dimensions && first.wilson.boundary.empty(); ++mu) {
      values["operator.boundary"].push_back(defaults.antiperiodic[mu] ? "antiperiodic"
                                                                      : "periodic");
    }
    if (values["source.type"] == "point" && !first.of_tasks.contains("source.site"))
      values["source.site"] = std::vector<int>(dimensions);
  }
  Json input = nested(values);
  for (const Entry& entry : experiment.document.entries) {
    if (is_scanned(entry)) input["scan"][entry.key.substr(scan_prefix.size())] = entry.value;
  }
  return input;
}

Json default_input() {
  Json values = Json::object();
  for (const Key& key : schema()) fill_default(values, key.name, key.fallback);
  return nested(values);
}

}  // namespace overlap::drivers

#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/input/schema.hpp>

namespace overlap::drivers {
namespace {

constexpr std::string_view scan_prefix = "scan.";

bool is_scanned(const Entry& entry) { return entry.key.rfind(scan_prefix, 0) == 0; }

void fill_defaults(Json& values) {
  const auto fill = [&](const std::string& key, const Json& value) {
    if (!value.is_null() && !values.contains(key)) values[key] = value;
  };
  for (const Key& key : schema()) fill(key.name, key.fallback);
  if (!values.contains("gauge.file")) {
    fill("gauge.start", "cold");
    fill("gauge.sweeps", 200);
  }
  fill("sign.precision",
       member(values, "task") == "propagator" && values["propagator.solver"] == "fast" ? "mixed"
                                                                                       : "double");
  const bool names_a_point = values.contains("source.site") || values.contains("source.spin") ||
                             values.contains("source.colour");
  fill("source.type", values.contains("source.file") ? "file" : names_a_point ? "point" : "random");
  if (values["source.type"] == "point") {
    fill("source.spin", 0);
    fill("source.colour", 0);
  }
}

void refuse_contradictions(const Json& values, const Json& scanned, const Document& document) {
  const auto has = [&](const char* key) { return values.contains(key); };
  const auto refuse_if = [&](bool wrong, const char* key, const std::string& message) {
    if (wrong) throw InputError(document.origin_of(key) + ": " + message);
  };
  refuse_if(!has("task"), "task",
            "the key 'task' is missing; choose sign, spectrum, propagator, generate or kernel");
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
  refuse_if(has("output.vector") && (values["task"] == "generate" || values["task"] == "kernel"),
            "output.vector",
            "output.vector has nothing to write in this task; a gauge field goes to output.gauge");
  const std::string type = values["source.type"];
  refuse_if(type == "file" && !has("source.file"), "source.type",
            "source.type is file, but source.file is missing");
  if (scanned.contains("source.type")) return;
  refuse_if(type != "file" && has("source.file"), "source.file",
            "source.file contradicts source.type " + type + "; remove one");
  refuse_if(type != "random" && values["source.count"] > 1, "source.count",
            "source.count is for random sources, and source.type is " + type);
  for (const char* key : {"source.site", "source.spin", "source.colour"}) {
    refuse_if(type != "point" && has(key), key,
              fmt::format("{} is for a point source, and source.type is {}", key, type));
  }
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

Experiment make_experiment(Document document) {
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
    fill_defaults(values);
    refuse_contradictions(values, scanned, document);
    experiment.combinations.push_back(settings_from(values));
    experiment.combinations.back().scanned = scanned;

    if (combination == 0) experiment.shared_values = values;
    for (auto& shared : experiment.shared_values.items()) {
      if (scanned.contains(shared.key()) || member(values, shared.key()) != shared.value())
        shared.value() = nullptr;
    }
  }
  experiment.repeat = experiment.shared_values["repeat"];
  experiment.document = std::move(document);
  return experiment;
}

std::vector<std::vector<int>> group_by_gauge(const Experiment& experiment) {
  std::vector<std::vector<int>> groups;
  std::map<std::string, std::size_t> known;
  for (std::size_t c = 0; c < experiment.combinations.size(); ++c) {
    const auto [place, fresh] =
        known.emplace(experiment.combinations[c].gauge_identity, groups.size());
    if (fresh) groups.emplace_back();
    groups[place->second].push_back(static_cast<int>(c));
  }
  return groups;
}

Json echo_input(const Experiment& experiment, int dimensions) {
  Json values = experiment.shared_values;
  const Settings& first = experiment.combinations.front();
  if (dimensions > 0) {
    const WilsonParameters defaults = WilsonParameters::defaults(dimensions);
    if (!first.wilson.kappa && !first.wilson.rho) values["operator.kappa"] = defaults.kappa;
    for (int mu = 0; mu < dimensions && first.wilson.antiperiodic.empty(); ++mu) {
      values["operator.boundary"].push_back(defaults.antiperiodic[mu] ? "antiperiodic"
                                                                      : "periodic");
    }
    if (values["source.type"] == "point" && first.source.site.empty())
      values["source.site"] = std::vector<int>(dimensions);
  }
  Json input;
  for (const Key& key : schema()) {
    std::string pointer = "/" + key.name;
    std::replace(pointer.begin(), pointer.end(), '.', '/');
    if (!member(values, key.name).is_null()) input[Json::json_pointer(pointer)] = values[key.name];
  }
  for (const Entry& entry : experiment.document.entries) {
    if (is_scanned(entry)) input["scan"][entry.key.substr(scan_prefix.size())] = entry.value;
  }
  return input;
}

}  // namespace overlap::drivers

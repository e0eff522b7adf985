#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>

namespace overlap::drivers {
namespace {

/// In the order of SourceType.
const std::vector<std::string> source_type_names{"point", "wall", "gaussian", "z2"};
const std::vector<std::string> solver_names(propagator_solver_names.begin(),
                                            propagator_solver_names.end());

template <class Enum>
Enum named_among(const std::vector<std::string>& names, const std::string& name) {
  return static_cast<Enum>(std::find(names.begin(), names.end(), name) - names.begin());
}

SourceSettings source_settings(const Json& values) {
  SourceSettings source;
  source.type = named_among<SourceType>(source_type_names, values.at("propagator.source.type"));
  const std::vector<int> site = values.value("propagator.source.site", std::vector<int>());
  std::copy_n(site.begin(), std::min(site.size(), source.site.size()), source.site.begin());
  source.steps = values.at("propagator.source.steps");
  source.alpha = values.at("propagator.source.alpha");
  source.seed = values.at("propagator.source.seed");
  return source;
}

}  // namespace

std::vector<Key> propagator_keys() {
  const PropagatorSettings usual;
  return {
      {"propagator.masses", list_of(number(0, 1), 1, 1000), usual.masses},
      {"propagator.tolerance", number(1e-300, 0.5), usual.tolerance},
      {"propagator.solver", one_of(solver_names), "fast"},
      {"propagator.slice_tolerance", word_or("none", number(1e-300, 0.5)), usual.slice_tolerance},
      {"propagator.deflate", word_or("auto", integer(0, 10000)), "auto"},
      {"propagator.memory", word_or("unlimited", byte_size()), "unlimited"},
      {"propagator.correlators", list_of(one_of({"pion", "mesons", "nucleon"}), 1, 3),
       Json::array({"pion"})},
      {"propagator.source.type", one_of(source_type_names), "point"},
      {"propagator.source.site", extents(0), {}},
      {"propagator.source.steps", integer(0, 100000), usual.source.steps},
      {"propagator.source.alpha", number(0, 1e6), usual.source.alpha},
      {"propagator.source.seed", seed(), usual.source.seed},
  };
}

void complete_propagator(Json& values, const Json& scanned) {
  // Nearly all products of the other solvers are sloppy ones.
  if (values["task"] == "propagator" && values["propagator.solver"] != "plain")
    fill_default(values, "sign.precision", "mixed");
  if (scanned.contains("propagator.source.type")) return;
  const SourceSettings given = source_settings(values);
  const SourceSettings usual;
  const auto refuse_unless = [&](SourceType type, const char* key, bool is_given) {
    refuse_if(is_given && given.type != type, key,
              fmt::format("{} is for a {} source, but propagator.source.type is {}", key,
                          source_type_names[static_cast<int>(type)],
                          source_type_names[static_cast<int>(given.type)]));
  };
  refuse_unless(SourceType::gaussian, "propagator.source.steps", given.steps != usual.steps);
  refuse_unless(SourceType::gaussian, "propagator.source.alpha", given.alpha != usual.alpha);
  refuse_unless(SourceType::z2, "propagator.source.seed", given.seed != usual.seed);
}

PropagatorSettings propagator_settings(const Settings& settings) {
  const Json& values = settings.of_tasks;
  const auto number_or = [&](const char* key, double of_word) {
    return values.at(key).is_number() ? values.at(key).get<double>() : of_word;
  };
  const Json& correlators = values.at("propagator.correlators");
  PropagatorSettings wanted;
  wanted.masses = values.at("propagator.masses").get<std::vector<double>>();
  wanted.tolerance = values.at("propagator.tolerance");
  wanted.solver = named_among<PropagatorSolver>(solver_names, values.at("propagator.solver"));
  wanted.source = source_settings(values);
  if (settings.gauge.streams == Streams::of_seed) wanted.source.noise_key = 0;
  wanted.mesons = std::count(correlators.begin(), correlators.end(), "mesons") > 0;
  wanted.nucleon = std::count(correlators.begin(), correlators.end(), "nucleon") > 0;
  wanted.slice_tolerance = number_or("propagator.slice_tolerance", 0);
  wanted.deflate = static_cast<int>(number_or("propagator.deflate", 0));
  wanted.chooses_deflation = values.at("propagator.deflate") == "auto";
  wanted.memory = number_or("propagator.memory", HUGE_VAL);
  return wanted;
}

void check_propagator_input(const Settings& settings, const FieldShape& shape) {
  const PropagatorSettings wanted = propagator_settings(settings);
  const std::size_t given = member(settings.of_tasks, "propagator.source.site").size();
  refuse_if(given > 0 && given != shape.extents.size(), "propagator.source.site",
            "propagator.source.site " + shape.needs_one_for_each_direction());
  for (int mu = 0; mu < shape.dimensions(); ++mu) {
    refuse_if(wanted.source.site[mu] >= shape.extents[mu], "propagator.source.site",
              "propagator.source.site lies outside the " + format_extents(shape.extents) +
                  " lattice; sites count from 0");
  }
  refuse_if(
      (wanted.mesons || wanted.nucleon) && shape.dimensions() != 4, "propagator.correlators",
      "propagator.correlators can have mesons and nucleon only on a lattice of four dimensions");
  refuse_if(wanted.nucleon && shape.colours != 3, "propagator.correlators",
            "propagator.correlators can have nucleon only for SU(3)");
  refuse_if(wanted.deflate > shape.rows(), "propagator.deflate",
            fmt::format("propagator.deflate must be at most {}, the rows of H", shape.rows()));

  // The solver has the plan's result.
  const double vectors = least_propagator_vectors(wanted, shape.entries()) +
                         sign_vectors(settings.sign, shape.rows()) - 1;
  const double least = vectors * shape.rows() / ranks::planned_count() * sizeof(Complex);
  refuse_if(
      wanted.memory < least, "propagator.memory",
      fmt::format(
          "propagator.memory is too small: this propagator needs {} vectors, or {} on each rank",
          vectors, format_bytes(least)));
}

}  // namespace overlap::drivers

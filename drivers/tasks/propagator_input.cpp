#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/drivers/tasks/two_point_input.hpp>

namespace overlap::drivers {
namespace {

SourceSettings source_settings(const Json& values) {
  SourceSettings source;
  source.type = named_among<SourceType>(source_type_names, values.at("propagator.source.type"));
  source.site = coordinates_in(member(values, "propagator.source.site"));
  source.steps = values.at("propagator.source.steps");
  source.alpha = values.at("propagator.source.alpha");
  source.seed = values.at("propagator.source.seed");
  source.momentum = coordinates_in(member(values, "propagator.source.momentum"));
  source.spacing = values.value("propagator.source.spacing", source.spacing);
  return source;
}

bool lists(const Json& values, const char* key, const char* word) {
  const Json& list = member(values, key);
  return std::find(list.begin(), list.end(), word) != list.end();
}

/// 2 rho is below 8, and the checks of the other keys narrow that down.
Json quark_mass(const YamlNode& value, const std::filesystem::path& folder) {
  try {
    return number(0, 8)(value, folder);
  } catch (const InputError&) {
    return number(0, 1)(value, folder);
  }
}

void refuse_masses_above(double most, const Json& masses, const char* reason) {
  const double heaviest = *std::max_element(masses.begin(), masses.end());
  refuse_if(heaviest > most, "propagator.masses",
            fmt::format("propagator.masses must be from 0 to {}, but has {}; {}", most, heaviest,
                        reason));
}

/// The keys of one type of source are refused with another.
void refuse_keys_of_other_sources(const Json& values) {
  const SourceSettings given = source_settings(values);
  const SourceSettings usual;
  const auto refuse_unless = [&](bool suits, const char* key, bool is_given, const char* purpose) {
    refuse_if(is_given && !suits, key,
              fmt::format("{} is for {}, but propagator.source.type is {}", key, purpose,
                          source_type_names[static_cast<int>(given.type)]));
  };
  const bool smears =
      given.type == SourceType::gaussian || lists(values, "propagator.two_point.sinks", "gaussian");
  refuse_unless(smears, "propagator.source.steps", given.steps != usual.steps,
                "a gaussian source or sink");
  refuse_unless(smears, "propagator.source.alpha", given.alpha != usual.alpha,
                "a gaussian source or sink");
  refuse_unless(given.has_noise() || values["propagator.sources"] > 1, "propagator.source.seed",
                given.seed != usual.seed, "a z2 source, a grid source or several positions");
  for (const auto& [type, key, purpose] :
       {std::tuple{SourceType::momentum, "propagator.source.momentum", "a momentum source"},
        {SourceType::grid, "propagator.source.spacing", "a grid source"},
        {SourceType::file, "propagator.source.file", "a file source"}})
    refuse_unless(given.type == type, key, values.contains(key), purpose);
}

void complete_propagator_source(Json& values) {
  const SourceSettings source = source_settings(values);
  const std::string type = values["propagator.source.type"];
  if (source.type == SourceType::grid)
    fill_default(values, "propagator.source.spacing", source.spacing);
  refuse_if(source.type == SourceType::file && !values.contains("propagator.source.file"),
            "propagator.source.type",
            "propagator.source.type is file, but propagator.source.file is missing");
  refuse_if(
      lists(values, "propagator.correlators", "vertices") && source.type != SourceType::momentum,
      "propagator.correlators",
      "propagator.correlators can have vertices only for a momentum source, but "
      "propagator.source.type is " +
          type);
  for (const auto& [key, least] :
       {std::pair{"propagator.sources", 1}, {"propagator.low_mode_average", 0}}) {
    refuse_if(
        !source.is_on_a_slice() && values[key] > least, key,
        fmt::format("{} averages over the positions of a source, and a {} source has only one", key,
                    type));
  }
}

/// H has each theta within -1 to 1, and a momentum counts from the theta that was given.
void count_momentum_from_given_twists(SourceSettings& source, const OperatorSettings& wilson,
                                      int dimensions) {
  const WilsonParameters used = wilson.parameters(dimensions);
  for (std::size_t mu = 0; mu < wilson.boundary.size(); ++mu) {
    if (!wilson.boundary[mu].is_number()) continue;
    source.momentum[mu] +=
        static_cast<int>(std::lround((wilson.boundary[mu].get<double>() - used.theta(mu)) / 2));
  }
}

/// One that differs between the fields is taken to have a spinor for each spin and colour.
double vectors_of_source_file(const Settings& settings, const FieldShape& shape) {
  if (settings.of_tasks.at("propagator.source.type") != "file") return 0;
  const std::string file = fixed_source_file(settings);
  if (file.empty()) return shape.entries();
  return static_cast<double>(io::product_of(io::spinor_file_stack(
      file, Lattice(shape.extents, settings.gauge.options.blocks), shape.colours)));
}

void check_propagator_source(const Settings& settings, const PropagatorSettings& wanted,
                             const FieldShape& shape) {
  for (const char* key : {"propagator.source.site", "propagator.source.momentum"}) {
    const std::size_t given = member(settings.of_tasks, key).size();
    refuse_if(given > 0 && given != shape.extents.size(), key,
              fmt::format("{} {}", key, shape.needs_one_for_each_direction()));
  }
  for (int mu = 0; mu < shape.dimensions(); ++mu) {
    refuse_if(wanted.source.site[mu] >= shape.extents[mu], "propagator.source.site",
              "propagator.source.site lies outside the " + format_extents(shape.extents) +
                  " lattice; sites count from 0");
  }
  const double places = most_source_sites(shape.extents, wanted.source);
  refuse_if(wanted.sources > places, "propagator.sources",
            fmt::format("propagator.sources must be at most {}, the {} of the lattice", places,
                        wanted.source.is_local() ? "sites" : "time slices"));
  const double in_file = vectors_of_source_file(settings, shape);
  refuse_if(
      in_file > 0 && in_file != shape.entries() && wanted.needs_columns(), "propagator.source.file",
      fmt::format("propagator.source.file has {} spinor(s), and these correlators need {}, one for "
                  "each spin and colour",
                  in_file, shape.entries()));
}

}  // namespace

std::vector<Key> propagator_keys() {
  const PropagatorSettings usual;
  std::vector<Key> keys{
      {"propagator.masses", list_of(quark_mass, 1, 1000), usual.masses},
      {"propagator.tolerance", number(1e-300, 0.5), usual.tolerance},
      {"propagator.solver",
       one_of({propagator_solver_names.begin(), propagator_solver_names.end()}), "fast"},
      {"propagator.slice_tolerance", word_or("none", number(1e-300, 0.5)), usual.slice_tolerance},
      {"propagator.deflate", word_or("auto", integer(0, 10000)), "auto"},
      {"propagator.memory", word_or("unlimited", byte_size()), "unlimited"},
      {"propagator.correlators", list_of(one_of({"pion", "mesons", "nucleon", "vertices"}), 1, 4),
       Json::array({"pion"})},
      {"propagator.sources", integer(1, 100000), usual.sources},
      {"propagator.low_mode_average", integer(0, 10000), usual.low_mode_average},
      {"propagator.source.type", one_of({source_type_names.begin(), source_type_names.end()}),
       "point"},
      {"propagator.source.site", extents(0), {}},
      {"propagator.source.steps", integer(0, 100000), usual.source.steps},
      {"propagator.source.alpha", number(0, 1e6), usual.source.alpha},
      {"propagator.source.seed", seed(), usual.source.seed},
      {"propagator.source.momentum", list_of(integer(-1000000, 1000000), 2, 4), {}},
      {"propagator.source.spacing", integer(1, 1000000), {}},
      {"propagator.source.file", path(), {}},
  };
  for (const Key& key : two_point_keys()) keys.push_back(key);
  return keys;
}

void complete_propagator(Json& values, const Json& scanned) {
  // Nearly all products of the other solvers are sloppy ones.
  if (values["task"] == "propagator" && values["propagator.solver"] != "plain")
    fill_default(values, "sign.precision", "mixed");
  if (values["operator.normalisation"] == "half")
    refuse_masses_above(1, values["propagator.masses"],
                        "for masses am, set operator.normalisation to rho");
  complete_two_point(values);
  complete_propagator_source(values);
  const Names deciding{"propagator.source.type", "propagator.sources",
                       "propagator.two_point.sinks"};
  if (std::none_of(deciding.begin(), deciding.end(),
                   [&](const std::string& key) { return scanned.contains(key); }))
    refuse_keys_of_other_sources(values);
}

PropagatorSettings propagator_settings(const Settings& settings, const FieldShape& shape) {
  const Json& values = settings.of_tasks;
  const auto number_or = [&](const char* key, double of_word) {
    return values.at(key).is_number() ? values.at(key).get<double>() : of_word;
  };
  PropagatorSettings wanted;
  wanted.masses = values.at("propagator.masses").get<std::vector<double>>();
  wanted.tolerance = values.at("propagator.tolerance");
  wanted.solver =
      named_among<PropagatorSolver>(propagator_solver_names, values.at("propagator.solver"));
  wanted.source = source_settings(values);
  count_momentum_from_given_twists(wanted.source, settings.wilson, shape.dimensions());
  if (settings.gauge.streams == Streams::of_seed) wanted.source.noise_key = 0;
  wanted.mesons = lists(values, "propagator.correlators", "mesons");
  wanted.nucleon = lists(values, "propagator.correlators", "nucleon");
  wanted.vertices = lists(values, "propagator.correlators", "vertices");
  wanted.slice_tolerance = number_or("propagator.slice_tolerance", 0);
  wanted.deflate = static_cast<int>(number_or("propagator.deflate", 0));
  wanted.chooses_deflation = values.at("propagator.deflate") == "auto";
  wanted.memory = number_or("propagator.memory", HUGE_VAL);
  wanted.normalisation = settings.wilson.normalisation(shape.dimensions());
  wanted.sources = values.at("propagator.sources");
  wanted.two_point = two_point_settings(values, shape);
  wanted.low_mode_average = values.at("propagator.low_mode_average");
  return wanted;
}

void read_source_file(PropagatorSettings& wanted, const std::string& path,
                      const SpinorSpace& spinors) {
  if (wanted.source.type != SourceType::file) return;
  wanted.source.vectors = io::read_spinors(path, spinors);
  wanted.memory -= static_cast<double>(wanted.source.vectors.bytes());
}

std::string fixed_source_file(const Settings& settings) {
  const std::string file = settings.of_tasks.value("propagator.source.file", "");
  const bool is_pattern = file.find("{n}") != std::string::npos ||
                          file.find("{c}") != std::string::npos ||
                          file.find("{name}") != std::string::npos;
  return settings.of_tasks.at("propagator.source.type") == "file" && !is_pattern ? file : "";
}

double propagator_vectors(const Settings& settings, const FieldShape& shape) {
  return least_propagator_vectors(propagator_settings(settings, shape), shape.entries(),
                                  shape.spins()) +
         vectors_of_source_file(settings, shape);
}

void check_propagator_input(const Settings& settings, const FieldShape& shape) {
  const PropagatorSettings wanted = propagator_settings(settings, shape);
  check_propagator_source(settings, wanted, shape);
  // A rho that is too small has a refusal of its own.
  if (wanted.normalisation > 0)
    refuse_masses_above(wanted.normalisation, wanted.masses, "that limit is 2 rho");
  refuse_if(!settings.fit_window.empty() && settings.fit_window[1] >= shape.extents.back(),
            "analysis.fit",
            fmt::format("analysis.fit must end before {}, the number of time slices",
                        shape.extents.back()));
  refuse_if(
      (wanted.mesons || wanted.nucleon) && shape.dimensions() != 4, "propagator.correlators",
      "propagator.correlators can have mesons and nucleon only on a lattice of four dimensions");
  refuse_if(wanted.nucleon && shape.colours != 3, "propagator.correlators",
            "propagator.correlators can have nucleon only for SU(3)");
  for (const auto& [key, modes] : {std::pair{"propagator.deflate", wanted.deflate},
                                   {"propagator.low_mode_average", wanted.low_mode_average}})
    refuse_if(modes > shape.rows(), key,
              fmt::format("{} must be at most {}, the rows of H", key, shape.rows()));

  // The solver has the plan's result.
  const double vectors =
      propagator_vectors(settings, shape) + sign_vectors(settings.sign, shape.rows()) - 1;
  const double least = vectors * shape.rows() / ranks::planned_count() * sizeof(Complex);
  refuse_if(
      wanted.memory < least, "propagator.memory",
      fmt::format(
          "propagator.memory is too small: this propagator needs {} vectors, or {} on each rank",
          vectors, format_bytes(least)));
}

}  // namespace overlap::drivers

#include <algorithm>

#include <fmt/format.h>

#include <overlap/drivers/tasks/two_point_input.hpp>

namespace overlap::drivers {
namespace {

constexpr const char* gammas_key = "propagator.two_point.gammas";
constexpr const char* momenta_key = "propagator.two_point.momenta";

Json gamma_pair(const YamlNode& pair, const std::filesystem::path& /*folder*/) {
  if (pair.kind != YamlNode::Kind::list || pair.children.size() != 2)
    throw InputError("must be a list of pairs [sink, source], such as [[g5, g5], [gt g5, g5]]");
  Json names = Json::array();
  for (const YamlNode& name : pair.children) {
    try {
      names.push_back(tidy_gamma_name(name.text));
    } catch (const InputError&) {
      throw InputError("must be made of 1 or products of gx, gy, gz, gt and g5, but has '" +
                       io::printable(name.text) + "'");
    }
  }
  return names;
}

/// A repeated entry would be a slip, and would give two correlators of one name.
Reader without_repeats(Reader list) {
  return [list = std::move(list)](const YamlNode& value, const std::filesystem::path& folder) {
    Json items = list(value, folder);
    for (auto item = items.begin(); item != items.end(); ++item) {
      if (std::find(items.begin(), item, *item) != item)
        throw InputError("must be a list without repeats, but has " + json_text(*item) + " twice");
    }
    return items;
  };
}

std::vector<GammaPair> gamma_pairs(const Json& given, int dimensions) {
  std::vector<GammaPair> pairs;
  if (given == "all") {
    for (const BasisGamma& gamma : gamma_basis(dimensions))
      pairs.push_back({gamma.name, gamma.name});
    return pairs;
  }
  for (const Json& pair : given) {
    pairs.push_back({pair[0], pair[1]});
    try {
      for (const Json& name : pair) gamma_named(name, dimensions);
    } catch (const InputError& error) {
      throw KeyError(gammas_key, fmt::format("{}: {}", gammas_key, error.what()));
    }
  }
  return pairs;
}

}  // namespace

std::vector<Key> two_point_keys() {
  return {
      {gammas_key, word_or("all", without_repeats(list_of(gamma_pair, 1, 256))), {}},
      {"propagator.two_point.masses", one_of({"equal", "all"}), {}},
      {momenta_key,
       without_repeats(list_of(list_of(integer(-1000000, 1000000), 1, 3), 1, 1000)),
       {}},
      {"propagator.two_point.sinks",
       without_repeats(list_of(one_of({sink_names.begin(), sink_names.end()}), 1, 3)),
       {}},
  };
}

void complete_two_point(Json& values) {
  const std::vector<Key> keys = two_point_keys();
  if (std::none_of(keys.begin(), keys.end(),
                   [&](const Key& key) { return values.contains(key.name); }))
    return;
  fill_default(values, gammas_key, Json::array({Json::array({"g5", "g5"})}));
  fill_default(values, "propagator.two_point.masses", "equal");
  fill_default(values, "propagator.two_point.sinks", Json::array({"point"}));
}

Coordinates coordinates_in(const Json& list) {
  Coordinates x{};
  for (std::size_t mu = 0; mu < std::min(list.size(), x.size()); ++mu) x[mu] = list[mu];
  return x;
}

TwoPointSettings two_point_settings(const Json& values, const FieldShape& shape) {
  TwoPointSettings wanted;
  if (!values.contains(gammas_key)) return wanted;
  wanted.gammas = gamma_pairs(values[gammas_key], shape.dimensions());
  wanted.mixes_masses = values.at("propagator.two_point.masses") == "all";
  wanted.sinks.clear();
  for (const std::string& name : names_in(values.at("propagator.two_point.sinks")))
    wanted.sinks.push_back(named_among<Sink>(sink_names, name));
  if (values.contains(momenta_key)) wanted.momenta.clear();
  for (const Json& momentum : member(values, momenta_key)) {
    refuse_if(momentum.size() + 1 != shape.extents.size(), momenta_key,
              fmt::format("{} must be a list of momenta with {} entries each, one for each spatial "
                          "direction of the {} lattice",
                          momenta_key, shape.dimensions() - 1, format_extents(shape.extents)));
    wanted.momenta.push_back(coordinates_in(momentum));
  }
  return wanted;
}

}  // namespace overlap::drivers

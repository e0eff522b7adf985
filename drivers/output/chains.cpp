#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>

#include <overlap/drivers/output/chains.hpp>
#include <overlap/drivers/output/result_file.hpp>

namespace overlap::drivers {
namespace {

/// The order of the sum moves a plaquette by less than this.
constexpr double plaquette_rounding = 1e-14;

/// A name as words[0], numbers[0], words[1] and so on.
struct NumberedName {
  explicit NumberedName(const std::string& name) {
    for (std::size_t at = 0; at != std::string::npos;) {
      const std::size_t start = name.find_first_of("0123456789", at);
      words.push_back(name.substr(at, start - at));
      at = start == std::string::npos
               ? start
               : std::min(name.find_first_not_of("0123456789", start), name.size());
      if (start != std::string::npos)
        numbers.push_back(std::strtod(name.substr(start, at - start).c_str(), nullptr));
    }
  }

  /// Of the number that is so many from the last.
  bool labels_a_replica(std::size_t from_last) const {
    const std::string& before = words[numbers.size() - 1 - from_last];
    const std::string word =
        before.substr(before.find_last_not_of("abcdefghijklmnopqrstuvwxyz") + 1);
    return word == "r" || word == "rep" || word == "replica" || word == "stream" || word == "seed";
  }

  std::vector<std::string> words;
  std::vector<double> numbers;
};

/// The last number that varies and labels no replica, counted from the end.
std::optional<std::size_t> counter_among(const std::vector<NumberedName>& names) {
  std::size_t fewest = names.front().numbers.size();
  for (const NumberedName& name : names) fewest = std::min(fewest, name.numbers.size());
  for (std::size_t from_last = 0; from_last < fewest; ++from_last) {
    const auto differs = [&](const NumberedName& name) {
      return name.numbers.rbegin()[static_cast<long>(from_last)] !=
             names.front().numbers.rbegin()[static_cast<long>(from_last)];
    };
    if (std::any_of(names.begin(), names.end(), differs) &&
        !names.front().labels_a_replica(from_last))
      return from_last;
  }
  return std::nullopt;
}

/// Each one's replica and counter; or nothing, unless they look like replicas.
std::vector<std::pair<int, double>> replicas_among(const std::vector<NumberedName>& names) {
  const std::optional<std::size_t> from_last = counter_among(names);
  if (!from_last) return {};
  std::map<std::pair<std::vector<std::string>, std::vector<double>>, int> chains;
  std::set<double> counters;
  std::vector<std::pair<int, double>> found;
  for (NumberedName name : names) {
    const double counter = std::exchange(name.numbers[name.numbers.size() - 1 - *from_last], 0);
    counters.insert(counter);
    found.emplace_back(chains.try_emplace({name.words, name.numbers}, chains.size()).first->second,
                       counter);
  }
  const bool counts_again = counters.size() < std::set(found.begin(), found.end()).size();
  return counts_again && 2 * chains.size() <= names.size() ? found : decltype(found)();
}

}  // namespace

std::vector<ChainPlace> places_of_files(const std::vector<std::string>& names) {
  if (names.empty()) return {};
  const std::vector<NumberedName> parts(names.begin(), names.end());
  const std::vector<std::pair<int, double>> replicas = replicas_among(parts);
  const bool differ_in_numbers = std::all_of(
      parts.begin(), parts.end(), [&](const auto& name) { return name.words == parts[0].words; });
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    if (!replicas.empty()) return replicas[a] < replicas[b];
    return differ_in_numbers && parts[a].numbers < parts[b].numbers;
  });
  std::vector<ChainPlace> places(names.size());
  std::map<int, long> lengths;
  for (const std::size_t file : order) {
    const int chain = replicas.empty() ? 0 : replicas[file].first;
    places[file] = {chain, lengths[chain]++};
  }
  return places;
}

std::vector<ChainPlace> chain_places(const Json& result, const std::vector<const Json*>& rows) {
  if (rows.empty()) return {};
  const std::vector<std::string> files = names_in(setting_of(result, *rows[0], "gauge.file"));
  const bool updates = !setting_of(result, *rows[0], "gauge.beta").is_null();
  const std::vector<ChainPlace> of_files =
      updates ? std::vector<ChainPlace>() : places_of_files(files);
  const long length =
      files.size() > 1
          ? std::max(1L, configurations_of(result, *rows[0]) / static_cast<long>(files.size()))
          : LONG_MAX;
  const long first = first_configuration(result);
  std::vector<ChainPlace> places;
  for (const Json* row : rows) {
    const long index =
        row->value("configuration", first + static_cast<long>(places.size())) - first;
    if (row->contains("chain")) {
      places.push_back({row->at("chain"), row->at("chain_position")});
    } else if (static_cast<std::size_t>(index) < of_files.size()) {
      places.push_back(of_files[index]);
    } else {
      places.push_back({static_cast<int>(index / length), index % length});
    }
  }
  return places;
}

long first_configuration(const Json& result) {
  const Json& first = member(member(member(result, "input"), "gauge"), "first");
  return first.is_number() ? first.get<int>() : 0;
}

long configurations_of(const Json& result, const Json& row) {
  const Json each = setting_of(result, row, "gauge.configurations");
  return (each.is_number() ? each.get<int>() : 1) *
         std::max<long>(1, static_cast<long>(setting_of(result, row, "gauge.file").size()));
}

bool are_of_one_field(const Json& row, const Json& other) {
  return member(row, "lattice") == member(other, "lattice") &&
         member(row, "group") == member(other, "group") &&
         std::abs(row.at("plaquette").get<double>() - other.at("plaquette").get<double>()) <=
             plaquette_rounding &&
         (!row.contains("field_id") || !other.contains("field_id") ||
          row["field_id"] == other["field_id"]);
}

const Json* MeasuredFields::find(const Json& row) const {
  const int combination = row.at("combination");
  const double plaquette = row.at("plaquette");
  const auto end = by_plaquette_.upper_bound({combination, plaquette + plaquette_rounding});
  for (auto near = by_plaquette_.lower_bound({combination, plaquette - plaquette_rounding});
       near != end; ++near) {
    // A rejected trajectory repeats its field, which must then count again.
    const Json& trajectory = member(row, "trajectory");
    const Json& other = member(*near->second, "trajectory");
    if (!trajectory.is_null() && !other.is_null() &&
        (trajectory != other || member(row, "start_id") != member(*near->second, "start_id")))
      continue;
    if (are_of_one_field(row, *near->second)) return near->second;
  }
  return nullptr;
}

const Json* MeasuredFields::repeated_by(const Json& row) {
  const Json* const earlier = find(row);
  if (earlier == nullptr) by_plaquette_.insert({{row["combination"], row["plaquette"]}, &row});
  return earlier;
}

}  // namespace overlap::drivers

#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include <overlap/drivers/values/json.hpp>

// Which rows of a result are of one Markov chain, and which are of one field.
namespace overlap::drivers {

struct ChainPlace {
  int chain = 0;
  long position = 0;  ///< from 0, also where earlier ones have no row

  bool operator<(const ChainPlace& other) const {
    return std::tie(chain, position) < std::tie(other.chain, other.position);
  }
};

/// As a result does that was merged from jobs of different inputs.
inline bool states_its_chains(const Json& result) {
  return !result.at("results").empty() && result["results"][0].contains("chain");
}

/// For rows of one scan combination. Unless they state them, the input tells.
std::vector<ChainPlace> chain_places(const Json& result, const std::vector<const Json*>& rows);

/// Files whose names count the same numbers under several other names are replicas. Any others are
/// one chain, which is the safe guess. docs/ensembles.md has examples.
std::vector<ChainPlace> places_of_files(const std::vector<std::string>& names);

/// The number of the input's first configuration, and how many it has in this row's combination.
long first_configuration(const Json& result);
long configurations_of(const Json& result, const Json& row);

/// Rows of earlier versions have no `field_id`, and are then known by their plaquette alone.
bool are_of_one_field(const Json& row, const Json& other);

/// It refers to its rows.
class MeasuredFields {
 public:
  /// Its row of this field and combination, or null.
  const Json* find(const Json& row) const;
  /// The same, but it takes this row if there is none.
  const Json* repeated_by(const Json& row);

 private:
  std::multimap<std::pair<int, double>, const Json*> by_plaquette_;
};

}  // namespace overlap::drivers

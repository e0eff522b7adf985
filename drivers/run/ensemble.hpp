#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/run/sea_chain.hpp>

namespace overlap::drivers {

struct Configuration {
  GaugeField field;
  double plaquette;
  std::string file;  ///< that it, or its chain, came from
  std::vector<std::string> warnings;
  /// The field_id() of the file that its chain began with.
  std::optional<std::uint64_t> start_id{};
  /// Of its making, for each of its rows.
  Json columns = Json::object();
  std::vector<std::string> doubts{};
};

/// The gauge fields of a run. Each is the same whichever of the earlier ones were asked for.
class Ensemble {
 public:
  explicit Ensemble(GaugeSettings settings, ChainKeeping keeping = {})
      : settings_(std::move(settings)), keeping_(std::move(keeping)) {}

  /// By ascending index. A field may share its links with the next, so let go of it before.
  Configuration get(int index);

  /// Offers a saved copy of a configuration, to spare the sweeps up to it. It is taken only if it
  /// has the plaquette of its row, and its gauge has not been fixed.
  void continue_from(int index, const std::string& path, const Json& row);

 private:
  void start_chain(int chain);
  Configuration before_gauge_fixing(int index);

  GaugeSettings settings_;
  ChainKeeping keeping_;
  /// A sea holds its own.
  std::optional<GaugeField> field_;
  std::optional<SeaChain> sea_;
  std::vector<std::string> warnings_;
  int chain_ = -1;
  long sweeps_done_ = 0;
  std::uint64_t chain_seed_ = 0;
  std::optional<std::uint64_t> start_id_;
};

}  // namespace overlap::drivers

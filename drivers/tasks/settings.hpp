#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/tasks/operator_settings.hpp>
#include <overlap/drivers/values/json.hpp>
#include <overlap/operators/dynamics/hmc.hpp>
#include <overlap/operators/gauge/gauge_fixing.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::drivers {

struct Task;

/// What the random numbers of a chain from a file, and of a noise source, depend on beside their
/// seed. Runs of versions up to 1.1.0 are resumed with theirs.
enum class Streams : std::uint8_t { of_field, of_seed };

struct SeaInput {
  SeaSettings quarks;  ///< with masses in the normalisation of `wilson`
  TrajectorySettings trajectory;
  OperatorSettings wilson;
  double memory;
  /// Equal for chains that make the same fields of the same start and seed.
  std::string identity;
};

struct GaugeSettings {
  std::vector<std::string> files;
  /// Holds the lattice, group and ranks for a generated field too.
  io::ReadOptions options;
  bool hot = false;
  std::optional<double> beta;
  int sweeps = 0, configurations = 1, separation = 0;
  std::uint64_t seed = 0;
  Streams streams = Streams::of_field;
  /// A configuration's number is this plus its index, which counts from 0.
  int first = 0;
  std::optional<GaugeFixingSettings> fix;
  GaugeAction action = GaugeAction::wilson;
  /// With it, sweeps are trajectories.
  std::optional<SeaInput> sea;

  /// Each file starts a chain of `configurations`.
  int total() const { return configurations * std::max(1, static_cast<int>(files.size())); }
  /// That it, or its chain, comes from; or empty.
  std::string file_of(int index) const {
    return files.empty() ? "" : files[index / configurations];
  }
  /// A chain goes on from the very bits that it saved.
  io::ReadOptions options_for_own_links() const {
    io::ReadOptions own = options;
    own.keep_last_rows = own.reunitarise = false;
    return own;
  }
};

/// One combination of a scan.
struct Settings {
  const Task* task = nullptr;
  GaugeSettings gauge;
  OperatorSettings wilson;
  bool uses_sign_function = false;
  /// Its tolerance is tightened to what the task needs.
  SignSettings sign;
  /// The keys that belong to tasks, dotted and with their defaults.
  Json of_tasks = Json::object();
  std::string vector_output, density_output, gauge_output;
  int gauge_output_bits = 0;  ///< 0 for the most that its format has
  /// The folder for ranges and modes, or empty.
  std::string store;
  /// The first and the last slice of analysis.fit, or empty.
  std::vector<int> fit_window;

  /// The scanned keys, as the columns of a row.
  Json scanned = Json::object();
  /// Equal for combinations that can share their gauge fields, and their operator on those.
  std::string gauge_identity, operator_identity;
};

/// Known from the input or from a file's header, before there is a field.
struct FieldShape {
  std::vector<int> extents;
  int colours = 0;
  /// Whether the links keep their last rows, which is known only once they are read.
  bool has_whole_links = false;

  int dimensions() const { return static_cast<int>(extents.size()); }
  LinkShape links() const {
    return {dimensions(), colours, has_whole_links ? colours : std::max(1, colours - 1)};
  }
  int spins() const { return dimensions() == 2 ? 2 : 4; }
  int entries() const { return spins() * colours; }
  /// These are doubles, which no input can overflow.
  double sites() const {
    double product = 1;
    for (const int extent : extents) product *= extent;
    return product;
  }
  double rows() const { return sites() * entries(); }
  /// Ends the sentence "KEY ..." for a list of the wrong length.
  std::string needs_one_for_each_direction() const {
    return "needs " + std::to_string(dimensions()) + " entries, one for each direction of the " +
           format_extents(extents) + " lattice";
  }
};

}  // namespace overlap::drivers

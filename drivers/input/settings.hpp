#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/json.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/operators/overlap/propagator.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::drivers {

enum class Task : std::uint8_t { sign, spectrum, propagator, generate, kernel };

struct GaugeSettings {
  std::vector<std::string> files;
  /// Holds the lattice, group and ranks for a generated field too.
  io::ReadOptions options;
  bool hot = false;
  std::optional<double> beta;
  int sweeps = 0, configurations = 1, separation = 0;
  std::uint64_t seed = 0;

  /// Each file starts a chain of `configurations`.
  int total() const { return configurations * std::max(1, static_cast<int>(files.size())); }
};

struct OperatorSettings {
  int smearing_steps = 0;
  double smearing_rho = 0;
  std::optional<double> kappa, rho;
  std::vector<bool> antiperiodic;  ///< empty for the default

  WilsonParameters parameters(int dimensions) const;
};

struct SourceSettings {
  std::string type, file;
  std::uint64_t seed = 0;
  int count = 1;
  std::vector<int> site;
  int spin = 0, colour = 0;
};

struct SpectrumSettings {
  int count = 0;
  double tolerance = 0;
  bool of_kernel = false;
};

/// One combination of a scan.
struct Settings {
  Task task = Task::sign;
  GaugeSettings gauge;
  OperatorSettings wilson;
  /// Its tolerance is tightened to what a spectrum or a propagator needs.
  SignSettings sign;
  SourceSettings source;
  SpectrumSettings spectrum;
  PropagatorSettings propagator;
  std::string vector_output, gauge_output;

  /// The scanned keys, as the columns of a row.
  Json scanned = Json::object();
  /// Equal for combinations that can share their gauge fields, and their operator on those.
  std::string gauge_identity, operator_identity;

  bool uses_sign_function() const {
    return task == Task::sign || task == Task::propagator ||
           (task == Task::spectrum && !spectrum.of_kernel);
  }
};

/// From dotted keys and clean values, with all defaults in place.
Settings settings_from(const Json& values);

}  // namespace overlap::drivers

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap::drivers {

/// One timing of a task.
struct Measurement {
  Json columns = Json::object();
  double seconds = 0;
  double setup_seconds = 0;
  std::size_t peak_bytes = 0;
  std::vector<std::string> warnings;
};

/// The time that `work` takes on the slowest rank.
double seconds_of(const std::function<void()>& work);

/// What the combinations on one gauge field share, and the measuring of a task's time and memory.
class Bench {
 public:
  Bench(GaugeField gauge, double gauge_seconds)
      : gauge_(std::move(gauge)), gauge_seconds_(gauge_seconds) {}

  /// Before smearing, and the time that it took to read or generate.
  const GaugeField& gauge() const { return gauge_; }
  double gauge_seconds() const { return gauge_seconds_; }

  /// Starts a measurement.
  void begin();
  /// Books the smearing and the operator, with its twin in single precision if that is asked for.
  const WilsonOperator& wilson(const Settings& settings, Precision precision);
  /// The same in the precision of the task's sign function.
  const WilsonOperator& wilson(const Settings& settings);
  /// All that is allocated from here on is work space.
  void begin_work_space();
  /// The spectral range and deflated modes are found once; each call books their time and memory.
  /// The plan takes no more at once than the task's `sources`.
  SignFunction plan(const Settings& settings, int sources = 1);
  /// Times the task's own work, and fills in the columns that describe it.
  void time(const std::function<void()>& work);
  /// Adds `error_bound`, and a warning if the stopping rule let it pass the tolerance.
  void note_error_bound(const SignFunction& sign, double error_bound);
  Measurement finish();

  Measurement current;

 private:
  struct SetUp {
    KernelSpectrum spectrum;
    double seconds = 0;
    std::size_t bytes = 0;  ///< its peak, above what was held before
  };

  const SetUp& set_up(const SignSettings& sign);
  std::size_t cached_bytes() const;
  void note_peak();
  double in_vectors(std::size_t bytes) const;

  GaugeField gauge_;
  double gauge_seconds_;
  std::optional<WilsonOperator> wilson_;
  std::string wilson_identity_, operator_identity_;
  double wilson_seconds_ = 0;
  std::size_t wilson_peak_ = 0;
  std::map<std::string, SetUp> set_ups_;
  // Cached modes are left out of all counts, and those of the current plan added back.
  std::size_t own_mode_bytes_ = 0, baseline_ = 0;
};

}  // namespace overlap::drivers

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/input/settings.hpp>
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
double median(std::vector<double> values);

/// What the combinations on one gauge field share, and the measuring of a task's time and memory.
class Bench {
 public:
  explicit Bench(GaugeField gauge) : gauge_(std::move(gauge)) {}

  /// Starts a measurement, and gives its operator.
  const WilsonOperator& begin(const Settings& settings);
  /// All that is allocated from here on is work space.
  void begin_work_space();
  /// The spectral range and deflated modes are found once; each call books their time and memory.
  SignFunction plan(const Settings& settings);
  /// Times the task's own work, and fills in the columns that describe it.
  void time(const std::function<void()>& work);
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
  std::optional<WilsonOperator> wilson_;
  std::string wilson_identity_, operator_identity_;
  double wilson_seconds_ = 0;
  std::size_t wilson_peak_ = 0;
  std::map<std::string, SetUp> set_ups_;
  // Cached modes are left out of all counts, and those of the current plan added back.
  std::size_t own_mode_bytes_ = 0, baseline_ = 0;
};

}  // namespace overlap::drivers

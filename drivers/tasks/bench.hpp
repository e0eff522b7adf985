#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/drivers/tasks/prediction.hpp>
#include <overlap/drivers/tasks/set_ups.hpp>
#include <overlap/drivers/tasks/settings.hpp>

namespace overlap::drivers {

/// One timing of a task.
struct Measurement {
  Json columns = Json::object();
  double seconds = 0;
  double setup_seconds = 0;
  std::size_t peak_bytes = 0;
  std::vector<std::string> warnings;
  double cpu_share = 1;
  /// Of a task that has called Bench::time().
  std::optional<Effort> effort;
  /// That of its H, if it is sampled. The Bench owns it.
  const SweepBandwidth* sweep = nullptr;
};

/// What the combinations on one gauge field share, and the measuring of a task's time and memory.
class Bench {
 public:
  /// `repeats` says whether a combination may be timed again.
  Bench(GaugeField gauge, double gauge_seconds, bool repeats)
      : gauge_(std::move(gauge)), gauge_seconds_(gauge_seconds), repeats_(repeats) {}

  /// Before smearing, and the time that it took to read or generate.
  const GaugeField& gauge() const { return gauge_; }
  double gauge_seconds() const { return gauge_seconds_; }

  /// Starts a measurement.
  void begin();
  /// The quarks of these settings, without a plan or modes. It books the smearing and H, with the
  /// single-precision copy of the links if that is asked for.
  Quarks& quarks(const Settings& settings, Precision precision);
  /// The same in the precision of the task's sign function.
  Quarks& quarks(const Settings& settings);
  /// All that is allocated from here on is work space.
  void begin_work_space();
  /// Gives the quarks their plan. Its set-up is done once; each call books that time and memory.
  SignFunction plan(const Settings& settings, const SignDemand& demand);
  /// Books work as set-up, in a task that makes no plan.
  void set_up(const std::function<void()>& work);
  /// Times the task's own work, and fills in the columns that describe it.
  void time(const std::function<void()>& work);
  /// Within time(): counts an effort that was made elsewhere, or with `sign` -1 leaves one out.
  void count_effort(const Effort& effort, int sign = 1) { other_effort_.add(effort, sign); }
  /// Takes the report of the quarks, adds its warnings and `modes_reused`, and returns it.
  QuarkReport note_report();
  /// Adds `lambda_min` and `lambda_max`, and a warning if they contradict sign.range.
  void note_range(const Settings& settings, Interval found);
  /// Adds `error_bound` and `meets_tolerance`, and a warning if the stopping rule let it pass the
  /// tolerance.
  void note_error_bound(const SignFunction& sign, double error_bound);
  Measurement finish();
  /// After finish(), for a prediction of its time.
  void sample_bandwidths(Measurement& measurement, StreamBandwidths& streams);

  Measurement current;

 private:
  const WilsonOperator& wilson() const { return current_quarks_->wilson(); }
  void add_report(const QuarkReport& report);
  void note_peak();
  double in_vectors(std::size_t bytes) const;

  GaugeField gauge_;
  double gauge_seconds_;
  bool repeats_;
  ProcessorWatch watch_;
  /// By operator and by the columns that go through it together.
  std::map<std::pair<std::string, int>, SweepBandwidth> sweeps_;
  /// By operator and store. Only the current ones hold an H.
  std::map<std::string, Quarks> quarks_;
  Quarks* current_quarks_ = nullptr;
  std::string current_name_;
  bool is_mixed_ = false;
  double wilson_seconds_ = 0;
  std::size_t wilson_peak_ = 0;
  SetUps set_ups_;
  /// What count_effort() has been told.
  Effort other_effort_;
  // Cached modes are left out of all counts, and those of the current plan added back.
  std::size_t own_mode_bytes_ = 0, baseline_ = 0;
};

}  // namespace overlap::drivers

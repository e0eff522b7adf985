#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/drivers/tasks/set_ups.hpp>
#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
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

/// The kind under which a store keeps overlap modes of this chirality.
inline std::string overlap_kind(int chirality) { return chirality > 0 ? "positive" : "negative"; }

/// What the combinations on one gauge field share, and the measuring of a task's time and memory.
class Bench {
 public:
  /// It will see so many `combinations`, each for so many `timings`.
  Bench(GaugeField gauge, double gauge_seconds, int combinations, int timings)
      : gauge_(std::move(gauge)),
        gauge_seconds_(gauge_seconds),
        combinations_(combinations),
        timings_(timings) {}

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
  /// The plan takes no more at once than the task's `sources`, and is made for this `workload`.
  SignFunction plan(const Settings& settings, double workload, int sources = 1);
  /// The same for one random source. If it can, it finds the range in pass 1 on that source, and
  /// leaves what the solve needs of that to be booked by time().
  SignFunction plan_for_source(const Settings& settings, const Field& b,
                               std::optional<SurveyingPass>& pass);
  /// Books work as set-up, in a task that makes no plan.
  void set_up(const std::function<void()>& work);
  /// Times the task's own work, and fills in the columns that describe it.
  void time(const std::function<void()>& work);
  /// Within time(): counts an effort that was made elsewhere, or with `sign` -1 leaves one out.
  void count_effort(const Effort& effort, int sign = 1) { head_start_.add(effort, sign); }
  Json identity(const Settings& settings) { return set_ups_.identity(gauge_, settings); }
  /// The store's modes of the overlap operator on this plan. `store` may be null.
  OverlapHistory overlap_history(Store* store, const SignFunction& sign) const;
  /// Runs work with the store, or with null if there is none, and passes on its warnings.
  Store::Use with_store(const Settings& settings, const std::function<void(Store*)>& work);
  /// Whether modes that one timing leaves in the store must be kept from the next.
  bool repeats_timings() const { return timings_ > 1; }
  /// sign.memory, or what the machine has left beside so many vectors if that is less.
  double memory_beside(const Settings& settings, double vectors) const;
  /// Adds `lambda_min` and `lambda_max`, and a warning if they contradict sign.range.
  void note_range(const Settings& settings, Interval found);
  /// Adds `error_bound` and `meets_tolerance`, and a warning if the stopping rule let it pass the
  /// tolerance.
  void note_error_bound(const SignFunction& sign, double error_bound);
  Measurement finish();

  Measurement current;

 private:
  SignFunction plan_on(const Settings& settings, const SetUp& shared, SignSettings sign);
  void note_peak();
  double in_vectors(std::size_t bytes) const;

  GaugeField gauge_;
  double gauge_seconds_;
  int combinations_, timings_;
  std::optional<WilsonOperator> wilson_;
  std::string wilson_identity_;
  double wilson_seconds_ = 0;
  std::size_t wilson_peak_ = 0;
  SetUps set_ups_;
  /// The part of the task's own work that was done before its plan.
  Effort head_start_;
  // Cached modes are left out of all counts, and those of the current plan added back.
  std::size_t own_mode_bytes_ = 0, baseline_ = 0;
};

}  // namespace overlap::drivers

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/quarks/sign_demand.hpp>

namespace overlap {

namespace detail {
class KeptModes;
}

/// Method, block and deflation are left to be chosen, in mixed precision.
SignSettings fastest_sign_settings();

struct QuarkSettings {
  std::optional<WilsonParameters> kernel{};  ///< by default, WilsonParameters::defaults()
  SmearingSettings smearing{};
  /// Of its plans. The tolerance is tightened to what a piece of work needs.
  SignSettings sign = fastest_sign_settings();
  /// Bytes on each rank for its plan, its modes and the work space of any call. The links, and the
  /// solutions that a call returns, come on top. It also keeps within what the machine has left.
  double memory = HUGE_VAL;
  /// A folder that keeps the range and the modes for later jobs, as in docs/store.md; or empty.
  std::string store{};
  /// Both are false for timings that must do the same work each time. Without the second, a search
  /// for wanted modes sees only those files that were in the store before the first such search.
  bool keeps_modes = true, rereads_store = true;
  Flux flux{};  ///< multiplies the smeared links
};

/// What some calls have done, beside their results.
struct QuarkReport {
  long sign_calls = 0;
  double error_bound = 0;  ///< the largest of a sign function at the plan's full accuracy
  int modes_reused = 0;    ///< from the store
  /// Doubts about the results, and trouble with the store. Show them to your user.
  std::vector<std::string> warnings{};
};

/// Overlap quarks on one gauge field. It owns H, the plan for sign(H), the low modes of H and of D,
/// the memory budget and the store. Each is made when a call first needs it, and then kept. Modes
/// give way if a later call would not fit beside them.
///
/// All calls are collective. Each throws what the function of the same purpose throws, and
/// InputError if the memory is too small.
class Quarks {
 public:
  /// Shares the links. If you change them, call set_links() before anything else. Throws InputError
  /// if the store's folder cannot be made.
  explicit Quarks(GaugeField links, QuarkSettings settings = {});
  /// On an H that exists, for which `kernel`, `smearing` and `flux` are not read. One of your own
  /// needs `spinors` for all that involves D, is tested for Hermiticity, and can have no store.
  Quarks(std::shared_ptr<const HermitianOperator> h, std::optional<SpinorSpace> spinors,
         QuarkSettings settings = {});
  Quarks(Quarks&& other) noexcept;
  ~Quarks();

  /// Nothing of the old links survives. A sign function or operator that it has handed out throws
  /// InputError from then on, unless you share their H. Throws InputError for an H of your own, and
  /// for another number of dimensions.
  void set_links(GaugeField links);

  /// H lasts until set_links() or release(). The other two throw InputError if it is your own.
  const HermitianOperator& kernel();
  const WilsonOperator& wilson();
  /// As JSON: all that makes H, with a fingerprint of the links.
  std::string identity() const;
  /// Throws InputError if H does not act on any.
  const SpinorSpace& spinors() const;
  const QuarkSettings& settings() const { return settings_; }

  /// A copy of its plan. It makes a new one if the demand is for more accuracy, for much more work,
  /// or for less memory.
  SignFunction sign(const SignDemand& demand = {});
  OverlapOperator overlap(const SignDemand& demand = {}) { return {sign(demand), spinors()}; }

  /// The modes of H nearest zero. Also throws AccuracyError if rounding keeps them from
  /// `tolerance`.
  Modes kernel_modes(int count, double tolerance = 1e-8);
  /// The largest |H|, to a thousandth.
  double kernel_norm();
  /// As find_overlap_spectrum(). Once they are kept, they cost one sign function for each pair.
  OverlapSpectrum low_modes(int count, double tolerance = 1e-8) {
    return low_modes(count, tolerance, 1);
  }
  /// The same for `normalisation` times D.
  OverlapSpectrum low_modes(int count, double tolerance, double normalisation);

  /// Take modes from elsewhere, in any order and normalisation, and for D also in any mixture of
  /// chiralities. Later searches start from them, and still show that none is missing. Throws
  /// InputError unless they are modes to 1e-4.
  void adopt_kernel_modes(const Field& vectors);
  void adopt_low_modes(const Field& vectors);

  /// As solve() and compute_propagator(), but `memory` also holds the plan. Unless the settings ask
  /// for a number of modes, or the history has a space of its own, they deflate those that are
  /// kept.
  Solutions solve(const Field& sources, const std::vector<double>& masses,
                  SolverSettings wanted = {});
  Propagator propagator(PropagatorSettings wanted, PropagatorHistory history = {});

  /// The vectors that its memory leaves for your own work, on every rank. Its modes give way if
  /// those would be fewer than `least`.
  double spare_vectors(double least);

  /// Of all calls since the last report.
  QuarkReport take_report();

  // For those who time the steps of sign() or share them.

  /// The settings of the plan that this demand would get, before the machine's memory limits them.
  SignSettings sign_settings(const SignDemand& demand);
  /// The range and the modes for that plan, and the plan itself on those.
  KernelSpectrum set_up(const SignDemand& demand);
  SignFunction make_plan(const SignDemand& demand, const KernelSpectrum& spectrum);
  /// This plan on the same H serves whenever it is accurate enough. Its memory is not counted.
  void prefer(const SignFunction& plan);
  /// Drops the plan and the modes, and takes these settings for the next plan.
  void start_over(const SignSettings& sign);
  /// Drops H as well, which is made again when it is needed.
  void release();

 private:
  struct Survey;

  void open_store();
  void check_own_kernel(double tolerance);
  double bytes_of(double vectors);
  double memory_for(const SignDemand& demand) const;
  /// Drops the kept modes if so many vectors do not fit beside them. Returns what they leave.
  double memory_beside_modes(double memory, double vectors);
  /// Runs a solver with the settings completed. `demand` is theirs as they are at the time.
  template <class Settings>
  void run_solver(Settings& wanted, OverlapHistory& history,
                  const std::function<SignDemand()>& demand,
                  const std::function<PropagatorReport(const OverlapOperator&)>& work);
  bool prefers_for(const SignDemand& demand) const;
  double least_memory_for(const SignDemand& demand);
  void require_memory_for(const SignDemand& demand, const char* work);
  void note(const OverlapOperator& d);
  void warn(const std::vector<std::string>& warnings);

  QuarkSettings settings_;
  std::optional<GaugeField> links_;
  std::optional<SpinorSpace> spinors_;
  std::shared_ptr<const HermitianOperator> h_;
  std::unique_ptr<Survey> survey_;
  std::unique_ptr<detail::KeptModes> kept_;
  std::optional<SignFunction> preferred_, plan_;
  /// What the plan holds, and the limit that it was made for.
  double plan_bytes_ = 0, plan_limit_ = 0;
  QuarkReport report_;
};

}  // namespace overlap

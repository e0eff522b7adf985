// The order in which a job's sources and masses are solved.
#include <algorithm>
#include <iterator>
#include <utility>

#include <fmt/format.h>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/overlap/detail/solver/inner_solvers.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap::detail {
namespace {

class Schedule {
 public:
  Schedule(const OverlapOperator& d, const SolverJob& job, const SolverSettings& settings)
      : d_(d),
        h_(d.sign().kernel()),
        job_(job),
        settings_(settings),
        solvers_(d, settings),
        sources_left_(job.masses.size()),
        needed_(job.masses.size(), HUGE_VAL),
        iterations_(job.sources()) {
    report_.sign_tolerance = d.sign().settings().tolerance;
  }

  PropagatorReport run() {
    if (!has_work()) return report_;
    puts_off_tiny_modes_ = solvers_.puts_off_tiny_modes(lightest_ahead());
    if (!puts_off_tiny_modes_) deflate(settings_.chooses_deflation ? 0 : settings_.deflate);
    SolverCosts costs = solvers_.first_costs(held());
    bool may_deflate = settings_.chooses_deflation && !settings_.inner;
    while (has_work()) {
      report_solves();
      // The masses that are left may be too heavy to mind tiny modes.
      if (solvers_.lacks_tiny_modes()) solvers_.puts_off_tiny_modes(lightest());
      Choice choice = choose_solver(situation(), costs);
      if (choice.solver == PropagatorSolver::wilson_gcr && !situation().ellipse) {
        solvers_.measure_ellipse();
        continue;
      }
      if (!choice.learns && solvers_.lacks_tiny_modes()) {
        deflate(0);
        continue;
      }
      // The choice of modes waits for two solves, so that it rests on measured costs.
      if (may_deflate && report_.deflated == 0 && solved_ >= 2 && !is_learning_) {
        may_deflate = false;
        const int modes = choose_modes(situation(masses_left_.back()), costs,
                                       solvers_.vectors_for_a_search() - held(), h_.rows());
        if (modes > 0) deflate(modes);
        continue;
      }
      if (settings_.inner) choice.solver = PropagatorSolver::fast;
      choice.solver == PropagatorSolver::multi_shift ? solve_masses(choice, costs)
                                                     : solve_sources(choice, costs);
    }
    report_.iterations = *std::max_element(iterations_.begin(), iterations_.end());
    report_.deflation_failure = solvers_.deflation_failure();
    report_.critical_kappa = solvers_.critical_kappa();
    report_.sign_tolerance = solvers_.sign().finest().sign().settings().tolerance;
    return report_;
  }

 private:
  int round() const { return job_.round > 0 ? job_.round : job_.sources(); }
  int in_later_rounds() const { return job_.sources() - end_of_round_; }

  /// Begins the next round if one is over.
  bool has_work() {
    while (masses_left_.empty() && in_later_rounds() > 0) {
      const int first =
          std::exchange(end_of_round_, std::min(end_of_round_ + round(), job_.sources()));
      for (int mass = 0; mass < static_cast<int>(job_.masses.size()); ++mass) {
        for (int source = first; source < end_of_round_; ++source) {
          if (!job_.is_known(mass, source)) sources_left_[mass].push_back(source);
        }
        if (!sources_left_[mass].empty()) masses_left_.push_back(mass);
      }
      std::stable_sort(masses_left_.begin(), masses_left_.end(),
                       [&](int a, int b) { return job_.masses[a] < job_.masses[b]; });
      unfinished_mass_ = -1;
      if (puts_off_tiny_modes_ && !masses_left_.empty()) solvers_.puts_off_tiny_modes(lightest());
    }
    return !masses_left_.empty();
  }

  /// Of this round, and of all that are left.
  double lightest() const { return job_.masses[masses_left_[0]]; }
  double lightest_ahead() const {
    return in_later_rounds() > 0 ? *std::min_element(job_.masses.begin(), job_.masses.end())
                                 : lightest();
  }
  /// The solutions that may be waiting for their contraction.
  double held() const { return job_.contracted_together > 1 ? job_.contracted_together : 0; }
  void deflate(int modes) {
    puts_off_tiny_modes_ = false;
    report_.deflated = solvers_.deflate(modes, lightest_ahead(), held());
  }

  void report_solves() const {
    const auto all = static_cast<long>(job_.masses.size()) * job_.sources();
    long left = static_cast<long>(job_.masses.size()) * in_later_rounds();
    for (const std::vector<int>& sources : sources_left_) left += static_cast<long>(sources.size());
    report_progress(solving_activity, all - left, all);
  }

  /// Those that are left at this mass and have the chiralities of the first.
  std::vector<int> sources_like_the_first(int mass) const {
    const std::vector<int>& left = sources_left_[mass];
    std::vector<int> alike;
    std::copy_if(left.begin(), left.end(), std::back_inserter(alike),
                 [&](int source) { return job_.chiralities[source] == job_.chiralities[left[0]]; });
    return alike;
  }

  /// With the sources of this mass, or else of the lightest.
  Situation situation(int mass = -1) const {
    if (mass < 0) mass = masses_left_[0];
    Situation s{};
    s.named = settings_.inner ? PropagatorSolver::block_cg : settings_.solver;
    s.tolerance = settings_.tolerance;
    for (const int left : masses_left_) s.masses.push_back(job_.masses[left]);
    s.sources = static_cast<int>(sources_left_[mass].size()) + in_later_rounds();
    s.sources_like_the_first = static_cast<int>(sources_like_the_first(mass).size());
    s.chiralities = job_.chiralities[sources_left_[mass][0]] == 0 ? 2 : 1;
    s.contracted_together = job_.contracted_together;
    s.all_sources = round();
    // Finish a mass that has been begun alone, so that the columns of its contractions do not pile
    // up.
    s.may_share_masses = mass != unfinished_mass_;
    solvers_.describe(s);
    return s;
  }

  Batch start(int mass, const std::vector<int>& sources, const Choice& choice) {
    const double m = job_.masses[mass];
    const Iterate::Wanted wanted{
        settings_.tolerance, needed_[mass], [this, m](const Field& s, double norm_b) {
          return job_.wanted_error(s, m, norm_b) * solvers_.low().least_singular_value(m);
        }};
    Batch batch{mass, sources, choice};
    for (const int source : sources)
      batch.columns.emplace_back(solvers_.sign(), m, filler_of(source), wanted);
    return batch;
  }

  std::function<void(const Field&)> filler_of(int source) const {
    return [this, source](const Field& b) { job_.fill(source, b); };
  }

  void solve_sources(const Choice& choice, SolverCosts& costs) {
    const Situation before = situation();
    std::vector<int> sources = sources_like_the_first(masses_left_[0]);
    sources.resize(choice.sources);
    Batch batch = start(masses_left_[0], sources, choice);
    const double gain = -std::log(settings_.tolerance);
    if (choice.learns && !allowance_)
      allowance_ = tuning::share_for_learning * before.sources * gain * choice.cost_of_block_cg;
    batch.allowance = choice.learns ? std::max(*allowance_, 0.0) : 0;
    const int coarse_before = solvers_.coarse_vectors();
    const bool is_solved = solvers_.converge(batch, job_.masses[batch.mass], before);
    report_.coarse_vectors = std::max(report_.coarse_vectors, solvers_.coarse_vectors());
    if (choice.learns) *allowance_ -= gain * std::max(0.0, batch.cost - choice.cost_of_block_cg);
    // While the coarse space grows, one source says little about the cost of the next.
    is_learning_ = is_solved && solvers_.coarse_vectors() > coarse_before && *allowance_ > 0;
    if (batch.cost > 0 && choice.solver == PropagatorSolver::wilson_gcr && !is_learning_)
      costs.note_wilson_gcr(before.masses[0], choice.wilson_sweeps, before.modes, batch.cost,
                            choice.learns);
    if (batch.cost > 0 && choice.solver == PropagatorSolver::block_cg)
      costs.note_block_cg(before.masses[0], choice.sources, before.modes,
                          batch.cost / before.chiralities);
    if (job_.contracted_together > 1) unfinished_mass_ = batch.mass;
    if (is_solved) return hand_over(batch);
    batch.columns.clear();
    if (solvers_.lacks_tiny_modes()) deflate(0);
  }

  /// For the first source that is left, and those that are contracted with it.
  void solve_masses(const Choice& choice, SolverCosts& costs) {
    const Situation before = situation();
    const std::vector<int> shared(masses_left_.begin(),
                                  masses_left_.begin() + choice.shared_masses);
    const int first = sources_left_[shared[0]][0];
    const int end = (first / job_.contracted_together + 1) * job_.contracted_together;
    for (int source = first; source < std::min(end, job_.sources()); ++source) {
      std::vector<int> masses;
      std::vector<double> values;
      for (const int mass : shared) {
        if (!std::binary_search(sources_left_[mass].begin(), sources_left_[mass].end(), source))
          continue;
        masses.push_back(mass);
        values.push_back(job_.masses[mass]);
      }
      if (masses.empty()) continue;
      report_solves();
      // The other half is left to the error of the products.
      const double tolerance = 0.5 * std::min(settings_.tolerance, needed_[masses[0]]);
      const long start_sweeps = h_.applications();
      const FirstGuesses guesses =
          solvers_.first_guesses(choice, before, values, filler_of(source), tolerance);
      const auto sweeps =
          static_cast<double>(std::max<long>(h_.applications() - start_sweeps, guesses.iterations));
      if (guesses.iterations > 0)
        costs.note_multi_shift(values[0], settings_.tolerance, before.modes,
                               sweeps / before.chiralities / -std::log(tolerance));
      for (std::size_t m = 0; m < masses.size(); ++m) {
        Batch batch = start(masses[m], {source}, choice);
        batch.iterations = m == 0 ? guesses.iterations : 0;
        guesses.solvers[m].run({batch.columns[0].defect(HUGE_VAL)}, 1);
        solvers_.converge(batch, job_.masses[batch.mass], before);
        hand_over(batch);
        ++report_.together;
      }
    }
  }

  /// Bounds the residual, on the job's exact operator if it has one. Throws if that misses the
  /// tolerance.
  double checked_bound(const Iterate& found, double mass) const {
    const bool has_other = job_.exact != nullptr && job_.exact != &d_ && mass < 1;
    const double bound = has_other ? found.bound_on(*job_.exact) : found.bound();
    const double allowed = settings_.tolerance * found.norm_of_source();
    if (bound <= allowed) return bound;
    // The square of such a singular value is within a hundred roundoffs of zero.
    const LowSpace& low = solvers_.low();
    const bool is_singular = low.size() > 0 && low.least_singular_value(mass) < 1e-7;
    throw AccuracyError(fmt::format(
        "the propagator at mass {:g} stopped at a true residual of {:.1e}, above the tolerance of "
        "{:.1e}; {}",
        mass * settings_.normalisation, bound / found.norm_of_source(), settings_.tolerance,
        found.bound() <= allowed ? "the sign function has too few poles"
        : is_singular
            ? "rounding in the sign function blurs the lowest mode with zero, so raise the mass"
        : found.is_limited_by_rounding()
            ? "rounding in the sign function keeps it there, so raise the tolerance or the mass"
            : "the solver stalled, so raise the mass or deflate"));
  }

  void hand_over(const Batch& batch) {
    const double m = job_.masses[batch.mass];
    const bool fell_back = batch.choice.solver == PropagatorSolver::plain &&
                           (settings_.solver != PropagatorSolver::plain || settings_.inner);
    const bool bounds_exact_d =
        (job_.exact != nullptr && job_.exact != &d_) || m == 1 || d_.sign().has_enough_poles();
    std::vector<int>& left = sources_left_[batch.mass];
    for (std::size_t i = 0; i < batch.sources.size(); ++i) {
      const Iterate& found = batch.columns[i];
      const double norm_b = found.norm_of_source();
      const double bound = checked_bound(found, m);
      const double on_exact_d = bounds_exact_d ? bound : found.bound_on(d_);
      const double residual = norm_b > 0 ? bound / norm_b : 0;
      const double error = on_exact_d > 0 ? on_exact_d / solvers_.low().least_singular_value(m) : 0;
      job_.take({batch.mass, batch.sources[i], found.solution(), residual, error, batch.iterations,
                 fell_back, solvers_.sign().at(0)});

      left.erase(std::find(left.begin(), left.end(), batch.sources[i]));
      ++solved_;
      if (norm_b > 0) needed_[batch.mass] = found.wanted_bound() / norm_b;
      iterations_[batch.sources[i]] += batch.iterations;
      report_.residual = std::max(report_.residual, residual);
      report_.fallbacks += fell_back ? 1 : 0;
      report_.preconditioned += batch.choice.solver == PropagatorSolver::wilson_gcr ? 1 : 0;
    }
    if (left.empty())
      masses_left_.erase(std::find(masses_left_.begin(), masses_left_.end(), batch.mass));
  }

  const OverlapOperator& d_;
  const HermitianOperator& h_;
  const SolverJob& job_;
  const SolverSettings& settings_;
  InnerSolvers solvers_;
  /// The numbers of the masses by ascending value, and for each mass those of its sources.
  std::vector<int> masses_left_;
  std::vector<std::vector<int>> sources_left_;
  /// The bound that the last source at each mass has needed, relative to its norm.
  std::vector<double> needed_;
  std::vector<int> iterations_;
  /// What is left of Batch::allowance, once GCR has begun with a coarse space.
  std::optional<double> allowance_;
  bool is_learning_ = false, puts_off_tiny_modes_ = false;
  int end_of_round_ = 0, solved_ = 0, unfinished_mass_ = -1;
  PropagatorReport report_;
};

}  // namespace

PropagatorReport run_solver(const OverlapOperator& d, const SolverJob& job,
                            const SolverSettings& settings) {
  return Schedule(d, job, settings).run();
}

}  // namespace overlap::detail

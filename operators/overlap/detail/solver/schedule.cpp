#include <algorithm>
#include <iterator>
#include <numeric>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/operators/overlap/detail/solver/deflation.hpp>
#include <overlap/operators/overlap/detail/solver/planner.hpp>
#include <overlap/operators/overlap/detail/solver/schedule.hpp>
#include <overlap/operators/overlap/detail/solver/shared_masses.hpp>
#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>

namespace overlap::detail {
namespace {

double bytes_of_a_spinor(const OverlapOperator& d) {
  return static_cast<double>(d.spinors().space().stored()) * sizeof(Complex);
}

class Schedule {
 public:
  Schedule(const OverlapOperator& d, const SolverJob& job, const SolverSettings& settings)
      : job_(job),
        settings_(settings),
        parts_(d, settings.memory / bytes_of_a_spinor(d)),
        order_(job.masses.size()),
        is_done_(job.masses.size(), std::vector<bool>(job.sources())),
        aims_(job.masses.size(), HUGE_VAL),
        iterations_(job.sources()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(),
                     [&](int a, int b) { return job.masses[a] < job.masses[b]; });
    for (const int mass : order_) {
      for (int source = 0; source < job.sources(); ++source)
        is_done_[mass][source] = job.is_known(mass, source);
    }
  }

  PropagatorReport run() {
    report_.sign_tolerance = parts_.d.sign().settings().tolerance;
    if (open_masses().empty()) return report_;
    deflate(settings_.chooses_deflation ? 0 : settings_.deflate);
    Planner planner(parts_, job_, settings_);
    bool may_deflate = settings_.chooses_deflation && parts_.low.size() == 0;
    for (std::vector<int> masses = open_masses(); !masses.empty(); masses = open_masses()) {
      const std::vector<int> sources = open_sources(masses[0]);
      // Sources that are tied are finished the way they were begun, or their solutions pile up.
      const int shared =
          is_within_a_mass_ ? 0 : planner.masses_to_share(values_of(masses), sources);
      if (shared > 0) {
        solve_shared(planner, {masses.begin(), masses.begin() + shared}, sources[0]);
      } else {
        solve_batch(planner, masses[0], sources);
        is_within_a_mass_ = job_.tied > 1 && !open_sources(masses[0]).empty();
      }
      // The choice waits for two solves, so that it rests on what both routes have cost.
      if (may_deflate && solved_ >= 2 && !open_masses().empty()) {
        may_deflate = false;
        deflate(
            planner.modes_to_deflate(values_of(open_masses()), open_sources(open_masses().back())));
      }
    }
    report_.iterations = *std::max_element(iterations_.begin(), iterations_.end());
    report_.critical_kappa = parts_.wilson ? parts_.wilson->critical_kappa() : 0;
    report_.sign_tolerance = parts_.sign.finest().sign().settings().tolerance;
    return report_;
  }

 private:
  std::vector<int> open_sources(int mass) const {
    std::vector<int> sources;
    for (int source = 0; source < job_.sources(); ++source) {
      if (!is_done_[mass][source]) sources.push_back(source);
    }
    return sources;
  }
  std::vector<int> open_masses() const {
    std::vector<int> masses;
    std::copy_if(order_.begin(), order_.end(), std::back_inserter(masses), [&](int mass) {
      return std::count(is_done_[mass].begin(), is_done_[mass].end(), false) > 0;
    });
    return masses;
  }
  std::vector<double> values_of(std::vector<int> masses) const {
    std::vector<double> values(masses.size());
    std::transform(masses.begin(), masses.end(), values.begin(),
                   [&](int m) { return job_.masses[m]; });
    return values;
  }

  void deflate(int wanted) {
    const double lightest = job_.masses[open_masses()[0]];
    const double held = job_.tied > 1 ? job_.tied : 0;
    if (const int modes = deflate_low_modes(parts_, settings_, lightest, wanted, held); modes > 0)
      report_.deflated = modes;
  }

  void solve_batch(Planner& planner, int mass, const std::vector<int>& sources) {
    const Batch batch = planner.next_batch(job_.masses[mass], sources);
    const auto count = static_cast<int>(batch.sources.size());
    Cycles cycles(parts_, job_, mass, batch.sources, settings_.tolerance, aims_[mass],
                  planner.held_by_job(count));
    const Pace pace = cycles.run(batch.course);
    planner.note(job_.masses[mass], batch, pace);
    if (pace.is_abandoned) return;
    for (int i = 0; i < count; ++i) hand_over(cycles, i, mass, batch.sources[i], 0);
    if (cycles.route() == Route::wilson) report_.preconditioned += count;
  }

  void solve_shared(Planner& planner, const std::vector<int>& masses, int first_source) {
    const int end = (first_source / job_.tied + 1) * job_.tied;
    for (int source = first_source; source < std::min(end, job_.sources()); ++source) {
      std::vector<int> open;
      std::copy_if(masses.begin(), masses.end(), std::back_inserter(open),
                   [&](int mass) { return !is_done_[mass][source]; });
      if (open.empty()) continue;
      // The rest is left to the slack of the products.
      const double goal = 0.5 * std::min(settings_.tolerance, aims_[open[0]]);
      const long before = parts_.h.applications();
      const SharedMasses shared(
          parts_, [&](const Field& b) { job_.fill(source, b); }, values_of(open), goal,
          planner.normal_course(job_.masses[open[0]], source).care);
      if (shared.iterations() > 0) {
        const long sweeps = std::max<long>(parts_.h.applications() - before, shared.iterations());
        planner.note_shared(job_.masses[open[0]], source, static_cast<double>(sweeps), goal);
      }
      const auto count = static_cast<double>(open.size());
      for (int m = 0; m < static_cast<int>(open.size()); ++m) {
        Cycles cycles(parts_, job_, open[m], {source}, settings_.tolerance, aims_[open[m]],
                      count * ((job_.chiralities[source] == 0 ? 1 : 0.5) + planner.held_by_job(1)));
        shared.advance(cycles[0], m);
        cycles.run(planner.normal_course(job_.masses[open[m]], source));
        hand_over(cycles, 0, open[m], source, m == 0 ? shared.iterations() : 0);
        ++report_.together;
      }
    }
  }

  const OverlapOperator* judge() {
    if (job_.judge != nullptr && job_.judge != &parts_.d) return job_.judge;
    const SignFunction& plan = parts_.d.sign();
    if (!job_.is_judged_exactly || plan.has_enough_poles()) return nullptr;
    // It takes the room of the tighter plan, which too few poles never get.
    SignSettings accurate;
    accurate.tolerance = plan.settings().tolerance;
    if (!own_judge_)
      own_judge_.emplace(SignFunction(parts_.h, accurate, plan.spectrum()), parts_.d.spinors());
    return &*own_judge_;
  }

  void hand_over(Cycles& cycles, int column, int mass, int source, int more_iterations) {
    const Iterate& found = cycles[column];
    const double m = job_.masses[mass];
    const double norm_b = found.norm_of_source();
    const OverlapOperator* const other = m < 1 ? judge() : nullptr;
    const double bound = other != nullptr ? found.bound_on(*other) : found.bound();
    if (!(bound <= settings_.tolerance * norm_b)) {
      throw AccuracyError(fmt::format(
          "the propagator at mass {} stopped at a true residual of {:.1e}, above the tolerance of "
          "{:.1e}; {}",
          m, bound / norm_b, settings_.tolerance,
          found.bound() <= settings_.tolerance * norm_b ? "the sign function has too few poles"
          : found.is_at_floor()
              ? "rounding in the sign function keeps it there, so raise the tolerance or the mass"
              : "the solver stalled, so raise the mass or deflate"));
    }
    const bool is_of_exact_d = other != nullptr || m == 1 || parts_.d.sign().has_enough_poles();
    const double on_exact_d = is_of_exact_d ? bound : found.bound_on(parts_.d);
    const bool fell_back =
        cycles.route() == Route::plain && settings_.solver != PropagatorSolver::plain;
    const Solution solution{mass,
                            source,
                            found.solution(),
                            norm_b > 0 ? bound / norm_b : 0,
                            on_exact_d > 0 ? on_exact_d / parts_.low.least_singular_value(m) : 0,
                            cycles.iterations() + more_iterations,
                            fell_back,
                            parts_.work,
                            &parts_.sign};
    job_.take(solution);
    is_done_[mass][source] = true;
    ++solved_;
    if (norm_b > 0) aims_[mass] = found.aim() / norm_b;
    iterations_[source] += solution.iterations;
    report_.residual = std::max(report_.residual, solution.residual);
    report_.fallbacks += fell_back ? 1 : 0;
  }

  const SolverJob& job_;
  const SolverSettings& settings_;
  SolverParts parts_;
  std::optional<OverlapOperator> own_judge_;
  /// The masses, ascending.
  std::vector<int> order_;
  std::vector<std::vector<bool>> is_done_;
  /// What the last source at each mass has needed, relative to its norm.
  std::vector<double> aims_;
  std::vector<int> iterations_;
  int solved_ = 0;
  bool is_within_a_mass_ = false;
  PropagatorReport report_;
};

}  // namespace

void check_solver_input(const OverlapOperator& d, const std::vector<double>& masses,
                        const SolverSettings& settings, double held) {
  if (masses.empty()) throw InputError("a propagator needs at least one mass");
  for (const double mass : masses) {
    if (!(mass >= 0 && mass <= 1))
      throw InputError(fmt::format("a mass must be from 0 to 1; it is {}", mass));
  }
  if (!(settings.tolerance > 0 && settings.tolerance < 1)) {
    throw InputError(fmt::format("a propagator's tolerance must lie between 0 and 1; it is {}",
                                 settings.tolerance));
  }
  const double rows = d.sign().kernel().rows();
  if (!settings.chooses_deflation && (settings.deflate < 0 || settings.deflate > rows)) {
    throw InputError(fmt::format("cannot deflate {} modes of an overlap operator with {} rows",
                                 settings.deflate, rows));
  }
  const double least = (least_solver_vectors(settings, masses) + held) * bytes_of_a_spinor(d);
  if (!(settings.memory >= least * (1 - 1e-9))) {
    throw InputError(fmt::format("the solver needs at least {}, but the memory allowed is {}",
                                 format_bytes(least), format_bytes(settings.memory)));
  }
}

PropagatorReport run_solver(const OverlapOperator& d, const SolverJob& job,
                            const SolverSettings& settings) {
  return Schedule(d, job, settings).run();
}

}  // namespace overlap::detail

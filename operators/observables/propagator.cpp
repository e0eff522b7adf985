#include <algorithm>
#include <numeric>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/detail/correlator_sums.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap {
namespace {

/// Above this mass, S - b cancels too much to give G.
constexpr double heaviest_mass_for_a_difference = 0.9;
/// Where no terms cancel, the bound on the nucleon is relatively about so much larger than the
/// pion's.
constexpr double nucleon_over_pion_error = 10;
/// For a Gaussian source's tables, and for the sums at each site.
constexpr double scratch_vectors = 1;

double vectors_held(const PropagatorSettings& settings, int entries) {
  const int together = detail::CorrelatorSums::contracted_together(settings, entries);
  return scratch_vectors + (together > 1 ? together : 0);
}

const WilsonOperator* wilson_of(const OverlapOperator& d) {
  return dynamic_cast<const WilsonOperator*>(&d.sign().kernel());
}

void check_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                      const OverlapOperator* exact, const PropagatorHistory& history) {
  const SpinorSpace& spinors = d.spinors();
  if (exact != nullptr && (exact->spinors().lattice().global() != spinors.lattice().global() ||
                           exact->spinors().colours() != spinors.colours()))
    throw InputError("the propagator's operators d and exact are of different lattices or groups");
  if ((settings.mesons || settings.nucleon) && spinors.lattice().dimensions() != 4)
    throw InputError("mesons and the nucleon need a lattice of four dimensions");
  if (settings.nucleon && (spinors.colours() != 3 || wilson_of(d) == nullptr))
    throw InputError("the nucleon needs three colours, and the boundary of a Wilson operator");
  if (!(settings.slice_tolerance >= 0 && settings.slice_tolerance < 1))
    throw InputError("a propagator's slice_tolerance must be 0 or more, and below 1");
  if (history.known && !history.fetch &&
      (settings.mesons || settings.nucleon || settings.keep_solutions))
    throw InputError("this propagator needs the vectors of known solutions, so give history.fetch");
  detail::check_solver_input(d.sign().kernel(), settings.masses, settings.of_solver(),
                             vectors_held(settings, spinors.entries()));
}

/// The solver's sources go colour by colour, so that the mesons can let each go early.
/// The error of S that leaves a light mass's condensate right to 0.5%, half of what is warned of.
/// By the Ginsparg-Wilson relation, Re (b, S - b) = m (|S|^2 - |b|^2) / (1 + m).
double error_for_condensate(const std::vector<double>& slices, double mass, double norm_b) {
  const double excess = std::accumulate(slices.begin(), slices.end(), -norm_b * norm_b);
  if (mass == 0 || mass > heaviest_mass_for_a_difference || !(excess > 0)) return HUGE_VAL;
  return 0.005 * mass * excess / ((1 + mass) * norm_b);
}

class PropagatorRun {
 public:
  PropagatorRun(const OverlapOperator& d, const PropagatorSettings& settings,
                const PropagatorHistory& history)
      : d_(d),
        spinors_(d.spinors()),
        spins_(spinors_.lattice().spins()),
        settings_(settings),
        history_(history),
        source_(spinors_, settings.source, wilson_of(d)),
        together_(detail::CorrelatorSums::contracted_together(settings, spinors_.entries())),
        sums_(spinors_, settings,
              settings.nucleon ? wilson_of(d)->parameters().boundary_phase(3) : 1),
        iterations_(spinors_.entries()) {
    const auto masses = static_cast<int>(settings.masses.size());
    if (settings.keep_solutions)
      result_.solutions = spinors_.make("overlap::propagator", masses * spinors_.entries());
    for (int mass = 0; mass < masses && history.known; ++mass) {
      for (int source = 0; source < spinors_.entries(); ++source) {
        if (const auto known = history.known(mass, public_number(source)))
          known_[{mass, source}] = *known;
      }
    }
  }

  Propagator run(const OverlapOperator* exact) {
    take_known();
    detail::SolverJob job;
    job.masses = settings_.masses;
    for (int source = 0; source < spinors_.entries(); ++source)
      job.chiralities.push_back(2 * (source % spins_) < spins_ ? 1 : -1);
    job.fill = [this](int source, const Field& b) { fill(source, b); };
    job.take = [this](const detail::Solution& solution) { take(solution); };
    job.contracted_together = together_;
    job.is_known = [this](int mass, int source) { return known_.count({mass, source}) > 0; };
    if (settings_.slice_tolerance > 0) {
      job.wanted_error = [this](const Field& s, double m, double norm_b) {
        const std::vector<double> slices = spinors_.slice_norms(s);
        return std::min(detail::error_for_slices(slices, settings_.slice_tolerance) /
                            (settings_.nucleon ? nucleon_over_pion_error : 1),
                        error_for_condensate(slices, m, norm_b));
      };
    }
    job.exact = exact;
    SolverSettings solver = settings_.of_solver();
    solver.memory -= scratch_vectors * vector_bytes(spinors_.space());
    solver.history = history_.modes;

    PropagatorReport& report = result_.report = detail::run_solver(d_, job, solver);
    report.residual = result_.residual;
    report.iterations = result_.iterations;
    report.fallbacks = result_.fallbacks;
    sums_.finish(result_);
    return result_;
  }

 private:
  int public_number(int source) const {
    return source % spins_ * spinors_.colours() + source / spins_;
  }
  void fill(int source, const Field& b) const { source_.fill(b, source % spins_, source / spins_); }
  Field kept_solution(int mass, int source) const {
    return result_.solutions[mass * spinors_.entries() + public_number(source)];
  }

  /// Leaves G b = (1 - D(0)) S in work[1] and b in work[0], which S may be. Returns its error.
  double improve(int mass, int source, const Field& s, double error, const Field& work,
                 const MassiveOverlap<double>& massless) const {
    const double m = settings_.masses[mass];
    if (m <= heaviest_mass_for_a_difference) {
      copy(work[1], s);
      fill(source, work[0]);
      axpby(work[1], -1 / (1 - m), work[0], 1 / (1 - m));
      return error / (1 - m);
    }
    const double of_sign = massless.apply(work[1], s) * norm(s);
    axpby(work[1], 1, s, -1);
    fill(source, work[0]);
    return error + of_sign;
  }

  /// As improve() gives it or more, from what a log has of a solution, and with its rounding.
  double error_of_g(int mass, const SolvedSource& solved) const {
    const double m = settings_.masses[mass];
    const double length =
        std::sqrt(std::accumulate(solved.slices.begin(), solved.slices.end(), 0.0));
    const double error = solved.error + 0x1p-48 * (length + std::sqrt(solved.source_norm2));
    if (m <= heaviest_mass_for_a_difference) return error / (1 - m);
    const SignFunction& sign = d_.sign();
    return error + length * std::max(d_.error_bound(),
                                     sign.settings().tolerance + sign.approximation_error());
  }

  void add(int mass, int source, const SolvedSource& solved) {
    sums_.add(mass, solved, error_of_g(mass, solved));
    result_.residual = std::max(result_.residual, solved.residual);
    result_.iterations = std::max(result_.iterations, iterations_[source] += solved.iterations);
    result_.fallbacks += solved.fell_back ? 1 : 0;
  }

  void take(const detail::Solution& found) {
    const auto [mass, source] = std::pair(found.mass, found.source);
    const Field work = spinors_.make("overlap::propagator::work", 2);
    const double error = improve(mass, source, found.vector, found.error, work, found.massless);
    const SolvedSource solved{spinors_.slice_norms(found.vector),
                              norm2(work[0]),
                              real_dot(work[0], work[1]),
                              found.residual,
                              found.error,
                              found.iterations,
                              found.fell_back};
    add(mass, source, solved);
    if (settings_.keep_solutions) copy(kept_solution(mass, source), found.vector);
    if (history_.keep) history_.keep(mass, public_number(source), solved, found.vector);
    if (together_ == 1) return;
    sums_.add_column(mass, source % spins_, source / spins_, work[1], error);
    note_column(mass, source, work, found.massless);
  }

  /// Known columns are fetched only when the last new one of their contraction has come.
  void note_column(int mass, int source, const Field& work,
                   const MassiveOverlap<double>& massless) {
    const int first = source / together_ * together_;
    if (++columns_so_far_[{mass, first}] < together_) return;
    for (int other = first; other < first + together_; ++other) {
      const auto known = known_.find({mass, other});
      if (known == known_.end()) continue;
      history_.fetch(mass, public_number(other), work[0]);
      const double error = improve(mass, other, work[0], known->second.error, work, massless);
      sums_.add_column(mass, other % spins_, other / spins_, work[1], error);
    }
  }

  void take_known() {
    const Field work =
        spinors_.make("overlap::propagator::work", together_ > 1 && !known_.empty() ? 2 : 0);
    for (const auto& [place, solved] : known_) {
      const auto [mass, source] = place;
      add(mass, source, solved);
      if (settings_.keep_solutions)
        history_.fetch(mass, public_number(source), kept_solution(mass, source));
      if (together_ > 1) note_column(mass, source, work, accurate(d_, 0));
    }
  }

  const OverlapOperator& d_;
  const SpinorSpace& spinors_;
  int spins_;
  const PropagatorSettings& settings_;
  const PropagatorHistory& history_;
  QuarkSource source_;
  int together_;
  detail::CorrelatorSums sums_;
  /// Both by mass and source; the second by the first source of a contraction.
  std::map<std::pair<int, int>, SolvedSource> known_;
  std::map<std::pair<int, int>, int> columns_so_far_;
  std::vector<int> iterations_;
  Propagator result_;
};

}  // namespace

double least_propagator_vectors(const PropagatorSettings& settings, int entries) {
  return least_solver_vectors(settings.of_solver(), settings.masses) +
         vectors_held(settings, entries);
}

Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact, const PropagatorHistory& history) {
  check_propagator(d, settings, exact, history);
  return PropagatorRun(d, settings, history).run(exact);
}

}  // namespace overlap

#include <algorithm>
#include <chrono>
#include <numeric>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/observables/detail/correlator_sums.hpp>
#include <overlap/operators/observables/detail/propagator_demands.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap {
namespace {

/// Above this mass, S - b cancels too much to give G.
constexpr double heaviest_mass_for_a_difference = 0.9;
/// Where no terms cancel, the bound on the nucleon is relatively about so much larger than the
/// pion's.
constexpr double nucleon_over_pion_error = 10;

/// The error of S that leaves a light mass's condensate right to 0.5%, half of what is warned of.
/// By the Ginsparg-Wilson relation, Re (b, S - b) = m (|S|^2 - |b|^2) / (1 + m).
double error_for_condensate(const std::vector<double>& slices, double mass, double norm_b) {
  const double excess = std::accumulate(slices.begin(), slices.end(), -norm_b * norm_b);
  if (mass == 0 || mass > heaviest_mass_for_a_difference || !(excess > 0)) return HUGE_VAL;
  return 0.005 * mass * excess / ((1 + mass) * norm_b);
}

template <class Work>
void add_time_of(double& seconds, const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

SourceSettings with_noise_key(const OverlapOperator& d, const PropagatorSettings& settings) {
  SourceSettings source = settings.source;
  const WilsonOperator* const h = detail::wilson_of(d);
  if (settings.sources > 1 && !source.noise_key && h != nullptr)
    source.noise_key = field_id(h->gauge());
  return source;
}

/// The solver has D itself, and its sources are the user's over the normalisation.
class PropagatorRun {
 public:
  PropagatorRun(const OverlapOperator& d, const PropagatorSettings& settings,
                const PropagatorHistory& history)
      : d_(d),
        spinors_(d.spinors()),
        spins_(spinors_.lattice().spins()),
        settings_(settings),
        history_(history),
        masses_(in_units_of_d(settings.masses, settings.normalisation)),
        source_(spinors_, settings.source, detail::wilson_of(d)),
        sites_(source_sites(spinors_.lattice(), with_noise_key(d, settings), settings.sources)),
        columns_(settings.columns_of_source(spinors_.entries())),
        together_(
            detail::CorrelatorSums::contracted_together(settings, spinors_.entries(), spins_)),
        sums_(spinors_, detail::wilson_of(d), settings, sites_),
        iterations_(sources()) {
    const auto masses = static_cast<int>(masses_.size());
    if (settings.keep_solutions)
      result_.solutions = spinors_.make("overlap::propagator", masses * sources());
    for (int mass = 0; mass < masses && history.known; ++mass) {
      for (int source = 0; source < sources(); ++source) {
        if (const auto known = history.known(mass, public_number(source)))
          known_[{mass, source}] = *known;
      }
    }
  }

  Propagator run(const OverlapOperator* exact) {
    detail::SolverJob job = solver_job();
    job.exact = exact;
    SolverSettings solver = settings_.of_solver();
    solver.history = history_.modes;
    LowSpace low;
    if (settings_.low_mode_average > 0) {
      if (solver.history.space == nullptr) solver.history.space = &low;
      add_time_of(result_.low_mode_seconds, [&] { average_low_modes(solver); });
    }
    solver.memory -= bytes_of(detail::scratch_of_contractions +
                              detail::vectors_beside_one_mass(settings_, job.round, together_));
    take_known();

    PropagatorReport& report = result_.report = detail::run_solver(d_, job, solver);
    report.residual = result_.residual;
    report.iterations = result_.iterations;
    report.fallbacks = result_.fallbacks;
    sums_.finish(result_);
    result_.source_sites = sites_;
    return result_;
  }

 private:
  int sources() const { return columns_ * static_cast<int>(sites_.size()); }
  double bytes_of(double vectors) const { return vectors * vector_bytes(spinors_.space()); }
  /// The solver takes them colour by colour.
  int public_number(int source) const {
    const int own = source % columns_;
    if (columns_ != spinors_.entries()) return source;
    return source - own + own % spins_ * spinors_.colours() + own / spins_;
  }
  void fill(int source, const Field& b) const {
    const int own = source % columns_;
    if (settings_.source.type == SourceType::file) {
      copy(b, settings_.source.vectors[public_number(source)]);
    } else {
      source_.at(sites_[source / columns_]).fill(b, own % spins_, own / spins_);
    }
    if (settings_.normalisation != 1) scale(b, 1 / settings_.normalisation);
  }
  Field kept_solution(int mass, int source) const {
    return result_.solutions[mass * sources() + public_number(source)];
  }

  /// Unequal masses wait for each other, so with little memory they go a colour at a time.
  int sources_in_a_round() const {
    const double ample = least_propagator_vectors(settings_, columns_, spins_) +
                         2 * detail::vectors_beside_one_mass(settings_, columns_, together_);
    const bool is_tight =
        settings_.mixes_masses() && ranks::max(settings_.memory < bytes_of(ample) ? 1 : 0) > 0;
    return is_tight ? together_ : columns_;
  }

  detail::SolverJob solver_job() {
    detail::SolverJob job;
    job.masses = masses_;
    const bool is_given = settings_.source.type == SourceType::file;
    const std::vector<int> given =
        is_given ? detail::chiralities_of(spinors_, settings_.source.vectors) : std::vector<int>();
    for (int source = 0; source < sources(); ++source)
      job.chiralities.push_back(is_given                         ? given[public_number(source)]
                                : 2 * (source % spins_) < spins_ ? 1
                                                                 : -1);
    job.fill = [this](int source, const Field& b) { fill(source, b); };
    job.take = [this](const detail::Solution& solution) { take(solution); };
    job.contracted_together = together_;
    job.round = sources_in_a_round();
    job.is_known = [this](int mass, int source) { return known_.count({mass, source}) > 0; };
    if (settings_.slice_tolerance > 0) {
      job.wanted_error = [this](const Field& s, double m, double norm_b) {
        const std::vector<double> slices = spinors_.slice_norms(s);
        return std::min(detail::error_for_slices(slices, settings_.slice_tolerance) /
                            (settings_.nucleon ? nucleon_over_pion_error : 1),
                        error_for_condensate(slices, m, norm_b));
      };
    }
    return job;
  }

  /// The solver then deflates those modes, unless it is to have none or more.
  void average_low_modes(SolverSettings& solver) {
    LowSpace& space = *solver.history.space;
    space = {};
    const double tolerance =
        std::clamp(spectrum_over_sign_tolerance * d_.sign().settings().tolerance,
                   tolerance_of_averaged_modes, 0.5);
    OverlapSpectrum spectrum = find_overlap_spectrum(
        d_, settings_.low_mode_average, tolerance, solver.history,
        -ranks::max(-solver.memory / bytes_of(1)) - detail::scratch_of_contractions);
    const int count = result_.modes_averaged = spectrum.in_whole_levels;
    if (count == 0) return;
    spectrum.modes.values.resize(count);
    space = LowSpace(d_, std::move(spectrum));
    sums_.average_low_modes(space, source_);
    if (solver.chooses_deflation
            ? solver.solver == PropagatorSolver::plain
            : solver.deflate == 0 || solver.deflate > settings_.low_mode_average) {
      space = {};
      return;
    }
    solver.deflate = count;
    solver.chooses_deflation = false;
  }

  /// Leaves G b = (1 - D(0)) S in work[1] and b in work[0], which S may be. Returns its error.
  double improve(int mass, int source, const Field& s, double error, const Field& work,
                 const MassiveOverlap<double>& massless) const {
    const double m = masses_[mass];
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
    const double m = masses_[mass];
    const double length =
        std::sqrt(std::accumulate(solved.slices.begin(), solved.slices.end(), 0.0));
    const double error = solved.error + 0x1p-48 * (length + std::sqrt(solved.source_norm2));
    if (m <= heaviest_mass_for_a_difference) return error / (1 - m);
    const SignFunction& sign = d_.sign();
    return error + length * std::max(d_.error_bound(),
                                     sign.settings().tolerance + sign.approximation_error());
  }

  void add(int mass, int source, const SolvedSource& solved) {
    sums_.add(mass, source / columns_, solved, error_of_g(mass, solved));
    result_.residual = std::max(result_.residual, solved.residual);
    result_.iterations = std::max(result_.iterations, iterations_[source] += solved.iterations);
    result_.fallbacks += solved.fell_back ? 1 : 0;
  }

  void add_column(int mass, int source, const Field& g, double error) {
    add_time_of(result_.contraction_seconds, [&] { sums_.add_column(mass, source, g, error); });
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
    add_column(mass, source, work[1], error);
    note_column(mass, source, work, found.massless);
  }

  /// Known columns are fetched only when the last new one of their contraction has come.
  void note_column(int mass, int source, const Field& work,
                   const MassiveOverlap<double>& massless) {
    const std::pair<int, int> group = sums_.group_of(mass, source);
    if (++columns_so_far_[group] < sums_.size_of_a_group()) return;
    for (int k = 0; k < sums_.size_of_a_group(); ++k) {
      const auto known =
          known_.find({group.first + k / together_, group.second * together_ + k % together_});
      if (known == known_.end()) continue;
      const auto [its_mass, other] = known->first;
      history_.fetch(its_mass, public_number(other), work[0]);
      add_column(its_mass, other, work[1],
                 improve(its_mass, other, work[0], known->second.error, work, massless));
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
  std::vector<double> masses_;
  QuarkSource source_;
  std::vector<Coordinates> sites_;
  /// Of the source at one position, and of one contraction.
  int columns_, together_;
  detail::CorrelatorSums sums_;
  /// By mass and source, and by the group of a contraction.
  std::map<std::pair<int, int>, SolvedSource> known_;
  std::map<std::pair<int, int>, int> columns_so_far_;
  std::vector<int> iterations_;
  Propagator result_;
};

}  // namespace

Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact, const PropagatorHistory& history) {
  detail::check_propagator(d, settings, exact, history);
  return PropagatorRun(d, settings, history).run(exact);
}

}  // namespace overlap

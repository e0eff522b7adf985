#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/detail/correlator_sums.hpp>
#include <overlap/operators/observables/detail/propagator_demands.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap {
namespace detail {
namespace {

void refuse_propagator_if(bool is_wrong, const char* message) {
  if (is_wrong) throw InputError(message);
}

void check_correlators(const OverlapOperator& d, const PropagatorSettings& settings) {
  const SpinorSpace& spinors = d.spinors();
  const int dimensions = spinors.lattice().dimensions();
  refuse_propagator_if((settings.mesons || settings.nucleon) && dimensions != 4,
                       "mesons and the nucleon need a lattice of four dimensions");
  refuse_propagator_if(settings.nucleon && (spinors.colours() != 3 || wilson_of(d) == nullptr),
                       "the nucleon needs three colours, and the boundary of a Wilson operator");
  refuse_propagator_if(settings.has_gaussian_sink() && wilson_of(d) == nullptr,
                       "a Gaussian sink needs the links of a Wilson operator");
  refuse_propagator_if(settings.vertices && settings.source.type != SourceType::momentum,
                       "vertices need a momentum source");
  refuse_propagator_if(
      settings.low_mode_average < 0 || settings.low_mode_average > d.sign().kernel().rows(),
      "low-mode averaging takes from 0 modes to as many as H has rows");
  refuse_propagator_if(
      settings.low_mode_average > 0 && !settings.source.is_on_a_slice(),
      "low-mode averaging needs a source with positions, and not a momentum or file source");
  refuse_propagator_if(settings.two_point.momenta.empty() || settings.two_point.sinks.empty(),
                       "two-point functions need at least one momentum and one sink");
  for (const GammaPair& pair : settings.two_point.gammas) {
    gamma_named(pair.sink, dimensions);
    gamma_named(pair.source, dimensions);
  }
}

void check_file_source(const SpinorSpace& spinors, const PropagatorSettings& settings) {
  const Field& vectors = settings.source.vectors;
  if (settings.needs_columns() && vectors.columns() != spinors.entries()) {
    throw InputError(
        "these correlators need a source with a spinor for each spin and colour, which makes " +
        std::to_string(spinors.entries()) + ", but it has " + std::to_string(vectors.columns()));
  }
  // The nucleon's bound takes fourth powers.
  const double largest = vectors.columns() > 0 ? largest_magnitude(vectors) : 0;
  refuse_propagator_if(!(largest >= 1e-50 && largest <= 1e50),
                       "the largest entry of a propagator's source must be from 1e-50 to 1e50");
}

/// What the solver's memory must leave. Low-mode averaging needs no more than its search.
double vectors_held(const PropagatorSettings& settings, int entries, int spins) {
  const int together = CorrelatorSums::contracted_together(settings, entries, spins);
  return scratch_of_contractions + (together > 1 ? together : 0) +
         vectors_beside_one_mass(settings, together, together);
}

SolverSettings with_search(const PropagatorSettings& settings) {
  SolverSettings solver = settings.of_solver();
  if (settings.low_mode_average <= 0) return solver;
  solver.deflate =
      std::max(settings.low_mode_average, solver.chooses_deflation ? 0 : solver.deflate);
  solver.chooses_deflation = false;
  return solver;
}

}  // namespace

const WilsonOperator* wilson_of(const OverlapOperator& d) {
  return dynamic_cast<const WilsonOperator*>(&d.sign().kernel());
}

double vectors_beside_one_mass(const PropagatorSettings& settings, int round, int together) {
  const auto masses = static_cast<double>(settings.masses.size());
  return (settings.mixes_masses() ? masses * round - together : 0) +
         (settings.has_gaussian_sink() || settings.vertices ? 1 : 0);
}

void check_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                      const OverlapOperator* exact, const PropagatorHistory& history) {
  const SpinorSpace& spinors = d.spinors();
  refuse_propagator_if(
      exact != nullptr && (exact->spinors().lattice().global() != spinors.lattice().global() ||
                           exact->spinors().colours() != spinors.colours()),
      "the propagator's operators d and exact are of different lattices or groups");
  check_correlators(d, settings);
  if (settings.source.type == SourceType::file) check_file_source(spinors, settings);
  refuse_propagator_if(!(settings.slice_tolerance >= 0 && settings.slice_tolerance < 1),
                       "a propagator's slice_tolerance must be 0 or more, and below 1");
  refuse_propagator_if(
      history.known && !history.fetch && (settings.needs_columns() || settings.keep_solutions),
      "this propagator needs the vectors of known solutions, so give history.fetch");
  const double held = vectors_held(settings, spinors.entries(), spinors.lattice().spins());
  for (const SolverSettings& solver : {settings.of_solver(), with_search(settings)})
    check_solver_input(d.sign().kernel(), settings.masses, solver, held);
}

}  // namespace detail

double least_propagator_vectors(const PropagatorSettings& settings, int entries, int spins) {
  return least_solver_vectors(detail::with_search(settings), settings.masses) +
         detail::vectors_held(settings, entries, spins);
}

}  // namespace overlap

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/pion.hpp>

namespace overlap {
namespace {

int solutions_kept(const PropagatorSettings& settings, int entries) {
  return settings.keep_solutions ? static_cast<int>(settings.masses.size()) * entries : 0;
}

}  // namespace

int propagator_vectors(const PropagatorSettings& settings, int entries) {
  return point_solver_vectors(settings, entries) + solutions_kept(settings, entries);
}

Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact) {
  const SpinorSpace& spinors = d.spinors();
  Propagator result;
  result.pion.assign(settings.masses.size(),
                     std::vector<double>(spinors.lattice().extents().back()));
  if (settings.keep_solutions)
    result.solutions =
        spinors.make("overlap::propagator", solutions_kept(settings, spinors.entries()));
  const auto contract = [&](int mass, int source, const Field& solution) {
    const std::vector<double> slices = spinors.slice_norms(solution);
    for (std::size_t t = 0; t < slices.size(); ++t) result.pion[mass][t] += slices[t];
    if (settings.keep_solutions)
      copy(result.solutions[mass * spinors.entries() + source], solution);
  };
  const PropagatorReport report = solve_point_sources(d, settings, contract, exact);
  result.residual = report.residual;
  result.iterations = report.iterations;
  result.fallbacks = report.fallbacks;
  return result;
}

}  // namespace overlap

#include <algorithm>
#include <optional>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/operators/overlap/detail/solver/schedule.hpp>
#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>
#include <overlap/operators/overlap/solve.hpp>

namespace overlap {
namespace {

/// Powers of two that bring the sources near 1, so that no square overflows.
std::vector<double> units_of(const Field& sources, const detail::ShapeCheck& check) {
  std::vector<double> units(sources.columns());
  for (int i = 0; i < sources.columns(); ++i) {
    const double largest = largest_magnitude(sources[i]);
    if (largest != 0 && !(largest >= 1e-280 && largest <= 1e280))
      check.refuse("a source's largest entry must be 0 or from 1e-280 to 1e280, and none NaN");
    units[i] = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
  }
  return units;
}

std::vector<int> chiralities_of(const SpinorSpace& spinors, const Field& sources) {
  const Field half("overlap::solver::work", spinors.half_space());
  std::vector<int> chiralities(sources.columns());
  for (int i = 0; i < sources.columns(); ++i) {
    for (const int chirality : {-1, 1}) {
      spinors.take_half(half, sources[i], -chirality);
      if (largest_magnitude(half) == 0) chiralities[i] = chirality;
    }
  }
  return chiralities;
}

}  // namespace

double least_solver_vectors(const SolverSettings& settings, const std::vector<double>& masses) {
  const bool is_massless = std::find(masses.begin(), masses.end(), 0.0) != masses.end();
  const int deflate = settings.chooses_deflation ? 0 : settings.deflate;
  return detail::least_vectors_with(std::max(deflate, is_massless ? 1 : 0));
}

double solver_workload(const SolverSettings& settings, const std::vector<double>& masses) {
  // The iterations grow as 1 / mass, until the lowest modes of a usual lattice take over.
  double sum = 0;
  double most = 0;
  for (const double mass : masses) {
    const double solve = 2 + 1 / std::hypot(mass, 0.06);
    sum += solve;
    most = std::max(most, solve);
  }
  const double of_source = settings.solver == PropagatorSolver::plain
                               ? 6 * sum
                               : std::min(0.6 * sum, 2 * most + static_cast<double>(masses.size()));
  return of_source * std::log(settings.tolerance) / std::log(1e-8);
}

Solutions solve(const OverlapOperator& d, const Field& sources, const std::vector<double>& masses,
                const SolverSettings& settings) {
  const detail::ShapeCheck check("solve");
  check.in_space({"sources", sources}, d.spinors().space());
  detail::check_solver_input(d, masses, settings);
  const std::vector<double> units = units_of(sources, check);
  const int count = sources.columns() * static_cast<int>(masses.size());
  Solutions solutions{d.spinors().make("overlap::solutions", count),
                      std::vector<double>(count),
                      std::vector<double>(count),
                      {}};

  detail::SolverJob job;
  job.masses = masses;
  job.chiralities = chiralities_of(d.spinors(), sources);
  job.fill = [&](int source, const Field& b) { axpby(b, 1 / units[source], sources[source], 0); };
  job.take = [&](const detail::Solution& found) {
    const int place = found.mass * sources.columns() + found.source;
    axpby(solutions.vectors[place], units[found.source], found.vector, 0);
    solutions.residuals[place] = found.residual;
    solutions.errors[place] = units[found.source] * found.error;
  };
  job.is_judged_exactly = true;
  solutions.report = detail::run_solver(d, job, settings);
  return solutions;
}

}  // namespace overlap

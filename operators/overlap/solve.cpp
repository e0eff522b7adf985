#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/operators/overlap/detail/solver/inner_solvers.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>
#include <overlap/solvers/detail/tuning.hpp>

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

}  // namespace

std::vector<int> detail::chiralities_of(const SpinorSpace& spinors, const Field& sources) {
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

std::vector<double> in_units_of_d(std::vector<double> masses, double normalisation) {
  for (double& mass : masses) mass = std::min(mass / normalisation, 1.0);
  return masses;
}

void detail::check_solver_input(const HermitianOperator& h, const std::vector<double>& masses,
                                const SolverSettings& settings, double held) {
  if (masses.empty()) throw InputError("a propagator needs at least one mass");
  const double unit = settings.normalisation;
  if (!(unit >= 1e-6 && unit <= 1e6))
    throw InputError(fmt::format("the normalisation must be from 1e-6 to 1e6; it is {}", unit));
  for (const double mass : masses) {
    if (!(mass >= 0 && mass <= unit))
      throw InputError(fmt::format("a mass must be from 0 to {}; it is {}", unit, mass));
  }
  if (!(settings.tolerance > 0 && settings.tolerance < 1)) {
    throw InputError(fmt::format("a propagator's tolerance must lie between 0 and 1; it is {}",
                                 settings.tolerance));
  }
  if (static_cast<std::size_t>(settings.solver) >= propagator_solver_names.size())
    throw InputError(
        fmt::format("there is no solver number {}", static_cast<int>(settings.solver)));
  if (settings.solver == PropagatorSolver::wilson_gcr &&
      dynamic_cast<const WilsonOperator*>(&h) == nullptr)
    throw InputError("the solver wilson-gcr needs a Wilson operator as H; take another solver");
  const double rows = h.rows();
  if (!settings.chooses_deflation && (settings.deflate < 0 || settings.deflate > rows)) {
    throw InputError(fmt::format("cannot deflate {} modes of an overlap operator with {} rows",
                                 settings.deflate, rows));
  }
  const double least = (least_solver_vectors(settings, masses) + held) * vector_bytes(h.space());
  if (!(settings.memory >= least * (1 - 1e-9))) {
    throw InputError(fmt::format("the solver needs at least {}, but the memory allowed is {}",
                                 format_bytes(least), format_bytes(settings.memory)));
  }
}

std::optional<OverlapOperator> detail::with_enough_poles(const OverlapOperator& d) {
  const SignFunction& plan = d.sign();
  if (plan.has_enough_poles()) return std::nullopt;
  SignSettings enough;
  enough.tolerance = plan.settings().tolerance;
  return OverlapOperator(SignFunction(plan.kernel(), enough, plan.spectrum()), d.spinors());
}

double least_solver_vectors(const SolverSettings& settings, const std::vector<double>& masses) {
  const bool is_massless = std::find(masses.begin(), masses.end(), 0.0) != masses.end();
  const int deflate = settings.chooses_deflation ? 0 : settings.deflate;
  const int modes = std::max(deflate, is_massless ? 1 : 0);
  // The search takes more than the modes and a solve do afterwards.
  return detail::InnerSolvers::reserved_vectors + detail::AccurateSign::least_vectors +
         (modes > 0 ? detail::vectors_of_mode_search(modes)
                    : detail::least_vectors_of(settings.solver));
}

double solver_workload(const SolverSettings& settings, const std::vector<double>& masses) {
  // The iterations grow as 1 / mass, until the lowest modes of a usual lattice take over.
  double sum = 0;
  double most = 0;
  for (const double mass : in_units_of_d(masses, settings.normalisation)) {
    const double solve = 2 + 1 / std::hypot(mass, tuning::typical_gap);
    sum += solve;
    most = std::max(most, solve);
  }
  const double of_source =
      settings.solver == PropagatorSolver::plain
          ? tuning::workload_of_plain * sum
          : std::min(tuning::workload_of_fast * sum, 2 * most + static_cast<double>(masses.size()));
  return of_source * std::log(settings.tolerance) / std::log(1e-8);
}

Solutions solve(const OverlapOperator& d, const Field& sources, const std::vector<double>& masses,
                const SolverSettings& settings) {
  const detail::ShapeCheck check("solve");
  check.in_space({"sources", sources}, d.spinors().space());
  detail::check_solver_input(d.sign().kernel(), masses, settings);
  const std::vector<double> units = units_of(sources, check);
  const int count = sources.columns() * static_cast<int>(masses.size());
  Solutions solutions{d.spinors().make("overlap::solutions", count),
                      std::vector<double>(count),
                      std::vector<double>(count),
                      {}};

  detail::SolverJob job;
  job.masses = in_units_of_d(masses, settings.normalisation);
  job.chiralities = detail::chiralities_of(d.spinors(), sources);
  job.fill = [&](int source, const Field& b) { axpby(b, 1 / units[source], sources[source], 0); };
  job.take = [&](const detail::Solution& found) {
    const int place = found.mass * sources.columns() + found.source;
    const double unit = units[found.source] / settings.normalisation;
    axpby(solutions.vectors[place], unit, found.vector, 0);
    solutions.residuals[place] = found.residual;
    solutions.errors[place] = unit * found.error;
  };
  const std::optional<OverlapOperator> exact = detail::with_enough_poles(d);
  job.exact = exact ? &*exact : nullptr;
  solutions.report = detail::run_solver(d, job, settings);
  return solutions;
}

}  // namespace overlap

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/operators/overlap/propagator.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

/// The solution, its residual, a source and a correction.
constexpr int vectors_to_finish = 4;

/// A nested solve for each mass was the faster at four or five, and its cost grows with each, so
/// from about 16 on one Krylov space for all should win. A mass of 1 is no shift of the others.
bool shares_masses(const PropagatorSettings& settings) {
  return settings.masses.size() >= 16 &&
         *std::max_element(settings.masses.begin(), settings.masses.end()) < 1;
}

void require_invertible(const OverlapOperator& d, const std::vector<double>& masses) {
  if (masses.empty()) throw InputError("a propagator needs at least one mass");
  for (const double mass : masses) {
    if (!(mass >= 0 && mass <= 1))
      throw InputError(fmt::format("a mass must be from 0 to 1; it is {}", mass));
  }
  if (*std::min_element(masses.begin(), masses.end()) > 0) return;
  // An eigenvalue of D D^dagger below 1e-8 would be beyond the solver too, so it counts as zero.
  const OverlapSpectrum spectrum = find_overlap_spectrum(
      d, 1, std::max(1e-8, spectrum_over_sign_tolerance * d.sign().settings().tolerance));
  if (spectrum.zero_modes == 0) return;
  throw AccuracyError(
      fmt::format("the massless overlap operator has no inverse on this field, which has {} zero "
                  "mode(s) and index {}; "
                  "use a mass above 0",
                  spectrum.zero_modes, spectrum.index));
}

/// All solvers find z with D D^dagger z = b, whose residual is that of S = D^dagger z.
class PointSolver {
 public:
  PointSolver(const OverlapOperator& d, const OverlapOperator& exact,
              const PropagatorSettings& settings, const SolutionListener& listener)
      : d_(d),
        exact_(exact),
        settings_(settings),
        listener_(listener),
        entries_(d.spinors().entries()),
        work_(d.spinors().make("overlap::propagator::work", vectors_to_finish)) {}

  void solve_plainly() {
    for (int source = 0; source < entries_; ++source) {
      iterations_ = 0;
      for (int m = 0; m < masses(); ++m) finish(m, source, nullptr);
    }
  }

  void solve_sources_together(int chirality) {
    const int count = entries_ / 2;
    const int first = chirality > 0 ? 0 : count;
    const Field b = d_.spinors().make("overlap::propagator::sources", count);
    const Field z = d_.spinors().make("overlap::propagator::normal", count);
    for (int i = 0; i < count; ++i) fill_source(b[i], first + i);
    iterations_ = 0;
    for (int m = 0; m < masses(); ++m) {
      note(solve_block(chiral_normal(chirality, settings_.masses[m]), z, b, solve_settings(true)));
      for (int i = 0; i < count; ++i) {
        const Field column = z[i];
        finish(m, first + i, &column);
      }
    }
  }

  /// D(m) D(m)^dagger is a multiple of the lightest mass's operator plus a shift.
  void solve_masses_together(int source) {
    const double lightest = *std::min_element(settings_.masses.begin(), settings_.masses.end());
    const auto multiple = [&](double mass) {
      return (1 - mass * mass) / (1 - lightest * lightest);
    };
    std::vector<double> shifts(masses());
    for (int m = 0; m < masses(); ++m)
      shifts[m] = std::max(0.0, std::pow(settings_.masses[m], 2) / multiple(settings_.masses[m]) -
                                    lightest * lightest);
    const Field z = d_.spinors().make("overlap::propagator::normal", masses());
    fill_source(work_[0], source);
    iterations_ = 0;
    note(solve_shifted(chiral_normal(2 * source < entries_ ? 1 : -1, lightest), shifts, z, work_[0],
                       solve_settings(true)));
    for (int m = 0; m < masses(); ++m) {
      const Field column = z[m];
      scale(column, 1 / multiple(settings_.masses[m]));
      finish(m, source, &column);
    }
  }

  PropagatorReport result;

 private:
  int masses() const { return static_cast<int>(settings_.masses.size()); }

  /// For a source of this norm. Some of the tolerance is left to the errors of the products, and
  /// finish() recomputes the residual, so the solver need not.
  SolveSettings solve_settings(bool relaxed, double norm_b = 1) const {
    SolveSettings solve{0.7 * settings_.tolerance / norm_b, relaxed};
    solve.verify = false;
    return solve;
  }

  InexactOperator chiral_normal(int chirality, double mass) const {
    return [this, chirality, mass](const Field& out, const Field& in, double tolerance) {
      d_.apply_normal_chiral(out, in, chirality, mass, tolerance);
    };
  }

  void note(const SolveReport& report) {
    iterations_ += report.iterations;
    stalled_ = !report.converged;
  }

  void fill_source(const Field& b, int source) const {
    d_.spinors().fill_point(b, {}, source / d_.spinors().colours(),
                            source % d_.spinors().colours());
  }

  /// Leaves b - D S in `r`, and returns its norm.
  double true_residual(const OverlapOperator& d, const Field& r, const Field& s, int source,
                       double mass) const {
    d.apply(r, s, mass);
    fill_source(work_[2], source);
    axpby(r, 1, work_[2], -1);
    return norm(r);
  }

  /// Makes S from z, if there is one, and lets the plain solver remove what is left
  /// of the residual.
  void finish(int m, int source, const Field* z) {
    const double mass = settings_.masses[m];
    const Field s = work_[0];
    const Field r = work_[1];
    double residual = 1;
    if (z != nullptr) {
      d_.apply_adjoint(s, *z, mass);
      residual = true_residual(d_, r, s, source, mass);
      if (!(residual <= settings_.tolerance)) ++result.fallbacks;
    }
    if (z == nullptr || !(residual <= 1)) {
      set_zero(s);
      fill_source(r, source);
      residual = 1;
    }
    const InexactOperator normal = [&](const Field& out, const Field& in, double) {
      d_.apply_normal(out, in, mass);
    };
    for (double before = HUGE_VAL; residual > settings_.tolerance && residual < before / 2;) {
      before = residual;
      note(solve_shifted(normal, {0.0}, work_[2], r, solve_settings(false, residual)));
      d_.apply_adjoint(work_[3], work_[2], mass);
      axpby(s, 1, work_[3], 1);
      residual = true_residual(d_, r, s, source, mass);
    }
    const bool solved_on_d = residual <= settings_.tolerance;
    if (&exact_ != &d_) residual = true_residual(exact_, r, s, source, mass);
    if (!(residual <= settings_.tolerance)) {
      throw AccuracyError(fmt::format(
          "the propagator at mass {} stopped at a true residual of {:.1e}, above the "
          "tolerance of {:.1e}; {}",
          mass, residual, settings_.tolerance,
          solved_on_d ? "the sign function has too few poles"
          : stalled_
              ? "the solver stalled, so raise the mass or tighten the sign function's tolerance"
              : "the sign function's error keeps it there, so tighten its tolerance or raise the "
                "mass"));
    }
    result.residual = std::max(result.residual, residual);
    result.iterations = std::max(result.iterations, iterations_);
    listener_(m, source, s);
  }

  const OverlapOperator& d_;
  const OverlapOperator& exact_;
  const PropagatorSettings& settings_;
  const SolutionListener& listener_;
  int entries_;
  Field work_;
  int iterations_ = 0;
  bool stalled_ = false;  ///< in the latest solve
};

}  // namespace

int point_solver_vectors(const PropagatorSettings& settings, int entries) {
  const auto masses = static_cast<int>(settings.masses.size());
  // apply_normal() has one vector of its own.
  if (settings.solver == PropagatorSolver::plain)
    return vectors_to_finish + shifted_solver_vectors(1) + 1;
  // Beside the solver's vectors there are its solutions, and for a block its sources.
  return vectors_to_finish + (shares_masses(settings)
                                  ? masses + shifted_solver_vectors(masses)
                                  : entries + block_solver_vectors(entries / 2));
}

double point_solver_workload(const PropagatorSettings& settings, int entries) {
  // The iterations grow as 1 / mass, until the lowest modes of a usual lattice take over.
  double sum = 0;
  double most = 0;
  for (const double mass : settings.masses) {
    const double solve = 2 + 1 / std::hypot(mass, 0.06);
    sum += solve;
    most = std::max(most, solve);
  }
  const double of_source = settings.solver == PropagatorSolver::plain ? 6 * sum
                           : shares_masses(settings)
                               ? 2 * (most + static_cast<double>(settings.masses.size()))
                               : sum;
  return entries * of_source * std::log(settings.tolerance) / std::log(1e-8);
}

PropagatorReport solve_point_sources(const OverlapOperator& d, const PropagatorSettings& settings,
                                     const SolutionListener& listener,
                                     const OverlapOperator* exact) {
  if (exact != nullptr && (exact->spinors().lattice().global() != d.spinors().lattice().global() ||
                           exact->spinors().colours() != d.spinors().colours()))
    throw InputError("the propagator's operators d and exact are of different lattices or groups");
  require_invertible(d, settings.masses);
  PointSolver solver(d, exact != nullptr ? *exact : d, settings, listener);
  if (settings.solver == PropagatorSolver::plain) {
    solver.solve_plainly();
  } else if (shares_masses(settings)) {
    for (int source = 0; source < d.spinors().entries(); ++source)
      solver.solve_masses_together(source);
  } else {
    for (const int chirality : {1, -1}) solver.solve_sources_together(chirality);
  }
  return solver.result;
}

}  // namespace overlap

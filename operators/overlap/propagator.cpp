#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/operators/overlap/propagator.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

/// From this many masses on, one Krylov space for all beats a nested solve for each.
constexpr std::size_t masses_worth_sharing = 16;

void require_invertible(const OverlapOperator& d, const std::vector<double>& masses) {
  if (masses.empty()) throw InputError("a propagator needs at least one mass");
  for (const double mass : masses) {
    if (!(mass >= 0 && mass <= 1))
      throw InputError(fmt::format("a mass must be from 0 to 1; it is {}", mass));
  }
  if (*std::min_element(masses.begin(), masses.end()) > 0) return;
  const OverlapSpectrum spectrum =
      find_overlap_spectrum(d, 1, std::max(1e-8, 20 * d.sign().settings().tolerance));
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
              const PropagatorSettings& settings)
      : d_(d),
        exact_(exact),
        settings_(settings),
        entries_(d.spinors().entries()),
        work_(d.spinors().make("overlap::propagator::work", 4)) {
    const int time_extent = d.spinors().lattice().extents().back();
    result.pion.assign(settings.masses.size(), std::vector<double>(time_extent));
    if (settings.keep_solutions)
      result.solutions = d.spinors().make("overlap::propagator", masses() * entries_);
  }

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
      iterations_ += nested_block_cg(chiral_normal(chirality, settings_.masses[m]), z, b, goal());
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
      shifts[m] =
          std::pow(settings_.masses[m], 2) / multiple(settings_.masses[m]) - lightest * lightest;
    const Field z = d_.spinors().make("overlap::propagator::normal", masses());
    fill_source(work_[0], source);
    iterations_ = multi_shift_cg(chiral_normal(2 * source < entries_ ? 1 : -1, lightest), shifts, z,
                                 work_[0], goal(), true);
    for (int m = 0; m < masses(); ++m) {
      const Field column = z[m];
      scale(column, 1 / multiple(settings_.masses[m]));
      finish(m, source, &column);
    }
  }

  Propagator result;

 private:
  int masses() const { return static_cast<int>(settings_.masses.size()); }
  double goal() const { return 0.7 * settings_.tolerance; }

  InexactOperator chiral_normal(int chirality, double mass) const {
    return [this, chirality, mass](const Field& out, const Field& in, double tolerance) {
      d_.apply_normal_chiral(out, in, chirality, mass, tolerance);
    };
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

  /// Makes S from z, if there is one, and lets the plain solver remove what is left of the
  /// residual.
  void finish(int m, int source, const Field* z) {
    const double mass = settings_.masses[m];
    const Field s = settings_.keep_solutions ? result.solutions[m * entries_ + source] : work_[0];
    const Field r = work_[1];
    double residual = 1;
    if (z != nullptr) {
      d_.apply_adjoint(s, *z, mass);
      residual = true_residual(d_, r, s, source, mass);
      if (residual > settings_.tolerance) ++result.fallbacks;
    }
    if (z == nullptr || residual > 1) {
      set_zero(s);
      fill_source(r, source);
      residual = 1;
    }
    const InexactOperator normal = [&](const Field& out, const Field& in, double) {
      d_.apply_normal(out, in, mass);
    };
    for (double before = HUGE_VAL; residual > settings_.tolerance && residual < before / 2;) {
      before = residual;
      iterations_ += multi_shift_cg(normal, {0.0}, work_[2], r, goal() / residual, false);
      d_.apply_adjoint(work_[3], work_[2], mass);
      axpby(s, 1, work_[3], 1);
      residual = true_residual(d_, r, s, source, mass);
    }
    if (&exact_ != &d_) residual = true_residual(exact_, r, s, source, mass);
    if (!(residual <= settings_.tolerance)) {
      throw AccuracyError(
          fmt::format("the propagator at mass {} stopped at a true residual of {:.1e}, above the "
                      "tolerance of {:.1e}; {}",
                      mass, residual, settings_.tolerance,
                      &exact_ != &d_ ? "the sign function has too few poles"
                                     : "tighten sign.tolerance or raise the mass"));
    }
    result.residual = std::max(result.residual, residual);
    result.iterations = std::max(result.iterations, iterations_);
    const std::vector<double> slices = d_.spinors().slice_norms(s);
    for (std::size_t t = 0; t < slices.size(); ++t) result.pion[m][t] += slices[t];
  }

  const OverlapOperator& d_;
  const OverlapOperator& exact_;
  const PropagatorSettings& settings_;
  int entries_;
  Field work_;
  int iterations_ = 0;
};

}  // namespace

Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact) {
  require_invertible(d, settings.masses);
  PointSolver solver(d, exact != nullptr ? *exact : d, settings);
  if (settings.solver == PropagatorSolver::plain) {
    solver.solve_plainly();
  } else if (settings.masses.size() >= masses_worth_sharing &&
             *std::max_element(settings.masses.begin(), settings.masses.end()) < 1) {
    for (int source = 0; source < d.spinors().entries(); ++source)
      solver.solve_masses_together(source);
  } else {
    for (const int chirality : {1, -1}) solver.solve_sources_together(chirality);
  }
  return solver.result;
}

}  // namespace overlap

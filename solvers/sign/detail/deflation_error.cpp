#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>
#include <overlap/solvers/sign/detail/deflation_error.hpp>
#include <overlap/solvers/sign/detail/stopping_rule.hpp>

namespace overlap::detail {
namespace {

/// Residuals R mean that the modes are exact for an H that is |R| away, across a gap of at least
/// the first mode that is left.
constexpr double error_per_residual = 4;

/// A coupling E between modes of opposite sign enters sign(H) as 2 E / (|lambda| + |lambda'|). It
/// is measured, since it is far below their residuals. Each also couples through the other modes.
double mixing_across_zero(const HermitianOperator& h, const Modes& modes, double gap) {
  std::vector<int> negative;
  for (int i = 0; i < modes.vectors.columns(); ++i) {
    if (modes.values[i] < 0) negative.push_back(i);
  }
  const auto count = static_cast<int>(negative.size());
  const Field residuals("overlap::sign::mode_residuals", h.space(), std::min(count, 4));
  double mixing = 0;
  for (int first = 0; first < count; first += residuals.columns()) {
    const int width = std::min(residuals.columns(), count - first);
    for (int j = 0; j < width; ++j) {
      const int mode = negative[first + j];
      h.apply(residuals[j], modes.vectors[mode]);
      axpby(residuals[j], -modes.values[mode], modes.vectors[mode], 1);
    }
    const Matrix couplings = inner_products(modes.vectors, residuals.slice(0, width));
    for (int j = 0; j < width; ++j) {
      const int mode = negative[first + j];
      for (int i = 0; i < couplings.rows(); ++i) {
        if (modes.values[i] < 0) continue;
        const double coupling =
            std::abs(couplings(i, j)) + modes.residuals[i] * modes.residuals[mode] / gap;
        mixing = std::hypot(mixing, 2 * coupling / (modes.values[i] - modes.values[mode]));
      }
    }
  }
  return mixing;
}

/// No measurement sees a coupling of the size of H's own rounding.
double rounding_across_zero(const Modes& modes, double high) {
  double positive = HUGE_VAL;
  double negative = HUGE_VAL;
  for (const double value : modes.values) {
    double& least = value < 0 ? negative : positive;
    least = std::min(least, std::abs(value));
  }
  const double mean = (positive + negative) / 2;
  return mean < HUGE_VAL ? double_rounding({mean, high}) : 0;
}

}  // namespace

ResidualGoal deflation_goal(int count, double tolerance) {
  // The modes get a tenth of the tolerance. They never get looser than 1e-6, so that the gap is
  // known.
  return {0, std::min(tolerance, 1e-6) / 10 / (error_per_residual * std::sqrt(count))};
}

double deflation_error(const HermitianOperator& h, const Modes& modes, Interval rest) {
  double residual = 0;
  for (const double one : modes.residuals) residual = std::hypot(residual, one);
  // An eigenvalue is off by the square of the residuals over the gap, and never by more than its
  // own.
  const double lowest = std::abs(modes.values.front());
  require_regular(lowest - std::min(modes.residuals.front(), 2 * residual * residual / rest.low),
                  rest.high);
  return error_per_residual * residual / rest.low + mixing_across_zero(h, modes, rest.low) +
         rounding_across_zero(modes, rest.high);
}

}  // namespace overlap::detail

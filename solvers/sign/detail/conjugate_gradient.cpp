#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/eigen/detail/tridiagonal.hpp>
#include <overlap/solvers/sign/detail/conjugate_gradient.hpp>

namespace overlap::detail {

void check_ritz_values(const History& history, Interval range) {
  ZeroDiagonal t;
  for (int k = 0; k < std::min(history.iterations(), history.single_from); ++k) {
    if (k > 0) t.beside.push_back(std::sqrt(-history.alpha[k] / history.beta[k - 1]));
    t.beside.push_back(std::sqrt(-1 / history.beta[k]));
  }
  if (t.beside.empty()) return;
  if ((range.low > 0 && t.count_below(range.low) > 0) || t.count_below(range.high) < t.count()) {
    throw AccuracyError(
        fmt::format("the solve met |H| from {:.6g} to {:.6g}, but was planned for {:.6g} to "
                    "{:.6g}; has H changed since?",
                    t.ritz_value(0), t.ritz_value(t.count() - 1), range.low, range.high));
  }
}

}  // namespace overlap::detail

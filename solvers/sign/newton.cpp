// Newton's iteration X <- (X + X^-1) / 2 from X = H, rescaled before each step (N. Higham,
// Functions of Matrices, chapter 5). It holds three matrices, and converges unless H is singular.
#include <cmath>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/sign/methods.hpp>

namespace overlap::detail {

Matrix sign_by_newton(Matrix h, Interval range) {
  Matrix x = std::move(h);
  for (int step = 0; step == 0 || range.high - 1 > 0x1p-52; ++step) {
    report_progress("Newton's iteration", step);
    // This scale sends both ends of the range to the same place.
    const double scale = std::sqrt(range.low * range.high);
    const Matrix inverted = inverse(x);
    for (int j = 0; j < x.columns(); ++j) {
      for (int i = 0; i < x.rows(); ++i)
        x(i, j) =
            x(i, j) / (2 * scale) + (inverted(i, j) + std::conj(inverted(j, i))) * (scale / 4);
    }
    range = {1, (range.high / scale + scale / range.high) / 2};
  }
  return x;
}

}  // namespace overlap::detail

// sign(H) from the whole spectrum: 1 less twice the projector on the negative eigenvalues.
#include <algorithm>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/sign/methods.hpp>

namespace overlap::detail {

Matrix sign_by_diagonalisation(Matrix h, Interval /*range*/) {
  report_progress("diagonalising H", 0);
  Eigensystem system = diagonalise(h);
  h = Matrix();  // the products below need its memory
  const int rows = system.vectors.rows();
  const auto negative = static_cast<int>(
      std::lower_bound(system.values.begin(), system.values.end(), 0.0) - system.values.begin());
  system.vectors = system.vectors.corner(rows, negative);
  Matrix sign = system.vectors * adjoint(system.vectors);
  for (int j = 0; j < rows; ++j) {
    for (int i = 0; i < rows; ++i) sign(i, j) = (i == j ? 1.0 : 0.0) - 2.0 * sign(i, j);
  }
  return sign;
}

}  // namespace overlap::detail

#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/hermiticity.hpp>

namespace overlap {

void require_hermitian(const HermitianOperator& h, double tolerance) {
  const Field trial("overlap::hermiticity", h.space(), 2);
  const Field image("overlap::hermiticity", h.space(), 2);
  h.randomize(trial, 1);
  h.apply(image, trial);
  if (const double size = largest_magnitude(image);
      size != 0 && (size < 1e-150 || (size > 1e150 && size < HUGE_VAL)))
    throw InputError(fmt::format(
        "H has a size of about {:.0e}, so its square is out of range; rescale it", size));
  const Matrix elements = inner_products(trial, image);
  const double asymmetry = std::abs(elements(0, 1) - std::conj(elements(1, 0)));
  // An element between random vectors is smaller than their norms by the root of the rows.
  const double root = std::sqrt(h.rows());
  const double typical = norm(trial) * norm(image) / root;
  if (asymmetry > std::max(tolerance, 1e-14 * root) * typical) {
    throw InputError(fmt::format(
        "H is not Hermitian and linear to the tolerance of {:.1e}: for random vectors, (x, H y) "
        "and (H x, y) differ by {:.1e} of their size",
        tolerance, asymmetry / typical));
  }
}

}  // namespace overlap

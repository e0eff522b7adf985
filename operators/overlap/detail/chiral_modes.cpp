#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/operators/overlap/detail/chiral_modes.hpp>

namespace overlap::detail {
namespace {

/// Turns the first modes by this square matrix.
void turn(ChiralModes& modes, const Eigensystem& system) {
  const int count = system.vectors.rows();
  for (const Field& block : {modes.vectors, modes.images, modes.partners})
    rotate(block.slice(0, count), system.vectors);
  std::copy(system.values.begin(), system.values.end(), modes.values.begin());
  const std::vector<double> errors = modes.errors;
  for (int j = 0; j < count; ++j) {
    modes.errors[j] = 0;
    for (int i = 0; i < count; ++i) modes.errors[j] += std::abs(system.vectors(i, j)) * errors[i];
  }
}

/// (D V)^dagger D V has the errors of the sign function only times the singular values. But its own
/// rounding hides the smallest of them, so those are diagonalised again among themselves.
void take_singular_vectors(ChiralModes& modes) {
  for (int count = modes.size(); count > 0;) {
    const auto gram_of = [count](const Field& block) {
      return inner_products(block.slice(0, count), block.slice(0, count));
    };
    Matrix normal = gram_of(modes.images);
    const Matrix of_partners = gram_of(modes.partners);
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < count; ++i) normal(i, j) += of_partners(i, j);
    }
    turn(modes, diagonalise(normal, gram_of(modes.vectors)));
    const double hidden = 1e-4 * modes.values[--count];
    while (count > 0 && modes.values[count - 1] >= hidden) --count;
  }
}

}  // namespace

bool ChiralModes::are_within(double tolerance) const {
  for (int i = 0; i < size(); ++i) {
    if (!(residuals[i] + std::min(errors[i], tolerance / 4) <= tolerance)) return false;
  }
  return true;
}

ChiralModes measure_modes(const ChiralOperator& a, const Field& vectors, double tolerance) {
  const int count = vectors.columns();
  ChiralModes modes{{vectors, std::vector<double>(count), {}},
                    {},
                    a.make("overlap::spectrum::images", count),
                    a.make("overlap::spectrum::partners", count)};
  if (count == 0) return modes;
  for (int i = 0; i < count; ++i) {
    modes.errors.push_back(a.apply(modes.images[i], vectors[i]));
    a.take_partner(modes.partners[i]);
  }
  modes.are_squares = *std::max_element(modes.errors.begin(), modes.errors.end()) <= tolerance / 8;
  if (modes.are_squares) {
    take_singular_vectors(modes);
  } else {
    turn(modes,
         diagonalise(inner_products(vectors, modes.images), inner_products(vectors, vectors)));
  }
  const Field residual = Field::inside(a.work(), vectors.space())[0];
  for (int i = 0; i < count; ++i) {
    copy(residual, modes.images[i]);
    axpby(residual, -modes.values[i], vectors[i], 1);
    modes.residuals.push_back(norm(residual));
  }
  return modes;
}

std::vector<double> magnitude_errors(const ChiralModes& modes) {
  const int count = modes.size();
  // Of the first so many: the squares of their residuals, and of the errors of their products.
  std::vector<double> residuals2(count + 1), errors2(count + 1);
  for (int i = 0; i < count; ++i) {
    residuals2[i + 1] = residuals2[i] + std::pow(modes.bound(i), 2);
    errors2[i + 1] = errors2[i] + std::pow(modes.errors[i], 2);
  }
  const double of_sign = std::sqrt(errors2[count]) + 0x1p-50;
  // A Ritz value is above its eigenvalue, by at most the residuals, and by at most their square
  // over a gap above it (T. Kato, J. Phys. Soc. Japan 4, 334). Each gap is tried, from the top.
  std::vector<double> errors(count);
  double excess = std::sqrt(residuals2[count]);
  double next = modes.next_value;
  for (int i = count - 1; i >= 0; --i) {
    const double size = std::sqrt(std::max(modes.values[i], 0.0));
    const double low =
        modes.are_squares ? std::pow(std::max(size - of_sign, 0.0), 2) : modes.values[i] - of_sign;
    const double high = modes.are_squares ? std::pow(size + of_sign, 2) : size * size + of_sign;
    if (next > high) excess = std::min(excess, residuals2[i + 1] / (next - high));
    next = low - excess;
    errors[i] = std::max(std::sqrt(high) - size, size - std::sqrt(std::max(next, 0.0)));
  }
  return errors;
}

}  // namespace overlap::detail

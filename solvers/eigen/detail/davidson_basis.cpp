#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/eigen/detail/davidson_basis.hpp>

namespace overlap::detail {
namespace {

void remove_span(const Field& x, const Field& basis) {
  add_combinations(x, basis, inner_products(basis, x), -1);
}

Field moved(const Field& from, int count, VectorSpace space, int columns) {
  Field to("overlap::davidson::basis", space, columns);
  if (count > 0) copy(to.slice(0, count), from.slice(0, count));
  return to;
}

}  // namespace

void DavidsonBasis::remove_locked(const Field& x) const { remove_span(x, locked_); }

void DavidsonBasis::project_out(const Field& x) const {
  remove_locked(x);
  remove_span(x, vectors());
}

void DavidsonBasis::adopt(const Field& vectors, const Field& images) {
  vectors_ = vectors;
  images_ = images;
  errors_.assign(vectors.columns(), 0);
  remove_locked(images);
  projected_ = inner_products(vectors, images);
}

void DavidsonBasis::reserve(int columns) {
  for (Field* const block : {&vectors_, &images_}) *block = moved(*block, size(), space_, columns);
}

Field DavidsonBasis::release(int count) {
  images_ = {};
  errors_.clear();
  return moved(std::exchange(vectors_, {}), count, space_, count);
}

int DavidsonBasis::add(int count, const InexactOperator& a, double tolerance) {
  // A direction lies mostly within the basis, so Gram-Schmidt runs twice. What the second round
  // cancels was only rounding.
  for (const double least : {0.0, 0.5}) {
    const Field directions = next(count);
    project_out(directions);
    count = 0;
    for (int i = 0; i < directions.columns(); ++i) {
      remove_span(directions[i], directions.slice(0, count));
      const double length = norm(directions[i]);
      if (length > least && length > 1e-150)
        axpby(directions[count++], 1 / length, directions[i], 0);
    }
  }
  const int first = size();
  const Field images = images_.slice(first, count);
  for (int i = 0; i < count; ++i) a(images[i], vectors_[first + i], tolerance);
  remove_locked(images);
  errors_.resize(first + count, tolerance);

  // The older images are the better ones.
  const Matrix elements = inner_products(this->images(), vectors_.slice(first, count));
  projected_ = projected_.corner(size(), size());
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i <= first + j; ++i) {
      projected_(i, first + j) = i < first + j ? elements(i, j) : elements(i, j).real();
      projected_(first + j, i) = std::conj(projected_(i, first + j));
    }
  }
  return count;
}

void DavidsonBasis::measure(int column, const InexactOperator& a, double tolerance) {
  const Field image = images_[column];
  a(image, vectors_[column], tolerance);
  remove_locked(image);
  Matrix elements = inner_products(vectors(), image);
  for (int i = 0; i < size(); ++i) {
    if (errors_[i] > tolerance) {
      projected_(i, column) = i == column ? elements(i, 0).real() : elements(i, 0);
      projected_(column, i) = std::conj(projected_(i, column));
    }
    elements(i, 0) -= projected_(i, column);
  }
  errors_[column] = tolerance;
  // The image is made to agree with the matrix, or its residual could never vanish.
  add_combinations(image, vectors(), elements, -1);
}

void DavidsonBasis::keep_first(int count) {
  errors_.resize(count);
  projected_ = projected_.corner(count, count);
}

void DavidsonBasis::restart(const Matrix& kept) {
  rotate(vectors(), kept);
  rotate(images(), kept);
  projected_ = adjoint(kept) * (projected_ * kept);
  std::vector<double> errors(kept.columns());
  for (int j = 0; j < kept.columns(); ++j) errors[j] = error_of(kept, j);
  errors_ = errors;
}

void DavidsonBasis::residuals(const Field& out, const Eigensystem& ritz,
                              const std::vector<int>& numbers) const {
  Matrix coefficients = columns_of(ritz.vectors, numbers);
  combine(out, images(), coefficients);
  for (int j = 0; j < coefficients.columns(); ++j) {
    for (int i = 0; i < size(); ++i) coefficients(i, j) *= ritz.values[numbers[j]];
  }
  add_combinations(out, vectors(), coefficients, -1);
}

std::vector<double> DavidsonBasis::own_residuals(const std::vector<double>& values,
                                                 int count) const {
  std::vector<double> lengths;
  for (int i = 0; i < count; ++i) {
    copy(spare(), images_[i]);
    axpby(spare(), -values[i], vectors_[i], 1);
    lengths.push_back(norm(spare()));
  }
  return lengths;
}

double DavidsonBasis::error_of(const Matrix& coefficients, int column) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i) sum += std::norm(errors_[i] * coefficients(i, column));
  return std::sqrt(sum);
}

}  // namespace overlap::detail

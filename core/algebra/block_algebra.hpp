#pragma once

#include <cmath>
#include <vector>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/fields/field.hpp>

// Products of tall, thin blocks of vectors. Their work space is a few small matrices and a band of
// rows, which on all but tiny lattices is less than half a vector. Each throws InputError if its
// fields differ in space, or have lanes that no lattice gives them.
namespace overlap {

/// a^dagger b, summed over all ranks.
Matrix inner_products(const Field& a, const Field& b);
Matrix inner_products(const SingleField& a, const SingleField& b);

namespace detail {
/// This rank's share of that, in double precision.
template <class Real>
Matrix own_inner_products(const BasicField<Real>& a, const BasicField<Real>& b);
}  // namespace detail

/// |x| of each column, over all ranks.
template <class Real>
std::vector<double> column_norms(const BasicField<Real>& x) {
  std::vector<double> norms(x.columns());
  for (int i = 0; i < x.columns(); ++i)
    norms[i] = std::sqrt(inner_products(x[i], x[i])(0, 0).real());
  return norms;
}

/// out += factor basis coefficients. The coefficients have a row for each column of `basis`, and
/// their first columns are used, one for each of `out`. Throws InputError if they are too few, or
/// if `out` overlaps `basis`.
void add_combinations(const Field& out, const Field& basis, const Matrix& coefficients,
                      double factor = 1);
void add_combinations(const SingleField& out, const SingleField& basis, const Matrix& coefficients,
                      double factor = 1);

/// out = basis coefficients, under the same conditions.
void combine(const Field& out, const Field& basis, const Matrix& coefficients);
void combine(const SingleField& out, const SingleField& basis, const Matrix& coefficients);

/// Replaces the first columns of `basis` by basis coefficients. Throws InputError unless the
/// coefficients have a row for each column of `basis`, and no more columns than that.
void rotate(const Field& basis, const Matrix& coefficients);

/// Makes v a unit vector orthogonal to an orthonormal basis. False if only rounding was left of it.
/// Throws InputError unless v has one column and lies outside `basis`.
bool orthonormalise(const Field& v, const Field& basis);

}  // namespace overlap

#pragma once

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/fields/field.hpp>

// Products of tall, thin blocks of vectors.
namespace overlap {

/// a^dagger b, summed over all ranks.
Matrix inner_products(const Field& a, const Field& b);

/// out += factor basis coefficients. `out` must not overlap `basis`.
void add_combinations(const Field& out, const Field& basis, const Matrix& coefficients,
                      double factor = 1);

/// out = basis coefficients.
void combine(const Field& out, const Field& basis, const Matrix& coefficients);

/// Makes v a unit vector orthogonal to an orthonormal basis. False if only rounding was left of it.
bool orthonormalise(const Field& v, const Field& basis);

}  // namespace overlap

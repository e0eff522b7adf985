#pragma once

#include <overlap/core/algebra/matrix.hpp>

#include "fields.hpp"

namespace overlap::test {

/// H written out from its definition, with whole gamma matrices. It shares no code with the kernel.
/// Rows are in the order of arrays, [t, z, y, x, spin, colour].
Matrix dense_wilson(const GaugeField& gauge, const WilsonParameters& parameters);

Vector times(const Matrix& matrix, const Vector& x);
Vector exact_sign(const Eigensystem& system, const Vector& b);
/// The numbers of the eigenvalues, ascending in magnitude.
std::vector<int> by_magnitude(const Eigensystem& system);

}  // namespace overlap::test

#pragma once

#include <cmath>
#include <functional>

#include <overlap/core/algebra/matrix.hpp>

#include "fields.hpp"

namespace overlap::test {

/// Row after row.
Vector gamma_matrix(int dimensions, int mu);

/// psi(x + L mu) / psi(x).
Complex phase_across(const WilsonParameters& parameters, int mu);

/// H written out from its definition, with whole gamma matrices. It shares no code with the kernel.
/// Rows are in the order of arrays, [t, z, y, x, spin, colour].
Matrix dense_wilson(const GaugeField& gauge, const WilsonParameters& parameters);

inline double exactly_sign(double x) { return std::copysign(1.0, x); }
/// D(mass), from the whole spectrum of that matrix.
Matrix dense_overlap(const WilsonOperator& h, double mass,
                     const std::function<double(double)>& sign = exactly_sign);
/// |matrix v - value v|.
double eigen_residual(const Matrix& matrix, const Vector& v, double value);

Vector times(const Matrix& matrix, const Vector& x);
Vector exact_sign(const Eigensystem& system, const Vector& b);
/// The numbers of the eigenvalues, ascending in magnitude.
std::vector<int> by_magnitude(const Eigensystem& system);

}  // namespace overlap::test

#pragma once

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/operators/gauge/smearing.hpp>

#include "fields.hpp"

// The definitions of docs/smearing.md, link by link and with whole matrices. They share no code
// with the library's kernels, and find functions of a matrix from its eigenvalues.
namespace overlap::test {

/// A matrix for each site, x fastest.
using Matrices = std::vector<Matrix>;

struct PlainLinks {
  explicit PlainLinks(const GaugeField& gauge);
  Vector to_array() const;
  /// The site so many steps along mu.
  int moved(int site, int mu, int steps) const;
  /// With its trace.
  Matrix field_strength(int site, int mu, int nu) const;

  Coordinates extents;
  int dimensions, colours, sites;
  /// [mu][site]
  std::vector<Matrices> u;
};

Matrix sum_of(Complex of_a, const Matrix& a, Complex of_b, const Matrix& b);
Complex colour_trace(const Matrix& m);
/// Anti-Hermitian, and traceless for SU(N).
Matrix algebra_part(const Matrix& m);
/// The matrix of U(1) or SU(N) with the largest Re tr(W^dagger m).
Matrix nearest_in_group(const Matrix& m);
Matrix nearest_unitary(const Matrix& m);

/// The settings must state all that their type takes.
PlainLinks plainly_smeared(PlainLinks links, const SmearingSettings& settings);

}  // namespace overlap::test

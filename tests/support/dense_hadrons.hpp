#pragma once

#include <map>
#include <string>

#include <overlap/operators/observables/sources.hpp>
#include <overlap/operators/observables/two_point.hpp>

#include "dense_wilson.hpp"

// The definitions of docs/propagators.md, written out with whole matrices. A matrix of sources or
// solutions has a column for each spin and colour.
namespace overlap::test {

/// Of a z2 or grid source it can only give the sites that carry the noise.
Matrix dense_source(const WilsonOperator& h, const SourceSettings& source);
Matrix matrix_of_columns(const SpinorSpace& spinors, const Field& columns);
/// As the library fills it.
Field vectors_of(const WilsonOperator& h, const SourceSettings& settings);
inline Matrix source_matrix(const WilsonOperator& h, const SourceSettings& source) {
  return matrix_of_columns(h.spinors(), vectors_of(h, source));
}

/// A tidy name such as "gt g5", on spin and colour.
Matrix dense_gamma(const std::string& name, int dimensions, int colours = 1);
/// G, from D(0).
Matrix dense_improved(const Matrix& massless, double mass);
/// With the gammas, momentum and sink of `kind`, from G b at both masses. Without gammas it is the
/// nucleon.
Vector dense_two_point(const WilsonOperator& h, const Matrix& first, const Matrix& second,
                       const TwoPoint& kind, const SourceSettings& source);

/// By the names of their columns; the condensate is a list of one. It has all that the lattice and
/// the group allow.
std::map<std::string, std::vector<double>> dense_correlators(const WilsonOperator& h, double mass,
                                                             const Matrix& b, int source_slice);

}  // namespace overlap::test

#pragma once

#include <map>
#include <string>

#include <overlap/operators/observables/sources.hpp>

#include "dense_wilson.hpp"

// The definitions of docs/propagators.md, written out with whole matrices. A matrix of sources or
// solutions has a column for each spin and colour.
namespace overlap::test {

/// Of a z2 source it can only give the wall that carries the noise.
Matrix dense_source(const WilsonOperator& h, const SourceSettings& source);
Matrix matrix_of_columns(const SpinorSpace& spinors, const Field& columns);

/// By the names of their columns; the condensate is a list of one. It has all that the lattice and
/// the group allow.
std::map<std::string, std::vector<double>> dense_correlators(const WilsonOperator& h, double mass,
                                                             const Matrix& b, int source_slice);

}  // namespace overlap::test

#pragma once

#include <overlap/operators/overlap/solve.hpp>

#include "fields.hpp"

namespace overlap::test {

/// Two of each chirality, one of both, a huge one and zero.
Field mixed_sources(const SpinorSpace& spinors);
Field point_sources(const WilsonOperator& h, int count);

OverlapOperator overlap_with(const WilsonOperator& h, Method method,
                             Precision precision = Precision::mixed, int deflate = 0);

/// Each true residual and error is within its bound, and that within the tolerance.
void check_solutions(const WilsonOperator& h, const Field& sources,
                     const std::vector<double>& masses, const Solutions& found, double tolerance);

}  // namespace overlap::test

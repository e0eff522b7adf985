#pragma once

#include <vector>

#include <overlap/solvers/approximation/rational.hpp>

namespace overlap::detail {

/// sign(x) ~ sum_k c_k T_{2k+1}(x / range.high), in so many terms. Its error swings like a minimax
/// error, under an envelope that grows as x^`tilt`. Takes some terms^2 operations.
std::vector<double> sign_polynomial(Interval range, int terms, double tilt);

/// The fewest terms whose error is about `error` at the lower end.
int sign_polynomial_terms(Interval range, double error, double tilt);

}  // namespace overlap::detail

#pragma once

#include <functional>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// Every x_s = (H^2 + sigma_s)^-1 b, which a force needs where the sign function needs only their
// sum.
//
// With 2n + 2 vectors for n shifts, that is single-pass conjugate gradient. With fewer, Neuberger's
// idea carries over: pass 1 keeps the scalars alone, which give each x_s as a sum over the
// residuals, and each later pass repeats the iteration to gather as many x_s as fit. The larger
// shifts converge early, so all but the first of those passes are short.
namespace overlap::detail {

/// The fewest vectors that it can work in, and those for a single pass.
constexpr int least_shifted_vectors = 3;
constexpr int single_pass_shifted_vectors(int shifts) { return 2 * shifts + 2; }

/// `take` gets each solution, and a vector that it may overwrite.
using ShiftedTaker = std::function<void(int shift, const Field& x, const Field& work)>;

/// The shifts are those of f, and `range` holds |H|. It iterates until the solutions would give
/// f(H) b to `tolerance` |b|. Collective; throws AccuracyError if that takes too long.
void for_each_shifted_solution(const HermitianOperator& h, const Rational& f, Interval range,
                               const Field& b, double tolerance, double vectors,
                               const ShiftedTaker& take);

}  // namespace overlap::detail

#pragma once

#include <vector>

#include <overlap/solvers/inexact_operator.hpp>

// Conjugate gradient for a positive A that is costly to apply.
namespace overlap {

struct SolveSettings {
  double tolerance = 1e-8;
  /// Whether solve_shifted() applies A less accurately as the residual falls.
  bool relaxed = true;
  /// Whether the residuals are recomputed from x at the end, for one exact product each. The
  /// iterated ones go on falling when the true ones cannot, so leave this on unless you
  /// check x yourself.
  bool verify = true;
};

struct [[nodiscard]] SolveReport {
  int iterations = 0;
  double residual = 0;  ///< the largest, measured as the tolerance is
  /// False if the solver stalled or broke down above the tolerance. x is then its last iterate.
  bool converged = false;
};

/// Solves (A + shifts[s]) x[s] = b to |r| <= tolerance |b|, starting from zero. Works in
/// shifted_solver_vectors() vectors. x may be b, which takes one more if the result is verified.
/// Throws InputError unless b is one vector, x has one like it for each shift, and no shift is
/// negative.
SolveReport solve_shifted(const InexactOperator& a, const std::vector<double>& shifts,
                          const Field& x, const Field& b, const SolveSettings& settings);
constexpr int shifted_solver_vectors(int shifts) { return 3 + shifts; }

/// Solves A x = b for all columns of b together, each to |r| <= tolerance. The outer iteration is a
/// flexible block conjugate gradient; its preconditioner is the same on a cheap, inaccurate A. The
/// iterations are those of both. Works in block_solver_vectors() vectors.
/// Throws InputError unless x has the shape of b.
SolveReport solve_block(const InexactOperator& a, const Field& x, const Field& b,
                        const SolveSettings& settings);
constexpr int block_solver_vectors(int columns) { return 8 * columns; }

/// solve_shifted() and solve_block() without a report. They return the iterations also if they
/// stall, so the caller must check the true residual.
int multi_shift_cg(const InexactOperator& a, const std::vector<double>& shifts, const Field& x,
                   const Field& b, double tolerance, bool relaxed);
int nested_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance);

}  // namespace overlap

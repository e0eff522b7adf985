#pragma once

#include <climits>
#include <cmath>
#include <vector>

#include <overlap/solvers/eigen/detail/tridiagonal.hpp>
#include <overlap/solvers/sign/detail/sign_recipe.hpp>

namespace overlap::detail {

/// The paper's alpha_i and beta_i, for i from 0, with alpha_0 = 0.
struct CgCoefficients {
  std::vector<double> alpha, beta;
  /// The first iteration in single precision, or more than there are.
  int single_from = INT_MAX;

  int iterations() const { return static_cast<int>(beta.size()); }
};

/// The scalars of conjugate gradient as iteration i begins.
struct CgState {
  explicit CgState(double norm_of_b) : norm_b(norm_of_b), rho(norm_b * norm_b) {}

  double norm_b;
  double rho;        ///< rho_i = (r_i, r_i)
  double alpha = 0;  ///< alpha_i
  CgCoefficients past;

  /// |r_i| / |b|.
  double residual() const { return std::sqrt(rho) / norm_b; }
  /// Ends iteration i, with alpha_{i+1} = rho_{i+1} / rho_i.
  void advance(double beta, double next_rho) {
    past.alpha.push_back(alpha);
    past.beta.push_back(beta);
    alpha = next_rho / rho;
    rho = next_rho;
  }
};

/// Conjugate gradient is Lanczos in other words. These translate its first iterations, and back.
ZeroDiagonal lanczos_entries(const CgCoefficients& cg, int iterations);
CgCoefficients coefficients_of(const ZeroDiagonal& t);

/// Throws AccuracyError if the iteration met eigenvalues outside the range that it was planned for.
void check_ritz_values(const CgCoefficients& cg, const SignRecipe& recipe);

}  // namespace overlap::detail

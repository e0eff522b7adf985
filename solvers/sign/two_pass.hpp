#pragma once

#include <overlap/solvers/sign/detail/cg_coefficients.hpp>
#include <overlap/solvers/sign/detail/sign_problem.hpp>

// The steps of two_pass(), which other methods and the tests take one at a time.
// Both passes start from the source in work.doubles[0], and use two work vectors.
namespace overlap::detail {

/// Not in the paper: moves r, and w if there is one yet, to single precision.
void narrow_iteration(const HermitianOperator& h, const WorkSpace& work, int iteration);

/// One iteration of the core conjugate gradient.
template <class Real>
void cg_iteration(const HermitianOperator& h, const BasicField<Real>& r, const BasicField<Real>& w,
                  CgState& cg);

/// Conjugate gradient, of which only the scalars are kept.
CgCoefficients first_pass(const HermitianOperator& h, const WorkSpace& work, double norm_b,
                          ShiftFactors shifts, StoppingRule& stop);

/// R_k of eq. (5), with a last entry R_N = 0 after N iterations.
std::vector<double> residual_weights(const CgCoefficients& cg, const Rational& f);
/// c_k with f(H) b = sum_k c_k w_k.
std::vector<double> step_weights(const CgCoefficients& cg, const Rational& f);

/// Repeats the iteration and gathers y = sum_k c[k] w_k. It takes no inner product.
void second_pass(const Field& y, const HermitianOperator& h, const WorkSpace& work,
                 const CgCoefficients& cg, const std::vector<double>& c);

}  // namespace overlap::detail

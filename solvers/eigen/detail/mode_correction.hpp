#pragma once

#include <vector>

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::detail {

/// Rough eigenvectors of H^2 just above the wanted ones, with the sizes of their eigenvalues of H,
/// and orthonormal vectors that span the wanted ones.
template <class Real>
struct Guards {
  BasicField<Real> vectors;
  std::vector<double> sizes;
  BasicField<Real> wanted;
};

/// Improves a nearly converged eigenvector of H by a correction, which is so small that it can be
/// found in precision Real. Holds 2 vectors, and 4 of that precision.
template <class Real>
class ModeCorrection {
 public:
  /// Conjugate gradient is given up after `patience` iterations without a gain.
  ModeCorrection(const HermitianOperator& h, const Guards<Real>& guards, int patience);

  /// Aims at a residual of `goal`, or at what one correction can gain. v is left near unit length.
  void improve(const Field& v, double goal) const;

 private:
  struct Quality {
    double value, residual;
  };

  /// Leaves the residual in scratch_[0].
  Quality measure(const Field& v) const;
  Quality purified(const Field& v, double allowed_growth) const;
  /// Solves (H^2 - size^2) x = source, and returns whether the residual fell by this factor.
  bool solve(const Field& source, double size, double factor) const;
  /// Returns whether the solve did what it should. The residual must be in scratch_[0].
  bool correct(const Field& v, Quality quality, double goal) const;
  void correct_size(const Field& v) const;

  const HermitianOperator& h_;
  const Guards<Real>& guards_;
  int patience_;
  Field scratch_;
  BasicField<Real> x_, r_, w_, p_;
};

}  // namespace overlap::detail

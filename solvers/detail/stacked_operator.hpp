#pragma once

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::detail {

/// H on each of several columns, which it takes as one long vector. It has the spectrum of H, so a
/// solver for one source solves for them all, and each of its sweeps hands H a block.
class StackedOperator : public HermitianOperator {
 public:
  /// Refers to H, and allocates nothing.
  StackedOperator(const HermitianOperator& h, int columns) : h_(h), columns_(columns) {}

  VectorSpace space() const override;
  const SinglePrecision* single_precision() const override;

 private:
  class Single : public SinglePrecision {
   public:
    Single(const HermitianOperator& h, int columns) : h_(h), columns_(columns) {}
    VectorSpace space() const override;
    double sweep(const Sweep<float>& sweep) const override;
    void narrow(const SingleField& to, const Field& from) const override;
    void add_widened(const Field& to, const SingleField& from) const override;

   private:
    const HermitianOperator& h_;
    int columns_;
  };

  double run(const Sweep<double>& sweep) const override;
  bool writes_padding() const override { return true; }

  const HermitianOperator& h_;
  int columns_;
  Single single_{h_, columns_};
};

}  // namespace overlap::detail

#pragma once

#include <cstdint>

#include <overlap/core/fields/field.hpp>
#include <overlap/solvers/sweep.hpp>

namespace overlap {

/// An operator's twin in single precision. Its vectors may be laid out differently.
class SinglePrecision {
 public:
  virtual ~SinglePrecision() = default;
  virtual VectorSpace space() const = 0;
  virtual double sweep(const Sweep<float>& sweep) const = 0;
  virtual void narrow(const SingleField& to, const Field& from) const = 0;
  /// to += from.
  virtual void add_widened(const Field& to, const SingleField& from) const = 0;
};

/// All that the solvers know of H.
class HermitianOperator {
 public:
  virtual ~HermitianOperator() = default;

  virtual VectorSpace space() const = 0;
  /// Null if there is none; mixed precision is then double precision.
  virtual const SinglePrecision* single_precision() const { return nullptr; }
  /// A start vector for eigensolvers.
  virtual void randomize(const Field& x, std::uint64_t seed) const;
  /// What a sweep moves through memory, in vectors. It guides the choice of a method.
  virtual double traffic_per_sweep() const { return 5; }

  double sweep(const Sweep<double>& sweep) const {
    ++applications_;
    return run(sweep);
  }
  double sweep(const Sweep<float>& sweep) const {
    ++applications_;
    return single_precision()->sweep(sweep);
  }
  /// out = H in.
  void apply(const Field& out, const Field& in) const { sweep(sweep_into(out).h_times(in)); }

  /// How many vectors H has been applied to.
  long applications() const { return applications_; }
  /// The number of rows, over all ranks.
  double rows() const;

 private:
  virtual double run(const Sweep<double>& sweep) const = 0;

  mutable long applications_ = 0;
};

/// The base for an operator that offers only a product. It costs one more vector and unfused
/// sweeps.
class PlainOperator : public HermitianOperator {
 public:
  explicit PlainOperator(VectorSpace space) : product_("overlap::plain_operator::product", space) {}
  VectorSpace space() const final { return product_.space(); }

 private:
  /// out = H in.
  virtual void multiply(const Field& out, const Field& in) const = 0;
  double run(const Sweep<double>& sweep) const final;

  Field product_;
};

}  // namespace overlap

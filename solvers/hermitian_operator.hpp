#pragma once

#include <cstdint>
#include <functional>

#include <overlap/core/fields/field.hpp>
#include <overlap/solvers/detail/held.hpp>
#include <overlap/solvers/sweep.hpp>

namespace overlap {

/// The single-precision copy of an operator. Its vectors may be laid out differently.
/// The solvers expect it to allocate no vector.
class SinglePrecision {
 public:
  virtual ~SinglePrecision() = default;
  virtual VectorSpace space() const = 0;
  virtual double sweep(const Sweep<float>& sweep) const = 0;
  /// The most columns that the solvers hand to sweep().
  virtual int columns_at_once() const { return 1; }
  /// As sweeps_at_once() and run_chain() of the operator.
  virtual int sweeps_at_once() const { return 1; }
  virtual void run_chain(const Chain<float>& chain) const {
    for (const Sweep<float>& next : chain) sweep(next);
  }
  /// How many times further it is from H than rounding alone would put it. Error bounds allow for
  /// it.
  virtual double extra_rounding() const { return 1; }
  /// to = from, rounded.
  virtual void narrow(const SingleField& to, const Field& from) const = 0;
  /// to += from.
  virtual void add_widened(const Field& to, const SingleField& from) const = 0;
};

/// All that the solvers know of H. A subclass gives space() and run().
class HermitianOperator {
 public:
  virtual ~HermitianOperator() = default;

  virtual VectorSpace space() const = 0;
  /// Null if there is none; mixed precision is then double precision.
  virtual const SinglePrecision* single_precision() const { return nullptr; }
  /// An operator that makes that copy on demand says whether it has, and can let it go again. A
  /// set-up then leaves no copy behind that a plan in double precision would not use.
  virtual bool holds_single_precision() const { return true; }
  virtual void drop_single_precision() const {}
  /// Fills x with start vectors for eigensolvers. Throws InputError if it is not in space().
  virtual void randomize(const Field& x, std::uint64_t seed) const;
  /// What a sweep moves through memory, in vectors. It guides the choice of a method. The default
  /// is that of 4D SU(3): in, out twice, and links that weigh two vectors.
  virtual double traffic_per_sweep() const { return 5; }
  /// The most columns that run() gets. An operator that can take a block says more than 1.
  virtual int columns_at_once() const { return 1; }
  /// The work space that a sweep of several columns borrows, such as for their faces.
  virtual double vectors_for_each_column() const { return 0; }
  /// The fewest columns that reach the operator's full speed, which a solver should hand it
  /// together.
  virtual int best_block() const { return 1; }
  /// The most sweeps that run_chain() gets. An operator that can do several in one pass through
  /// memory says more than 1.
  virtual int sweeps_at_once() const { return 1; }

  /// Sweeps every column, and returns the sum of their |out|^2 if that is asked for. Allocates
  /// no field. Throws InputError if the fields are not in space(), differ in columns or overlap,
  /// except that an operator may allow `out` to be `in`.
  double sweep(const Sweep<double>& sweep) const;
  /// The same on single_precision(). Throws InputError if there is none.
  double sweep(const Sweep<float>& sweep) const;
  /// Does what sweep() of each in turn would do, but returns no norm. `progress` hears now and then
  /// how many are done.
  void sweep_chain(const Chain<double>& chain, const std::function<void(int)>& progress = {}) const;
  void sweep_chain(const Chain<float>& chain, const std::function<void(int)>& progress = {}) const;
  /// out = H in for every column, under the same conditions.
  void apply(const Field& out, const Field& in) const { sweep(sweep_into(out).h_times(in)); }

  /// How many vectors H has been applied to.
  long applications() const { return applications_; }
  /// The number of rows, over all ranks.
  double rows() const;

 protected:
  /// For other work of a subclass that costs as much as H.
  void count_applications(int vectors) const { applications_ += vectors; }

 private:
  /// Gets up to columns_at_once() columns, whose shape has been checked.
  virtual double run(const Sweep<double>& sweep) const = 0;
  /// Gets two or more sweeps of one column each, whose shape has been checked.
  virtual void run_chain(const Chain<double>& chain) const {
    for (const Sweep<double>& sweep : chain) run(sweep);
  }
  /// Whether run() leaves zero in the padding of `out`, whatever it held.
  virtual bool writes_padding() const { return false; }

  friend class detail::Held<HermitianOperator>;
  detail::Lifetime lifetime_;
  mutable long applications_ = 0;
};

/// The base for an operator that offers only a product. Its sweeps are not fused, and
/// work in place.
class PlainOperator : public HermitianOperator {
 public:
  /// Allocates one vector. Throws InputError if the lanes do not divide the size, and MemoryError.
  explicit PlainOperator(VectorSpace space) : product_("overlap::plain_operator::product", space) {}
  VectorSpace space() const final { return product_.space(); }

 private:
  /// out = H in, for one column. The two never share memory.
  virtual void multiply(const Field& out, const Field& in) const = 0;
  double run(const Sweep<double>& sweep) const final;

  Field product_;
};

}  // namespace overlap

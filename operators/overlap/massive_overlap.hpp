#pragma once

#include <algorithm>
#include <functional>

#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/operators/overlap/overlap.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/sign/sloppy_sign.hpp>

namespace overlap {

/// out = sign(H) in for each column, off by about `tolerance` |in|; 0 asks for full accuracy. `out`
/// may be `in`. It returns a bound on the relative error, or infinity if it has none.
template <class Real>
using SignProduct = std::function<double(const BasicField<Real>& out, const BasicField<Real>& in,
                                         double tolerance)>;

namespace detail {

constexpr const char* operator_name = "the OverlapOperator of this MassiveOverlap";

/// The single-precision vectors of another H need not be laid out as spinors.
template <class Real>
void require_spinors_in(const OverlapOperator& d) {
  if (std::is_same_v<Real, float> &&
      dynamic_cast<const WilsonOperator*>(&d.sign().kernel()) == nullptr)
    throw InputError("the overlap operator in single precision needs a WilsonOperator as H");
}

template <class Real>
void check_operands(const BasicField<Real>& out, const BasicField<Real>& in, VectorSpace space) {
  ShapeCheck("the overlap operator")
      .in_space({"in", in}, space)
      .alike({"out", out}, {"in", in})
      .apart({"out", out}, {"in", in});
}

}  // namespace detail

/// D(m) = [(1 + m) + (1 - m) gamma5 sign(H)] / 2, over any sign function and in either precision
/// (H. Neuberger, hep-lat/9707022). By the Ginsparg-Wilson relation, on one chirality with
/// projector P,
///
///     D D^dagger = (1 + m) P D P - m.
///
/// Each product takes one sign function for each column, and allocates nothing. `out` and `in` must
/// share no memory. It may be off by `tolerance` |in|, and returns the bound on that.
template <class Real>
class MassiveOverlap {
 public:
  using Number = Real;
  using Vectors = BasicField<Real>;

  /// Refers to `d`, which gives the spinors and H. Single precision needs a WilsonOperator.
  MassiveOverlap(const OverlapOperator& d, double mass, SignProduct<Real> sign)
      : d_(d, detail::operator_name), mass_(mass), sign_(std::move(sign)) {
    detail::require_spinors_in<Real>(d);
  }

  /// The same sign function at another mass.
  MassiveOverlap at(double mass) const { return {overlap(), mass, sign_}; }

  double apply(const Vectors& out, const Vectors& in, double tolerance = 0) const {
    detail::check_operands(out, in, space());
    const double error = apply_sign(out, in, of_sign(), tolerance);
    axpby_chiral(out, {of_one(), of_one()}, in, {of_sign(), -of_sign()});
    return error;
  }

  double apply_adjoint(const Vectors& out, const Vectors& in, double tolerance = 0) const {
    detail::check_operands(out, in, space());
    axpby_chiral(out, {1, -1}, in, {0, 0});
    const double error = apply_sign(out, out, of_sign(), tolerance);
    axpby(out, of_one(), in, of_sign());
    return error;
  }

  /// out = D D^dagger in, on the halves of spinors that have this chirality. `work` has whole
  /// spinors, as many as are to go through the sign function at once, and is left with its result.
  double apply_normal(const Vectors& out, const Vectors& in, int chirality, const Vectors& work,
                      double tolerance = 0) const {
    detail::require_chirality(chirality);
    detail::check_operands(out, in, detail::half_of(space()));
    detail::ShapeCheck("the overlap operator").is_vector({"work", work[0]}, space());
    const int entries = overlap().spinors().entries();
    double error = 0;
    for (int first = 0; first < in.columns(); first += work.columns()) {
      const Vectors wholes = work.slice(0, std::min(work.columns(), in.columns() - first));
      detail::fill_from_half(wholes, in.slice(first, wholes.columns()), chirality, entries);
      error = std::max(error, apply_sign(wholes, wholes, (1 + mass_) * of_sign(), tolerance));
      detail::take_half(out.slice(first, wholes.columns()), wholes, chirality, entries);
    }
    axpby(out, (1 + mass_) * of_one() - mass_, in, (1 + mass_) * of_sign() * chirality);
    return error;
  }

  /// For whole spinors z of this chirality, with a `product` that apply() has made of them. It
  /// turns that into D^dagger z, and z into D D^dagger z.
  void make_adjoint_and_normal(const Vectors& product, const Vectors& z, int chirality) const {
    detail::require_chirality(chirality);
    detail::check_operands(product, z, space());
    axpby_chiral(z, on_chirality(chirality, 1 + mass_), product, on_chirality(chirality, -mass_));
    // D^dagger = gamma5 D gamma5.
    axpby_chiral(product, {1.0 * chirality, -1.0 * chirality}, product, {0, 0});
  }

  double mass() const { return mass_; }
  const SignProduct<Real>& sign() const { return sign_; }
  /// Throws InputError if it is gone.
  const OverlapOperator& overlap() const { return d_.get(); }
  const HermitianOperator& kernel() const { return overlap().sign().kernel(); }
  /// That of whole spinors in this precision.
  VectorSpace space() const { return detail::space_in<Real>(kernel()); }

 private:
  double of_one() const { return (1 + mass_) / 2; }
  double of_sign() const { return (1 - mass_) / 2; }
  /// The sign function, for a product in which it has this factor.
  double apply_sign(const Vectors& out, const Vectors& in, double factor, double tolerance) const {
    const double weight = std::abs(factor);
    const double error = sign_(out, in, tolerance > 0 ? std::min(tolerance / weight, 1.0) : 0);
    return weight > 0 ? weight * error : 0;
  }

  void axpby_chiral(const Vectors& y, SpinorSpace::Chiral a, const Vectors& x,
                    SpinorSpace::Chiral b) const {
    detail::chiral_axpby(y, a, x, b, overlap().spinors().entries());
  }

  detail::Held<OverlapOperator> d_;
  double mass_;
  SignProduct<Real> sign_;
};

/// D(m) on the plan of `d`, with error bounds.
inline MassiveOverlap<double> accurate(const OverlapOperator& d, double mass) {
  return {d, mass,
          [held = detail::Held(d, detail::operator_name)](const Field& out, const Field& in,
                                                          double tolerance) {
            return held.get().apply_sign(out, in, tolerance);
          }};
}

/// D(m) on a cheaper sign function without a bound, for inner solvers. In single precision it holds
/// a copy of the plan's modes, or one block of vectors, and throws InputError unless H is Wilson's.
template <class Real>
MassiveOverlap<Real> sloppy(const OverlapOperator& d, double mass) {
  detail::require_spinors_in<Real>(d);
  return {d, mass,
          [held = detail::Held(d, detail::operator_name),
           sign = std::make_shared<detail::SloppySign<Real>>(d.sign())](
              const BasicField<Real>& out, const BasicField<Real>& in, double tolerance) {
            held.get().count_sign_calls(in.columns());
            if (out.data() != in.data()) copy(out, in);
            sign->apply(held.get().sign(), out, tolerance);
            return HUGE_VAL;
          }};
}

namespace detail {

/// For one column: the sloppy sign function, in the spinor `work`, wherever that is good enough.
template <class Real>
SignProduct<double> cheapest_of(const MassiveOverlap<double>& accurate,
                                const MassiveOverlap<Real>& sloppy, const BasicField<Real>& work) {
  return [=](const Field& out, const Field& in, double tolerance) {
    if (tolerance < tuning::finest_sloppy_sign) return accurate.sign()(out, in, tolerance);
    assign(sloppy.kernel(), work, in);
    sloppy.sign()(work, work, tolerance);
    set_zero(out);
    add(sloppy.kernel(), out, work);
    return HUGE_VAL;
  };
}

}  // namespace detail

}  // namespace overlap

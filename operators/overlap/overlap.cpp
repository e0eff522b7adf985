#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/overlap/overlap.hpp>

namespace overlap {

OverlapOperator::OverlapOperator(SpinorSpace spinors, HeldSign sign)
    : sign_(std::move(sign)), spinors_(std::move(spinors)) {
  const VectorSpace of_h = sign_.get().space();
  if (of_h != spinors_.space())
    throw InputError(
        "OverlapOperator: sign does not act on these spinors; are they of another lattice or "
        "group?");
}

void OverlapOperator::check_product(const Field& out, const Field& in) const {
  detail::ShapeCheck("the overlap operator")
      .in_space({"in", in}, spinors_.space())
      .alike({"out", out}, {"in", in})
      .apart({"out", out}, {"in", in});
}

double OverlapOperator::apply_sign(const Field& out, const Field& in, double tolerance) const {
  const SignReport report = sign().apply(out, in, tolerance);
  if (tolerance == 0) error_bound_ = std::max(error_bound_, report.error_bound);
  count_sign_calls(in.columns());
  return report.error_bound;
}

void OverlapOperator::count_sign_calls(int calls) const {
  report_progress("overlap operator, sign functions", sign_calls_ += calls);
}

void OverlapOperator::apply(const Field& out, const Field& in, double mass) const {
  check_product(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    apply_sign(out[i], in[i]);
    spinors_.chiral_axpby(out[i], {(1 + mass) / 2, (1 + mass) / 2}, in[i],
                          {(1 - mass) / 2, (mass - 1) / 2});
  }
}

void OverlapOperator::apply_adjoint(const Field& out, const Field& in, double mass) const {
  check_product(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    spinors_.chiral_axpby(out[i], {1, -1}, in[i], {0, 0});
    apply_sign(out[i], out[i]);
    axpby(out[i], (1 + mass) / 2, in[i], (1 - mass) / 2);
  }
}

void OverlapOperator::apply_normal(const Field& out, const Field& in, double mass) const {
  check_product(out, in);
  if (between_.columns() == 0) between_ = spinors_.make("overlap::normal::between");
  for (int i = 0; i < in.columns(); ++i) {
    apply_adjoint(between_, in[i], mass);
    apply(out[i], between_, mass);
  }
}

void OverlapOperator::apply_normal_chiral(const Field& out, const Field& in, int chirality,
                                          double mass, double tolerance) const {
  if (chirality != 1 && chirality != -1)
    throw InputError("chirality must be 1 or -1, but is " + std::to_string(chirality));
  check_product(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    apply_sign(out[i], in[i], 2 * tolerance);
    spinors_.chiral_axpby(out[i], on_chirality(chirality, (1 + mass * mass) / 2), in[i],
                          on_chirality(chirality, chirality * (1 - mass * mass) / 2));
  }
}

}  // namespace overlap

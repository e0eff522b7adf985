#include <algorithm>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/overlap/massive_overlap.hpp>

namespace overlap {

OverlapOperator::OverlapOperator(SpinorSpace spinors, HeldSign sign)
    : sign_(std::move(sign)), spinors_(std::move(spinors)) {
  const VectorSpace of_h = sign_.get().space();
  if (of_h != spinors_.space())
    throw InputError(
        "OverlapOperator: sign does not act on these spinors; are they of another lattice or "
        "group?");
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
  accurate(*this, mass).apply(out, in);
}

void OverlapOperator::apply_adjoint(const Field& out, const Field& in, double mass) const {
  accurate(*this, mass).apply_adjoint(out, in);
}

}  // namespace overlap

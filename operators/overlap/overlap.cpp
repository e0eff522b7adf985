#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/overlap/overlap.hpp>

namespace overlap {
namespace {

void require_distinct(const Field& out, const Field& in) {
  if (out.data() == in.data() || out.columns() != in.columns()) {
    throw InputError("the overlap operator needs a result of its own for each source");
  }
}

}  // namespace

void OverlapOperator::apply_sign(const Field& out, const Field& in, double tolerance) const {
  const SignReport report = sign_.apply(out, in, tolerance);
  if (tolerance == 0) error_bound_ = std::max(error_bound_, report.error_bound);
  report_progress("overlap operator, sign functions", ++sign_calls_);
}

void OverlapOperator::apply(const Field& out, const Field& in, double mass) const {
  require_distinct(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    apply_sign(out[i], in[i]);
    spinors_.chiral_axpby(out[i], {(1 + mass) / 2, (1 + mass) / 2}, in[i],
                          {(1 - mass) / 2, (mass - 1) / 2});
  }
}

void OverlapOperator::apply_adjoint(const Field& out, const Field& in, double mass) const {
  require_distinct(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    spinors_.chiral_axpby(out[i], {1, -1}, in[i], {0, 0});
    apply_sign(out[i], out[i]);
    axpby(out[i], (1 + mass) / 2, in[i], (1 - mass) / 2);
  }
}

void OverlapOperator::apply_normal(const Field& out, const Field& in, double mass) const {
  require_distinct(out, in);
  if (between_.columns() == 0) between_ = spinors_.make("overlap::normal::between");
  for (int i = 0; i < in.columns(); ++i) {
    apply_adjoint(between_, in[i], mass);
    apply(out[i], between_, mass);
  }
}

void OverlapOperator::apply_normal_chiral(const Field& out, const Field& in, int chirality,
                                          double mass, double tolerance) const {
  require_distinct(out, in);
  for (int i = 0; i < in.columns(); ++i) {
    apply_sign(out[i], in[i], 2 * tolerance);
    spinors_.chiral_axpby(out[i], on_chirality(chirality, (1 + mass * mass) / 2), in[i],
                          on_chirality(chirality, chirality * (1 - mass * mass) / 2));
  }
}

}  // namespace overlap

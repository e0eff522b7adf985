// OverlapOperator's products with D D^dagger on whole spinors.
#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/operators/overlap/massive_overlap.hpp>

namespace overlap {

void OverlapOperator::apply_normal(const Field& out, const Field& in, double mass) const {
  detail::ShapeCheck("the overlap operator")
      .in_space({"in", in}, spinors_.space())
      .alike({"out", out}, {"in", in})
      .apart({"out", out}, {"in", in});
  if (between_.columns() == 0) between_ = spinors_.make("overlap::normal::between");
  for (int i = 0; i < in.columns(); ++i) {
    apply_adjoint(between_, in[i], mass);
    apply(out[i], between_, mass);
  }
}

void OverlapOperator::apply_normal_chiral(const Field& out, const Field& in, int chirality,
                                          double mass, double tolerance) const {
  detail::require_chirality(chirality);
  accurate(*this, mass).apply(out, in, tolerance / (1 + std::abs(mass)));
  spinors_.chiral_axpby(out, on_chirality(chirality, -mass), in, on_chirality(chirality, 1 + mass));
}

}  // namespace overlap

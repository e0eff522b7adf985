#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/detail/sweep_columns.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {

void HermitianOperator::randomize(const Field& x, std::uint64_t seed) const {
  detail::ShapeCheck("randomize").in_space({"x", x}, space());
  fill_noise(x, seed);
}

double HermitianOperator::sweep(const Sweep<double>& sweep) const {
  return detail::sweep_columns(sweep, space(), columns_at_once(), [&](const Sweep<double>& block) {
    applications_ += block.in.columns();
    if (block.b == 0 && block.out.data() != block.in.data() && !writes_padding())
      detail::clear_padding(block.out);
    return run(block);
  });
}

double HermitianOperator::sweep(const Sweep<float>& sweep) const {
  const SinglePrecision* const single = single_precision();
  if (single == nullptr) throw InputError("this operator cannot sweep in single precision");
  return detail::sweep_columns(sweep, single->space(), single->columns_at_once(),
                               [&](const Sweep<float>& block) {
                                 applications_ += block.in.columns();
                                 return single->sweep(block);
                               });
}

double HermitianOperator::rows() const { return ranks::sum(static_cast<double>(space().size)); }

double PlainOperator::run(const Sweep<double>& sweep) const {
  multiply(product_, sweep.in);
  if (sweep.sum != nullptr && sweep.b != 0) axpby(*sweep.sum, sweep.of_old, sweep.out, 1);
  axpby(sweep.out, sweep.a, product_, sweep.b);
  if (sweep.sum != nullptr) axpby(*sweep.sum, sweep.of_new, sweep.out, 1);
  return sweep.with_norm2 ? norm2(sweep.out) : 0;
}

}  // namespace overlap

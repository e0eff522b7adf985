#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/detail/split_chain.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {
namespace {

const SinglePrecision& single_precision_of(const HermitianOperator& h) {
  const SinglePrecision* const single = h.single_precision();
  if (single == nullptr) throw InputError("this operator cannot sweep in single precision");
  return *single;
}

}  // namespace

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
  const SinglePrecision& single = single_precision_of(*this);
  return detail::sweep_columns(sweep, single.space(), single.columns_at_once(),
                               [&](const Sweep<float>& block) {
                                 applications_ += block.in.columns();
                                 return single.sweep(block);
                               });
}

void HermitianOperator::sweep_chain(const Chain<double>& chain,
                                    const std::function<void(int)>& progress) const {
  // Padding would have to be cleared between the sweeps.
  const int at_once = space().is_padded() && !writes_padding() ? 1 : sweeps_at_once();
  detail::split_chain(
      chain, space(), at_once, [&](const Sweep<double>& alone) { sweep(alone); },
      [&](const Chain<double>& part) {
        applications_ += static_cast<long>(part.size());
        run_chain(part);
      },
      progress);
}

void HermitianOperator::sweep_chain(const Chain<float>& chain,
                                    const std::function<void(int)>& progress) const {
  const SinglePrecision& single = single_precision_of(*this);
  detail::split_chain(
      chain, single.space(), single.sweeps_at_once(),
      [&](const Sweep<float>& alone) { sweep(alone); },
      [&](const Chain<float>& part) {
        applications_ += static_cast<long>(part.size());
        single.run_chain(part);
      },
      progress);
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

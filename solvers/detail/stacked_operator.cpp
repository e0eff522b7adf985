#include <overlap/solvers/detail/stacked_operator.hpp>

namespace overlap::detail {
namespace {

VectorSpace stack_of(VectorSpace space, int columns) {
  space.size *= columns;
  return space;
}

template <class Real>
double sweep_unstacked(const HermitianOperator& h, const Sweep<Real>& sweep, VectorSpace column) {
  using Columns = BasicField<Real>;
  const Columns sum = sweep.sum != nullptr ? Columns::inside(*sweep.sum, column) : Columns();
  return h.sweep(Sweep<Real>{Columns::inside(sweep.out, column), sweep.a,
                             Columns::inside(sweep.in, column), sweep.b, sweep.with_norm2,
                             sweep.sum != nullptr ? &sum : nullptr, sweep.of_new, sweep.of_old});
}

}  // namespace

VectorSpace StackedOperator::space() const { return stack_of(h_.space(), columns_); }

const SinglePrecision* StackedOperator::single_precision() const {
  return h_.single_precision() != nullptr ? &single_ : nullptr;
}

double StackedOperator::run(const Sweep<double>& sweep) const {
  return sweep_unstacked(h_, sweep, h_.space());
}

VectorSpace StackedOperator::Single::space() const {
  return stack_of(h_.single_precision()->space(), columns_);
}

double StackedOperator::Single::sweep(const Sweep<float>& sweep) const {
  return sweep_unstacked(h_, sweep, h_.single_precision()->space());
}

void StackedOperator::Single::narrow(const SingleField& to, const Field& from) const {
  const SinglePrecision& single = *h_.single_precision();
  for (int i = 0; i < columns_; ++i)
    single.narrow(SingleField::inside(to, single.space())[i], Field::inside(from, h_.space())[i]);
}

void StackedOperator::Single::add_widened(const Field& to, const SingleField& from) const {
  const SinglePrecision& single = *h_.single_precision();
  for (int i = 0; i < columns_; ++i)
    single.add_widened(Field::inside(to, h_.space())[i],
                       SingleField::inside(from, single.space())[i]);
}

}  // namespace overlap::detail

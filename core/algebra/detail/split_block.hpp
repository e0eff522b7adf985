#pragma once

#include <algorithm>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/fields/field.hpp>

namespace overlap::detail {

/// The columns of two fields of one space, as one block. A search keeps its result in the head, and
/// can then free the tail without a copy.
template <class Real>
struct SplitBlock {
  BasicField<Real> head, tail;

  int columns() const { return head.columns() + tail.columns(); }
  std::size_t bytes() const { return head.bytes() + tail.bytes(); }
  VectorSpace space() const { return head.columns() > 0 ? head.space() : tail.space(); }
  BasicField<Real> operator[](int column) const {
    return column < head.columns() ? head[column] : tail[column - head.columns()];
  }
  /// Its head is empty only if its tail is too.
  SplitBlock slice(int first, int count) const {
    if (first >= head.columns()) return {tail.slice(first - head.columns(), count), {}};
    const int in_head = std::min(count, head.columns() - first);
    return {head.slice(first, in_head), tail.slice(0, count - in_head)};
  }
};

/// Takes the parts along an orthonormal basis out of x, and returns them.
template <class Real>
Matrix project_out(const BasicField<Real>& x, const SplitBlock<Real>& basis);

// As those of block_algebra.hpp.

template <class Real>
Matrix inner_products_split(const SplitBlock<Real>& a, const BasicField<Real>& b);
template <class Real>
void rotate_split(const SplitBlock<Real>& basis, const Matrix& coefficients);
template <class Real>
bool orthonormalise_split(const BasicField<Real>& v, const SplitBlock<Real>& basis);

}  // namespace overlap::detail

#pragma once

#include <overlap/core/algebra/detail/split_block.hpp>

// Block products by Kokkos Kernels' GEMM. In the GPU layout, a block of n complex vectors is a real
// matrix of 2n columns, with real and imaginary parts in turn.
namespace overlap::detail {

/// Whether a product of so many columns with so many should go this way. That takes a vendor's
/// BLAS, and a width at which our own kernels would read the columns many times.
bool suits_gemm(std::size_t rows, int left_columns, int right_columns);

/// This rank's share of a^dagger b.
template <class Real>
Matrix gemm_inner_products(const BasicField<Real>& a, const BasicField<Real>& b);

/// out = factor basis coefficients, plus what `out` held if `adds`. `out` may be a part of `basis`.
template <class Real>
void gemm_combination(const SplitBlock<Real>& out, const SplitBlock<Real>& basis,
                      const Matrix& coefficients, double factor, bool adds);

}  // namespace overlap::detail

#pragma once

#include <vector>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/fields/spinors.hpp>

namespace overlap::detail {

/// For each time slice, the sum over its sites and colours of exp(-i p.x) conj(v_i(x, s)) v_j(x,
/// s'), from which any gamma matrix between the vectors follows. Rows and columns count
/// [vector][spin] through the blocks, which hold spinors or halves of them.
///
/// Bands of a slice are copied so that each spin is a column, and go through the block product.
/// They take about one spinor. Collective.
std::vector<Matrix> slice_products(const SpinorSpace& spinors, const std::vector<Field>& blocks,
                                   const Coordinates& momentum);

}  // namespace overlap::detail

#pragma once

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {

/// Tries an operator of your own on two random vectors, which takes four of work space. Throws
/// InputError if its anti-Hermitian part is above both `tolerance` and rounding, relative to H.
void require_hermitian(const HermitianOperator& h, double tolerance);

}  // namespace overlap

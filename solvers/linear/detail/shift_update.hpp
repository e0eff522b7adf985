#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>

namespace overlap::detail {

struct ShiftStep {
  double to_x, keep;
};

/// For each shift s in one sweep: x_s += to_x p_s, then p_s <- r + keep p_s.
/// If x has one column, all shifts add to it.
template <class Real>
void update_shifts(const BasicField<Real>& x, const BasicField<Real>& p, const BasicField<Real>& r,
                   const std::vector<ShiftStep>& steps);

}  // namespace overlap::detail

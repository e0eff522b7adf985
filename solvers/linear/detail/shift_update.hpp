#pragma once

#include <utility>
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

/// So many iterations can share one pass through x and p. The factors of the most fill a CPU's
/// registers, and the arguments of a GPU's kernel.
constexpr int most_delayed = 6, fewest_delayed = 3;

/// The kernel of the most, for timing it: the same step that many times, with the last columns of p
/// as the earlier residuals.
void update_shifts_delayed(const Field& x, const Field& p, const Field& r,
                           const std::vector<ShiftStep>& steps);

/// If so many shifts have been dropped.
constexpr int iterations_at_once(int dropped) {
  return dropped + 1 >= most_delayed     ? most_delayed
         : dropped + 1 >= fewest_delayed ? fewest_delayed
                                         : 1;
}

/// update_shifts(), put off for some iterations once there is room to keep their residuals. That
/// room is the last columns of p, whose shifts have been dropped. So it takes no more memory.
template <class Real>
class DelayedShifts {
 public:
  DelayedShifts(BasicField<Real> x, BasicField<Real> p) : x_(std::move(x)), p_(std::move(p)) {}

  /// No call has more steps than the one before.
  void update(const BasicField<Real>& r, const std::vector<ShiftStep>& steps);
  /// Brings x and the live p up to date.
  void catch_up();

 private:
  BasicField<Real> kept() const;

  BasicField<Real> x_, p_;
  std::vector<std::vector<ShiftStep>> waiting_;
  int at_once_ = 1;
};

/// The vectors that it moves through memory in an iteration, if all shifts add to one x.
inline double traffic_of_shifts(int live, int poles) {
  const double at_once = iterations_at_once(poles - live);
  return (2 * live + 3 * at_once) / at_once;
}

}  // namespace overlap::detail

#pragma once

#include <utility>
#include <vector>

namespace overlap::detail {

/// What m steps of Lanczos on H^2 have learnt, as the 2m - 1 entries beside the zero diagonal of a
/// tridiagonal matrix. Its eigenvalues are plus and minus the Ritz values of |H|, which keep their
/// relative accuracy however small they are.
struct ZeroDiagonal {
  std::vector<double> beside;

  /// How many Ritz values lie below x > 0.
  int count_below(double x) const;
  int count() const { return static_cast<int>(beside.size() + 1) / 2; }
  /// Ascending, from 0.
  double ritz_value(int number) const;
  /// The same within `precision`, which is quicker. `bracket` must hold it.
  double ritz_value(int number, std::pair<double, double> bracket, double precision) const;

  /// For x outside the Ritz values: a bound on the start vector's squared share in all eigenvalues
  /// beyond x (the Christoffel function). `next` is the entry that would follow.
  double weight_beyond(double x, double next) const;
  /// The start vector's squared share in the Ritz values within about `width` of x.
  double weight_around(double x, double width) const;
};

}  // namespace overlap::detail

#pragma once

#include <string>
#include <vector>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/linear/detail/line_a.hpp>

namespace overlap::detail {

/// Bounds the error of an iteration for sign(H) b without trusting the lower end of its range.
///
/// Line (A) with the shift -x^2 gives 1 / p(x^2), for the polynomial with r = p(H^2) b. So the part
/// of b at an eigenvalue x below the range is at most zeta(x) |r|, and f misses its sign by 1 -
/// f(x).
class RangeWatch {
 public:
  RangeWatch(const Rational& f, Interval range);

  /// Throws AccuracyError once a Ritz value lies below the range.
  void advance(double alpha, double beta);
  /// Bounds |y - sign(H) b| - f.error |b|, over |r|.
  double error_per_residual() const;

 private:
  /// From one x to the next, zeta is largest at the upper end, and the miss at the lower.
  struct Cell {
    double upper, miss, zeta = 1;
    LineA line{};
  };

  std::vector<Cell> cells_;
  double largest_f_;
};

/// Throws AccuracyError. `finding` ends the sentence "the range that was given is wrong: ...".
[[noreturn]] void refuse_range(const std::string& finding);

}  // namespace overlap::detail

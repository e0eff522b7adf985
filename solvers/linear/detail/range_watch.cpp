#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/linear/detail/range_watch.hpp>

namespace overlap::detail {

RangeWatch::RangeWatch(const Rational& f, Interval range) : largest_f_(1 + f.error) {
  // log zeta follows a quarter circle, and so changes by about 1 in each of these steps.
  constexpr int cells = 32;
  const auto edge = [&](int i) { return range.low * std::sin(std::acos(0.0) * i / cells); };
  for (int i = 0; i < cells; ++i)
    cells_.push_back({edge(i + 1), std::max(0.0, 1 - f.error - f(edge(i)))});
}

void RangeWatch::advance(double alpha, double beta) {
  for (Cell& cell : cells_) {
    const double q = cell.line.advance(-cell.upper * cell.upper, alpha, beta);
    if (q < 0) refuse_range(fmt::format("|H| has an eigenvalue below {:.4g}", cell.upper));
    cell.zeta *= q;
  }
}

double RangeWatch::error_per_residual() const {
  // The iteration leaves at most f(x) of the residual in the result, and the miss is 1 - f(x).
  double beyond_f = 0;
  for (const Cell& cell : cells_) beyond_f = std::max(beyond_f, (cell.zeta - 1) * cell.miss);
  return largest_f_ + beyond_f;
}

void refuse_range(const std::string& finding) {
  throw AccuracyError("the range that was given is wrong: " + finding +
                      "; correct sign.range, or leave it out");
}

}  // namespace overlap::detail

#include <cmath>

#include <fmt/core.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/eigen/detail/tridiagonal.hpp>
#include <overlap/solvers/eigen/spectral_range.hpp>

namespace overlap {
namespace {

/// The sweeps grow only as its logarithm, so it can be far rarer than any other failure.
constexpr double chance_of_a_miss = 1e-6;
/// A margin costs a polynomial that share of its degree. The lower end converges slowly, so it gets
/// the wider one.
constexpr double widest_margin_below = 0.9;
constexpr double widest_margin_above = 1.01;
/// While rows x sweeps is below this, which takes about a second, the ends are converged beyond
/// what a solve needs.
constexpr double cheap_work = 1e8;
/// The sweeps grow as lambda_max / lambda_min, and a solve would need as many.
constexpr std::size_t most_lanczos_sweeps = 1000000;

/// The point between `ritz` and `far` that is nearest to `ritz` with no weight to speak
/// of beyond it.
double nearest_safe_end(const detail::ZeroDiagonal& t, double next, double negligible, double ritz,
                        double far) {
  // Ten halvings leave a thousandth of the margin, which no solve would notice.
  double near = ritz + 1e-3 * (far - ritz);
  for (int i = 0; i < 10; ++i) {
    const double middle = (near + far) / 2;
    (t.weight_beyond(middle, next) < negligible ? far : near) = middle;
  }
  return far;
}

}  // namespace

void require_regular(double lambda_min, double lambda_max) {
  // Nearer to zero, rounding alone would make an error of 1e-6 in sign(H).
  if (lambda_min > 1e-10 * lambda_max) return;
  throw AccuracyError(fmt::format(
      "H is singular: it has an eigenvalue of size {:.1e} or less, whose sign is not defined. "
      "Change kappa or the boundary conditions",
      lambda_min));
}

SpectralRange find_spectral_range(const HermitianOperator& h, Ends ends) {
  const Field work("overlap::range::lanczos", h.space(), spectral_range_vectors);
  Field current = work[0];
  Field previous = work[1];
  h.randomize(current, 0);
  double length = norm(current);
  double of_previous = 0;
  const auto advance = [&] {
    const double entry = std::sqrt(h.sweep(
        sweep_into(previous).h_times(current, 1 / length).plus_old(of_previous).returning_norm2()));
    if (!std::isfinite(entry))
      throw InputError("H gives NaN or infinity; check the links and kappa");
    of_previous = -entry / length;
    length = entry;
    std::swap(current, previous);
    return entry;
  };

  const double rows = h.rows();
  const double negligible = chance_of_a_miss / rows;
  const bool lower_too = ends == Ends::both;
  detail::ZeroDiagonal t;
  Interval before{};
  for (std::size_t check_at = 16; t.beside.size() < most_lanczos_sweeps;) {
    t.beside.push_back(advance());
    require_regular(t.beside.back(), t.beside.front());
    const double next = advance();
    // Only rounding is left once the Krylov space is invariant.
    const bool exhausted = next < 1e-13 * t.beside.front();
    if (exhausted || t.beside.size() > check_at) {
      check_at +=
          2 + check_at / 25;  // a check costs O(steps); this wastes at most 4% of the sweeps
      const Interval found{t.ritz_value(0), t.ritz_value(t.count() - 1)};
      if (lower_too) require_regular(found.low, found.high);
      const Interval widest{found.low * widest_margin_below, found.high * widest_margin_above};
      const bool safe = t.weight_beyond(widest.high, next) < negligible &&
                        (!lower_too || t.weight_beyond(widest.low, next) < negligible);
      const bool settled = found.high - before.high < 1e-12 * found.high &&
                           (!lower_too || before.low - found.low < 1e-12 * found.low);
      if (exhausted ||
          (safe && (settled || rows * static_cast<double>(t.beside.size()) > cheap_work))) {
        return {found,
                {lower_too ? nearest_safe_end(t, next, negligible, found.low, widest.low) : 0,
                 nearest_safe_end(t, next, negligible, found.high, widest.high)}};
      }
      before = found;
    }
    t.beside.push_back(next);
    report_progress("spectral range", t.count());
  }
  throw AccuracyError(
      "the spectral range of H did not converge; H is too nearly singular without deflation");
}

}  // namespace overlap

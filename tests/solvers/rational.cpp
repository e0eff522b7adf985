#include <overlap/solvers/approximation/rational.hpp>

#include "support/catch.hpp"

namespace overlap::test {
namespace {

/// The least and the largest of f - 1 on a fine grid.
Interval deviations(const Rational& f, Interval range) {
  Interval found{1, -1};
  for (int i = 0; i <= 4000; ++i) {
    const double deviation = f(range.low * std::pow(range.condition(), i / 4000.0)) - 1;
    found = {std::min(found.low, deviation), std::max(found.high, deviation)};
  }
  return found;
}

}  // namespace

TEST_CASE("Zolotarev's errors are the published ones") {
  CHECK(zolotarev(12, {0.02, 2.7}, false).error == Approx(2.671115e-8).epsilon(1e-6));
  CHECK(zolotarev(6, {0.6644543, 2.7}, false).error == Approx(2.123377e-9).epsilon(1e-6));
}

TEST_CASE("Each approximation has the error that it states") {
  for (const double low : {1.5, 0.1, 1e-3, 1e-6, 1e-9}) {
    for (const int poles : {1, 5, 24, 60}) {
      const Interval range{low, 2.5};
      CAPTURE(low, poles);
      const Rational minimax = zolotarev(poles, range, false);
      CHECK(deviations(minimax, range).low == Approx(-minimax.error).margin(3e-15));
      CHECK(deviations(minimax, range).high == Approx(minimax.error).epsilon(1e-2).margin(3e-15));
      for (const Rational& inside : {zolotarev(poles, range, true), polar(poles, 1, range),
                                     polar(poles, std::sqrt(2.5 * low), range)}) {
        CHECK(deviations(inside, range).low == Approx(-inside.error).margin(3e-15));
        CHECK(deviations(inside, range).high < 3e-15);
      }
    }
    const Interval exact = deviations(exact_quadrature({low, 2.5}), {low, 2.5});
    CHECK(std::max(-exact.low, exact.high) < 3e-15);
  }
}

}  // namespace overlap::test

#include <random>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace overlap::test {
namespace {

/// Random steps of so many shifts, of which some are dropped on the way. Each vector is a multiple
/// of one spinor, so that plain numbers can follow them.
template <class Real>
void check_delayed_shifts(const WilsonOperator& h, int poles, int sums, std::mt19937& random) {
  const BasicField<Real> work("test", detail::space_in<Real>(h), 2 + poles + sums);
  const BasicField<Real> unit = work[0];
  const BasicField<Real> r = work[1];
  const BasicField<Real> p = work.slice(2, poles);
  const BasicField<Real> x = work.slice(2 + poles, sums);
  detail::randomize(h, unit, 1);
  for (int s = 0; s < poles; ++s) copy(p[s], unit);
  std::vector<double> of_p(poles, 1);
  std::vector<double> of_x(sums);

  std::uniform_real_distribution<double> factor(0.2, 1);
  detail::DelayedShifts<Real> updates(x, p);
  int live = poles;
  for (int k = 0, count = 19 + poles % 6; k < count; ++k) {
    const double of_r = factor(random);
    axpby(r, of_r, unit, 0);
    std::vector<detail::ShiftStep> steps(live);
    for (int s = 0; s < live; ++s) {
      steps[s] = {factor(random), factor(random)};
      of_x[s % sums] += steps[s].to_x * of_p[s];
      of_p[s] = of_r + steps[s].keep * of_p[s];
    }
    updates.update(r, steps);
    if (k % 2 == 0) live = std::max(1, live - 1);
  }
  updates.catch_up();

  const auto check = [&](const BasicField<Real>& found, double expected) {
    axpby(found, -1, unit, 1 / expected);
    CHECK(column_norms(found)[0] <
          20 * std::numeric_limits<Real>::epsilon() * column_norms(unit)[0]);
  };
  for (int s = 0; s < sums; ++s) check(x[s], of_x[s]);
  for (int s = 0; s < live; ++s) check(p[s], of_p[s]);
}

}  // namespace

TEST_CASE("Shifts that are put off for some iterations come to the same") {
  std::mt19937 random(3);  // NOLINT(cert-msc32-c,cert-msc51-cpp): seeded on purpose
  const WilsonOperator h(GaugeField(Lattice({3, 5}), 1));
  for (const int poles : {1, 3, 8, 40}) {
    CAPTURE(poles);
    for (const int sums : {1, poles}) {
      check_delayed_shifts<double>(h, poles, sums, random);
      check_delayed_shifts<float>(h, poles, sums, random);
    }
  }
}

}  // namespace overlap::test

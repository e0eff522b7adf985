#include <overlap/operators/overlap/inner/wilson_preconditioner.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/small_cache.hpp"

namespace overlap::test {
namespace {

template <class Real>
Vector array_of(const WilsonOperator& h, const BasicField<Real>& x) {
  const Field whole = h.spinors().make("test");
  detail::add(h, whole, x);
  return h.spinors().to_array(whole);
}

/// Against whole sweeps, of which only the sites of one parity are taken.
template <class Real>
void check_half_sweeps(const WilsonOperator& h, int count) {
  const SpinorSpace spinors = h.spinors();
  const BasicField<Real> work("test", detail::space_in<Real>(h), 2);
  const BasicField<Real> v = work[0];
  const BasicField<Real> sum = work[1];
  detail::randomize(h, v, 1);
  Vector expected = array_of(h, v);
  Vector expected_sum(expected.size());
  Chain<Real> chain;
  const Field in = spinors.make("test");
  const Field out = spinors.make("test");
  for (int k = 0; k < count; ++k) {
    chain.push_back(sweep_into(v).h_times(v, 0.7).plus_old(-0.5).adding_to(sum, 0.3, 0.2));
    spinors.from_array(in, expected);
    h.sweep_hopping(sweep_into(out).h_times(in));
    const Vector hopped = spinors.to_array(out);
    for (std::size_t i = 0; i < expected.size(); ++i) {
      const Coordinates site = site_at(i / spinors.entries(), spinors.lattice().global());
      if ((site[0] + site[1] + site[2] + site[3]) % 2 != k % 2) continue;
      const Complex next = 0.7 * hopped[i] - 0.5 * expected[i];
      expected_sum[i] += 0.3 * next + 0.2 * std::exchange(expected[i], next);
    }
  }
  const long before = h.applications();
  h.sweep_hopping_halves(chain);
  CHECK(h.applications() - before == (count + 1) / 2);
  const double rounding = 20 * std::numeric_limits<Real>::epsilon();
  CHECK(relative_distance(array_of(h, v), expected) < rounding);
  CHECK(relative_distance(array_of(h, sum), expected_sum) < rounding);
}

/// Returns the sweeps that it has taken. The series is so long that only its soft end is left.
template <class Real>
long check_wilson_inverse(const WilsonOperator& h, int degree) {
  constexpr double mass = 0.6;
  const HoppingEllipse ellipse{1, 2.1};
  const BasicField<Real> work("test", detail::space_in<Real>(h), 2);
  detail::randomize(h, work[0], 1);
  const long before = h.applications();
  wilson_preconditioner<Real>(h, ellipse, mass, degree)(work[1], work[0]);

  // (pole - M) (out - in / 2) is a multiple of in, and M = 1 - gamma5 H.
  const Vector in = array_of(h, work[0]);
  Vector x = array_of(h, work[1]);
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = (x[i] - in[i] / 2.0) * (1 - mass) / (2 * (ellipse.edge - 1));
  Vector image = times(dense_wilson(h.gauge(), h.parameters()), x);
  const double pole = ellipse.edge + 2 * (ellipse.edge - 1) * mass / (1 - mass);
  const std::size_t half = h.spinors().entries() / 2;
  for (std::size_t i = 0; i < x.size(); ++i)
    image[i] = (pole - 1) * x[i] + (i / half % 2 == 0 ? image[i] : -image[i]);
  CHECK(relative_distance(image, in) < 1e-4);
  return h.applications() - before;
}

}  // namespace

TEST_CASE("Half sweeps write the sites of one parity and leave the others", "[slow]") {
  SKIP_UNLESS(!backend().site_fastest, "this layout has no half sweeps");
  int turn = 0;
  for (const std::vector<int>& extents :
       {std::vector{8, 8}, {512, 64}, {4, 8, 12}, {16, 16, 48}, {4, 4, 4, 4}, {8, 8, 8, 48}}) {
    CAPTURE(extents);
    const GaugeField gauge = rough_field(extents, 1 + turn % 3);
    // The long lattices then go as a wavefront.
    const SmallCache cache(gauge, 0.25);
    WilsonParameters parameters = WilsonParameters::defaults(gauge.lattice().dimensions());
    parameters.twist[0] = ++turn % 3 == 0 ? 0.3 : 0;
    const WilsonOperator h(gauge, parameters);
    check_half_sweeps<double>(h, 9);
    check_half_sweeps<float>(h, 10);
  }
}

TEST_CASE("Half sweeps are refused where even sites have even neighbours") {
  const WilsonParameters plain = WilsonParameters::defaults(2);
  for (const WilsonOperator& h :
       {WilsonOperator(rough_field({8, 9}, 1)),
        WilsonOperator(rough_field({8, 8}, 1), with_clover_and_twists(plain, 1))}) {
    CHECK_FALSE(h.has_half_sweeps<float>());
    const Field v = h.spinors().make("test");
    CHECK_THROWS_WITH(h.sweep_hopping_halves(Chain<double>{sweep_into(v).h_times(v)}),
                      says("no half sweeps"));
  }
}

TEST_CASE("The Wilson series is the inverse in whole sweeps and in halves") {
  const WilsonOperator even(rough_field({8, 8}, 1, 4));
  const WilsonOperator odd(rough_field({5, 4}, 2, 4));
  const bool has_halves = !backend().site_fastest;
  CHECK(check_wilson_inverse<double>(even, 39) == (has_halves ? 21 : 39));
  CHECK(check_wilson_inverse<float>(even, 42) == (has_halves ? 22 : 42));
  CHECK(check_wilson_inverse<float>(odd, 40) == 40);
}

}  // namespace overlap::test

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/inner/coarse_space.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/solves.hpp"

namespace overlap::test {
namespace {

SolverSettings choosing() {
  SolverSettings settings;
  settings.chooses_deflation = true;
  return settings;
}

/// After a step with M = 1, the dense D leaves a residual without any part in the space.
template <class Real>
void check_coarse_step(const WilsonOperator& h, int count, double mass, double accuracy) {
  const SpinorSpace spinors = h.spinors();
  const OverlapOperator overlap = overlap_with(h, Method::chebyshev);
  const MassiveOverlap<Real> d = sloppy<Real>(overlap, 1e-4);
  const CoarseSpace<Real> coarse;
  const Field given = spinors.make("test", count);
  const BasicField<Real> work("test", d.space(), 2);
  for (int i = 0; i < count; ++i) {
    spinors.fill_random(given[i], 10 + i);
    // The two chiralities fill their blocks at different paces.
    if (i % 3 == 1) spinors.chiral_axpby(given[i], {0, 1}, given[i], {0, 0});
    detail::assign(h, work[0], given[i]);
    CHECK(coarse.extend(d, work[0]));
  }
  CHECK(coarse.size() == 2 * count - (count + 1) / 3);

  const Field r = random_spinor(spinors);
  detail::assign(h, work[0], r);
  const Preconditioner<Real> one = [](const auto& out, const auto& in) { copy(out, in); };
  two_level(coarse, mass, one)(work[1], work[0]);
  const Field left = spinors.make("test");
  detail::add(h, left, work[1]);
  spinors.from_array(left, times(dense_overlap(h, mass), spinors.to_array(left)));
  axpby(left, 1, r, -1);
  CHECK(norm(left) > 0.1 * norm(r));
  for (const int chirality : {1, -1}) {
    const Field part = spinors.make("test");
    spinors.chiral_axpby(part, on_chirality(chirality), left, {0, 0});
    CHECK(frobenius_norm(inner_products(given, part)) < accuracy * norm(given[0]) * norm(r));
  }
}

}  // namespace

TEST_CASE("A coarse space solves for its own part of the residual at any mass") {
  const WilsonOperator h(rough_field({4, 6}, 2, 6));
  for (const double mass : {0.001, 0.4}) {
    check_coarse_step<float>(h, 7, mass, 1e-4);
    check_coarse_step<double>(h, 1, mass, 1e-4);
  }
}

TEST_CASE("A coarse space takes only what is new, and keeps within its memory") {
  const WilsonOperator h(rough_field({4, 4}, 2, 6));
  const OverlapOperator overlap = overlap_with(h, Method::chebyshev);
  const MassiveOverlap<double> d = sloppy<double>(overlap, 0.1);
  const CoarseSpace<double> coarse;
  const Field x = h.spinors().make("test");
  const auto extend = [&](int seed, double factor, double most) {
    h.spinors().fill_random(x, seed);
    scale(x, factor);
    return coarse.extend(d, x, most);
  };
  const std::size_t before = memory::bytes_held();
  CHECK_FALSE(extend(1, 1, 12));
  CHECK_FALSE(extend(1, 0, 13));
  CHECK_FALSE(extend(1, NAN, 13));
  CHECK(extend(1, 1, 13));
  CHECK_FALSE(extend(1, -3, 13));
  for (int seed = 2; seed < 8; ++seed) CHECK(extend(seed, 1, 18) == (seed <= 4));
  CHECK(coarse.size() == 8);
  CHECK(memory::bytes_held() - before == 13 * x.bytes());
  CHECK(coarse.bytes() == 13.0 * static_cast<double>(x.bytes()));
  CHECK(coarse.serves(0.5));
  CHECK_FALSE(coarse.serves(1e-3));
  CHECK_THROWS_AS(coarse.correct(Field("test", h.spinors().half_space()), x, 0.1), InputError);
  coarse.clear();
  CHECK(memory::bytes_held() == before);
}

TEST_CASE("Light masses on zero modes get a coarse space and no search for modes", "[slow]") {
  const WilsonOperator h(u1_field_of_charge(16, 3, 0.6, 1));
  const OverlapOperator d = overlap_with(h, Method::chebyshev);
  const Field b = point_sources(h, 8);
  const auto sweeps_with = [&](double mass, const SolverSettings& settings) {
    const long start = h.applications();
    const Solutions found = solve(d, b, {mass}, settings);
    const long sweeps = h.applications() - start;
    check_solutions(h, b, {mass}, found, settings.tolerance);
    CHECK((found.report.coarse_vectors > 0) == settings.chooses_deflation);
    CHECK(found.report.deflated == 0);
    return sweeps;
  };
  const long light = sweeps_with(0.002, choosing());
  CHECK(3 * light < 2 * sweeps_with(0.002, {}));
  CHECK(2 * sweeps_with(0.0005, choosing()) < 3 * light);
  CHECK(sweeps_with(0.0001, choosing()) < 2 * light);
}

TEST_CASE("A cycle that is spoilt while the coarse space grows starts no search", "[slow]") {
  for (const unsigned seed : {2, 3, 4}) {
    const WilsonOperator h(u1_field_of_charge(16, 3, 0.6, seed));
    const OverlapOperator d = overlap_with(h, Method::chebyshev);
    for (const double mass : {0.0005, 0.0001}) {
      CAPTURE(seed, mass);
      const PropagatorReport report = solve(d, point_sources(h, 8), {mass}, choosing()).report;
      CHECK(report.preconditioned == 8);
      CHECK(report.deflated == 0);
    }
  }
}

TEST_CASE("The coarse space stays within the solver's memory", "[slow]") {
  const WilsonOperator h(u1_field_of_charge(16, 3, 0.6, 1));
  const OverlapOperator d = overlap_with(h, Method::chebyshev);
  h.single_precision();
  const Field b = point_sources(h, 4);
  const double vector = vector_bytes(h.space());
  std::vector<int> sizes;
  for (const double mass : {0.002, 0.0005}) {
    for (const double vectors : {14, 24, 28, 40}) {
      CAPTURE(mass, vectors);
      SolverSettings settings = choosing();
      settings.memory = vectors * vector;
      const std::size_t before = memory::bytes_held();
      memory::restart_peak();
      const Solutions found = solve(d, b, {mass}, settings);
      CHECK(static_cast<double>(memory::peak_bytes() - before) / vector <= vectors + b.columns());
      check_solutions(h, b, {mass}, found, settings.tolerance);
      sizes.push_back(found.report.coarse_vectors);
    }
  }
  CHECK(sizes[0] == 0);
  CHECK(sizes[3] > 0);
}

TEST_CASE("Quarks keep the coarse space for later solves, but not for new links", "[slow]") {
  const GaugeField links = u1_field_of_charge(16, 3, 0.6, 1);
  Quarks quarks(links);
  const auto sweeps = [&] {
    const Field b = point_sources(quarks.wilson(), 2);
    quarks.sign(demand_of_solves(choosing(), {0.002}, 2));
    const long start = quarks.kernel().applications();
    const Solutions found = quarks.solve(b, {0.002}, choosing());
    check_solutions(quarks.wilson(), b, {0.002}, found, 1e-8);
    return quarks.kernel().applications() - start;
  };
  const long first = sweeps();
  CHECK(4 * sweeps() < 3 * first);
  quarks.set_links(links);
  CHECK(sweeps() == first);
}

}  // namespace overlap::test

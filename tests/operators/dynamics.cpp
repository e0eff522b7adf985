#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/operators/dynamics/detail/shifted_solutions.hpp>
#include <overlap/operators/dynamics/hmc.hpp>
#include <overlap/operators/dynamics/overlap_quark.hpp>
#include <overlap/operators/dynamics/simple_actions.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

constexpr ActionTolerances tight{1e-11, 1e-11};

std::shared_ptr<SeaField> sea_field(const GaugeField& links, const QuarkSettings& settings) {
  return std::make_shared<SeaField>(links, std::make_shared<detail::PaddedBlock>(links.layout()),
                                    settings);
}

QuarkSettings awkward_kernel(int dimensions, const SmearingSettings& smearing) {
  QuarkSettings settings{WilsonParameters::defaults(dimensions), smearing};
  settings.kernel->clover = 0.8;
  settings.kernel->twist = {0.3, 0, -0.6, 0.2};
  settings.flux = {1};
  return settings;
}

/// Along a random direction, against the fourth-order difference of its value.
void check_force(Action& action, SeaField& field) {
  action.refresh(field, 7);
  Gradient gradient(field);
  action.add_force(field, gradient);
  const GaugeField& links = field.links();
  const detail::PaddedLinks direction = detail::whole_matrices(
      field.block(), "direction", links.lattice().dimensions(), links.colours());
  detail::draw_momenta(direction, 3);
  const auto value_at = [&](double time) {
    const GaugeField moved = links.stored_as(links.storage());
    detail::drift_links({field.block(), moved}, direction, time);
    return action.value(*field.with_links(moved));
  };
  constexpr double step = 5e-4;
  const double slope =
      (8 * (value_at(step) - value_at(-step)) - value_at(2 * step) + value_at(-2 * step)) /
      (12 * step);
  const Field force = gradient.force();
  CHECK(norm(force) > 1e-3);
  CHECK_THAT(real_dot(force, direction.values()), within(2e-6 * norm(force), slope));
}

void check_quark_forces(const std::vector<int>& extents, int colours,
                        const SmearingSettings& smearing, double memory = HUGE_VAL) {
  CAPTURE(extents, colours, smearing.type, smearing.steps);
  QuarkSettings settings = awkward_kernel(static_cast<int>(extents.size()), smearing);
  settings.memory = memory;
  const auto field = sea_field(rough_field(extents, colours, 3 * colours * colours), settings);
  OverlapQuark whole(0.3, 1, 1, tight);
  OverlapQuark ratio(0.2, 0.6, -1, tight);
  TopologyTerm topology(0.4, tight);
  for (Action* action : std::initializer_list<Action*>{&whole, &ratio, &topology})
    check_force(*action, *field);
}

double log_determinant(const GaugeField& links, double mass) {
  const Matrix d = dense_overlap(WilsonOperator(links), mass);
  double sum = 0;
  for (const double value : diagonalise(d * adjoint(d)).values) sum += std::log(value) / 2;
  return sum;
}

int dense_index_of(const GaugeField& links, const WilsonParameters& kernel) {
  double sum = 0;
  for (const double value : diagonalise(dense_wilson(links, kernel)).values)
    sum -= exactly_sign(value) / 2;
  return static_cast<int>(std::lround(sum));
}

GaugeField links_along(const PhasePoint& point, double time) {
  GaugeField links = point.field->links().stored_as(GaugeField::Storage::compact);
  const detail::PaddedBlock& block = point.field->block();
  detail::drift_links({block, links}, {block, point.momenta, 2, 1, 1}, time);
  return links;
}

int index_along(const PhasePoint& point, double time) {
  return dense_index_of(links_along(point, time), WilsonParameters::defaults(2));
}

HmcSettings schwinger(std::vector<double> masses, double beta = 1) {
  HmcSettings settings{beta};
  settings.sea.masses = std::move(masses);
  settings.trajectory.tolerances.force = 1e-9;
  return settings;
}

}  // namespace

TEST_CASE("The force of each gauge action is the slope of its value") {
  for (const auto& [extents, colours] :
       std::vector<std::pair<std::vector<int>, int>>{{{3, 4}, 1},
                                                     {{2, 3, 2}, 2},
                                                     {{3, 2}, 3},
                                                     {{2, 3, 2, 2}, 1},
                                                     {{3, 2, 2, 2}, 2},
                                                     {{2, 2, 2, 3}, 3}}) {
    CAPTURE(extents, colours);
    GaugeTerm term(2.5,
                   extents.size() < 4 ? GaugeAction::wilson : static_cast<GaugeAction>(colours));
    check_force(term, *sea_field(rough_field(extents, colours), {}));
  }
}

TEST_CASE("The quarks' forces on a small field are the slopes of their actions") {
  for (const int colours : {1, 2, 3}) check_quark_forces({2, 3}, colours, {"stout", 1});
}

TEST_CASE("The quarks' forces are right in every dimension, group and smearing", "[slow]") {
  for (const int colours : {1, 2, 3}) {
    check_quark_forces({5, 4}, colours, {});
    check_quark_forces({3, 2, 4}, colours, {"stout", 2, 0.2});
    check_quark_forces({3, 2, 2, 4}, colours, {"stout", 1});
    check_quark_forces({3, 3, 2, 2}, colours, {"hex", 2});
  }
  // With these 22 vectors the shifted solutions come in batches.
  check_quark_forces({8, 8}, 2, {}, 22 * 64 * 4 * 16);
}

TEST_CASE("The shifted solutions are right in any number of vectors, and keep within it") {
  const WilsonOperator h(rough_field({4, 4}, 2, 2));
  const Field b = random_spinor(h.spinors());
  const Field residual = h.spinors().make("residual");
  const Rational f = zolotarev(7, {0.05, 3}, false);
  long applications_before = 0;
  for (const int vectors : {3, 5, 9, 16}) {
    CAPTURE(vectors);
    const auto held = static_cast<double>(memory::bytes_held());
    memory::restart_peak();
    const long start = h.applications();
    int count = 0;
    detail::for_each_shifted_solution(h, f, {0.05, 3}, b, 1e-10, vectors,
                                      [&](int s, const Field& x, const Field& work) {
                                        CHECK(s == count++);
                                        h.apply(work, x);
                                        h.apply(residual, work);
                                        axpby(residual, f.shifts[s], x, 1);
                                        axpby(residual, -1, b, 1);
                                        CHECK(norm(residual) < 1e-8 * norm(b));
                                      });
    CHECK(count == f.poles());
    CHECK((memory::peak_bytes() - held) / b.bytes() < vectors + 0.5);
    const long applications = h.applications() - start;
    if (vectors > 3) CHECK(applications < applications_before);
    applications_before = applications;
  }
}

TEST_CASE("A heat bath leaves each action at the square of its noise") {
  const auto field = sea_field(u1_field_of_charge(4, 1, 0.3, 1), {});
  const SpinorSpace spinors = field->links().spinors();
  const Field half("half", spinors.half_space());
  for (const int chirality : {1, -1}) {
    spinors.take_half(half, gaussian_noise(spinors, 5), chirality);
    for (const double heavier : {0.3, 1.0}) {
      OverlapQuark quark(0.05, heavier, chirality, {});
      quark.refresh(*field, 5);
      CHECK(quark.value(*field) == Approx(norm2(half)).epsilon(1e-8));
    }
  }
  TopologyTerm topology(0.2, {});
  topology.refresh(*field, 5);
  CHECK(topology.value(*field) == Approx(norm2(gaussian_noise(spinors, 5))).epsilon(1e-8));
}

TEST_CASE("A chain leaves a field whose lowest mode the start of Lanczos all but misses") {
  GaugeField links = io::read_gauge(in_source("tests/data/awkward/unseen-mode.npy")).field;
  HmcSettings settings = schwinger({0.5}, 2);
  settings.quarks.smearing = {"stout", 1, 0.125};
  settings.trajectory = {0.05, 1};
  Quarks quarks(links, settings.quarks);
  const Eigensystem exact =
      diagonalise(dense_wilson(quarks.wilson().gauge(), WilsonParameters::defaults(2)));
  const double lowest = std::abs(exact.values[by_magnitude(exact)[0]]);
  SignSettings sign;
  // It is the one field in a million.
  CHECK(analyse_kernel(quarks.kernel(), sign).remaining.low > lowest);
  sign.chance_of_wrong_range = 1e-12;
  CHECK(analyse_kernel(quarks.kernel(), sign).remaining.low < lowest);
  sign.chance_of_wrong_range = 0;
  CHECK_THROWS_WITH(analyse_kernel(quarks.kernel(), sign), says("chance of a wrong range"));

  ChainState state{0, 1, 0};
  CHECK(Hmc(settings, 2).advance(links, state, 1, false).failure.empty());
}

TEST_CASE("Trajectories are reversible and find every crossing", "[slow]") {
  struct Case {
    std::vector<int> extents;
    int colours, order;
    double rho, length;
    int least_crossings, least_reflections;
  };
  for (const Case& one :
       {Case{{6, 6}, 1, 2, 1, 1, 8, 1}, Case{{4, 4}, 1, 4, 1, 1, 2, 1},
        Case{{4, 4}, 2, 2, 1, 1, 0, 0}, Case{{3, 3, 3}, 2, 2, 1.4, 0.5, 0, 0},
        Case{{3, 3, 3, 3}, 2, 2, 1.9, 1, 1, 0}, Case{{2, 2, 2, 3}, 3, 2, 1.9, 0.2, 0, 0}}) {
    CAPTURE(one.extents, one.colours, one.order);
    const auto dimensions = static_cast<int>(one.extents.size());
    HmcSettings settings =
        schwinger(dimensions == 2 ? std::vector{0.1, 0.3} : std::vector{0.5}, 0.5);
    settings.trajectory.order = one.order;
    WilsonParameters kernel = WilsonParameters::defaults(dimensions);
    kernel.kappa = 0.5 / (dimensions - one.rho);
    settings.quarks.kernel = kernel;
    const Hmc hmc(settings, dimensions);
    CrossingCounts all;
    for (int seed = 1;
         seed <= (dimensions == 2 ? 4 : 1) || (seed <= 8 && all.crossings < one.least_crossings);
         ++seed) {
      const GaugeField start = rough_field(one.extents, one.colours, 0.5, seed);
      Hmc::Dynamics dynamics = hmc.begin(start, 0, dimensions == 2 ? 3 : 2, seed);
      const CrossingCounts there = dynamics.integrator->run(dynamics.point, one.length);
      CHECK(dense_index_of(dynamics.point.field->links(), kernel) - dense_index_of(start, kernel) ==
            there.change_of_index);
      scale(dynamics.point.momenta, -1);
      const CrossingCounts back = dynamics.integrator->run(dynamics.point, one.length);
      CAPTURE(seed, there.crossings, there.reflections);
      CHECK(back.crossings == there.crossings);
      CHECK(back.reflections == there.reflections);
      CHECK(largest_difference(dynamics.point.field->links().to_array(), start.to_array()) < 1e-8);
      CHECK_THAT(dynamics.energy(), within(1e-7, dynamics.first_energy));
      all.crossings += there.crossings;
      all.reflections += there.reflections;
    }
    CHECK(all.crossings >= one.least_crossings);
    CHECK(all.reflections >= one.least_reflections);
  }
}

TEST_CASE("A limit on memory changes nothing across crossings but the memory", "[slow]") {
  const GaugeField start = rough_field({6, 6}, 1, 0.5, 2);
  const auto vector_bytes = static_cast<double>(start.spinors().make("one").bytes());
  std::vector<GaugeField> ends;
  std::vector<double> peaks;
  for (const double vectors : {HUGE_VAL, 30.0}) {
    HmcSettings settings = schwinger({0.1, 0.3}, 0.5);
    settings.quarks.memory = vectors * vector_bytes;
    Hmc::Dynamics dynamics = Hmc(settings, 2).begin(start, 0, 3, 2);
    const auto held = static_cast<double>(memory::bytes_held());
    memory::restart_peak();
    CHECK(dynamics.integrator->run(dynamics.point, 1).crossings > 0);
    peaks.push_back((static_cast<double>(memory::peak_bytes()) - held) / vector_bytes);
    ends.push_back(dynamics.point.field->links());
  }
  CHECK(largest_difference(ends[0].to_array(), ends[1].to_array()) < 1e-5);
  CHECK(peaks[1] < peaks[0]);
  // However deep the search goes, only the ends of the step and of one interval come on top. Here
  // the links, the momenta and H of each take about five vectors.
  CHECK(peaks[1] < 30 + 4 * (detail::watched_modes + 5));
}

TEST_CASE("One long step meets every change of the index along it", "[slow]") {
  // Without any action the links go straight, and nothing is reflected.
  const Hmc hmc(schwinger({}, 0), 2);
  int most = 0;
  for (int seed = 1; seed <= 12; ++seed) {
    Hmc::Dynamics dynamics = hmc.begin(rough_field({4, 4}, 1, 0, seed), 0, 1, seed);
    int changes = 0;
    int index = index_along(dynamics.point, 0);
    for (int step = 1; step <= 400; ++step) {
      const int next = index_along(dynamics.point, step / 200.0);
      changes += std::abs(next - std::exchange(index, next));
    }
    CHECK(dynamics.integrator->run(dynamics.point, 2).crossings == changes);
    most = std::max(most, changes);
  }
  CHECK(most >= 3);
}

TEST_CASE("The jump at a crossing is that of the exact determinant", "[slow]") {
  const Hmc hmc(schwinger({0.1}, 0), 2);
  int crossings = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    const PhasePoint start = hmc.begin(rough_field({4, 4}, 1, 0, seed), 0, 1, seed).point;
    const int first = index_along(start, 0);
    if (index_along(start, 1) == first) continue;
    double before = 0;
    for (int halving = 1; halving <= 24; ++halving) {
      const double later = before + std::ldexp(1, -halving);
      if (index_along(start, later) == first) before = later;
    }
    // So short and fast a trajectory changes the determinant only by its jump.
    const GaugeField links = links_along(start, before - 1e-6);
    Hmc::Dynamics dynamics = hmc.begin(links, 0, 1, seed);
    scale(dynamics.point.momenta, 100);
    const double kinetic = dynamics.point.kinetic_energy();
    crossings += dynamics.integrator->run(dynamics.point, 3e-8).crossings;
    CHECK_THAT(kinetic - dynamics.point.kinetic_energy(),
               within(1e-4, log_determinant(links, 0.1) -
                                log_determinant(dynamics.point.field->links(), 0.1)));
  }
  CHECK(crossings >= 5);
}

TEST_CASE("delta H falls with the step as the integrator's order says", "[slow]") {
  for (const int order : {2, 4}) {
    HmcSettings settings = schwinger({0.1, 0.4}, 8);
    settings.trajectory.order = order;
    settings.trajectory.tolerances = tight;
    settings.sea.fixes_topology = true;
    settings.quarks.smearing.steps = 1;
    const Hmc hmc(settings, 2);
    std::vector<double> errors;
    for (const int steps : {16, 32}) {
      double& error = errors.emplace_back();
      for (int seed = 1; seed <= 3; ++seed) {
        Hmc::Dynamics dynamics = hmc.begin(rough_field({4, 4}, 2, 8), 0, steps, seed);
        const double before = dynamics.energy();
        dynamics.integrator->run(dynamics.point, 1);
        error = std::hypot(error, dynamics.energy() - before);
      }
    }
    CAPTURE(errors);
    CHECK(errors[0] / errors[1] == Approx(1 << order).epsilon(0.1));
  }
}

}  // namespace overlap::test

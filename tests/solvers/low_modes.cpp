#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

Modes low_modes_of(const HermitianOperator& h, const LowModeRequest& request) {
  SpectralSurvey survey(h, true);
  return find_low_modes(h, request, survey);
}

void check_low_modes(unsigned seed) {
  std::mt19937 random(seed);
  for (const WilsonOperator& h : small_operators(seed)) {
    const Matrix dense = dense_wilson(h.gauge(), h.parameters());
    const Eigensystem system = diagonalise(dense);
    const std::vector<int> order = by_magnitude(system);
    // The looser tolerance keeps the basis in single precision.
    for (const double tolerance : {1e-6, 1e-11}) {
      const int count = 1 + static_cast<int>(random() % (random() % 8 == 0 ? dense.rows() : 30));
      const double vectors = random() % 3 == 0 ? 0 : HUGE_VAL;
      CAPTURE(seed, h.gauge().lattice().extents(), h.gauge().colours(), count, tolerance, vectors);
      const Modes modes = low_modes_of(h, {count, {tolerance}, vectors, {}});
      REQUIRE(modes.vectors.columns() == count);
      double worst_value = 0;
      double worst_residual = 0;
      for (int i = 0; i < count; ++i) {
        worst_value = std::max(
            worst_value, std::abs(std::abs(modes.values[i]) - std::abs(system.values[order[i]])));
        worst_residual = std::max(
            worst_residual,
            eigen_residual(dense, h.spinors().to_array(modes.vectors[i]), modes.values[i]));
      }
      CHECK(worst_value <= tolerance);
      CHECK(worst_residual <= tolerance + 1e-14);
      CHECK(departure_from_orthonormal(modes.vectors) < 1e-12);
    }
  }
}

/// Keeps the latest list in memory.
struct Keeper {
  explicit Keeper(const HermitianOperator& h) : space(h.space()) {}

  ModeHistory history() {
    const auto keep = [this](const ModeList& list) {
      const Field copies("test", space, list.size());
      for (int i = 0; i < list.size(); ++i) list.fetch(i, copies[i]);
      lists.push_back(list);
      lists.back().fetch = [copies](int i, const Field& to) { copy(to, copies[i]); };
    };
    return {lists.empty() ? ModeList() : lists.back(), keep,
            [this](const std::string& why) { reason = why; }};
  }

  VectorSpace space;
  std::vector<ModeList> lists;
  std::string reason;
};

}  // namespace

TEST_CASE(
    "Low modes of H have the multiplicities of dense diagonalisation in every dimension and "
    "group") {
  check_low_modes(0);
}

TEST_CASE("The same low modes on many more fields", "[.many]") {
  for (unsigned seed = 1; seed <= 40; ++seed) check_low_modes(seed);
}

TEST_CASE("Low modes are found in tight clusters and at zero and in pairs of opposite sign") {
  for (const std::vector<double>& low :
       {std::vector{0.0, 0.0, 0.0, 1e-3, -1e-3},
        {0.1, -0.1, 0.1, -0.1, 0.1, -0.1, 0.1},
        {0.05, -0.05 - 1e-9, 0.05 + 2e-9, -0.05 - 1e-7, 0.05 + 1e-5},
        {1e-9, -2e-9, 1e-5, 0.19, -0.195}}) {
    std::vector<double> values = low;
    for (int i = 0; i < 300; ++i) values.push_back((i % 2 == 0 ? 1 : -1) * (0.2 + i / 150.0));
    const DiagonalOperator h(values);
    for (int count = 1; count <= static_cast<int>(low.size()) + 1; ++count) {
      CAPTURE(low, count);
      const Modes modes = find_low_modes(h, count, 3, 1e-11);
      for (int i = 0; i < count; ++i) {
        CHECK_THAT(std::abs(modes.values[i]), within(1e-11, std::abs(values[i])));
        CHECK(modes.residuals[i] <= 1e-11);
      }
    }
  }
}

TEST_CASE("A search for k modes keeps to 1.5 k + 30 vectors and to a smaller limit") {
  const WilsonOperator h(rough_field({4, 4, 4, 8}, 3, 8));
  const auto bytes = static_cast<double>(h.space().stored() * sizeof(Complex));
  for (const auto& [count, tolerance, limit] :
       {std::tuple{10, 1e-5, 45}, {10, 1e-10, 45}, {10, 1e-5, 30}, {10, 1e-10, 30}}) {
    CAPTURE(count, tolerance, limit);
    const std::size_t before = memory::bytes_held();
    memory::restart_peak();
    low_modes_of(h, {count, {tolerance}, limit < 45 ? limit : HUGE_VAL, {}});
    CHECK(static_cast<double>(memory::peak_bytes() - before) / bytes <= limit);
  }
}

TEST_CASE("A count that ends among close levels costs no second search", "[slow]") {
  const int steps = GENERATE(10, 30);
  const WilsonOperator h(smeared(rough_field({4, 4, 4, 8}, 3, 6), {"stout", steps}));
  double for_fewer = HUGE_VAL;
  for (int count = 12; count <= 60; count += 2) {
    CAPTURE(steps, count);
    const long before = h.applications();
    low_modes_of(h, {count, {1e-8}, HUGE_VAL, {}});
    const auto sweeps = static_cast<double>(h.applications() - before);
    CHECK(sweeps < 1.4 * for_fewer);
    for_fewer = sweeps;
  }
}

TEST_CASE("A multiplet need not fit in memory but a cluster must") {
  const auto with_spacing = [](double spacing) {
    std::vector<double> values;
    values.reserve(300);
    for (int i = 0; i < 300; ++i)
      values.push_back((i % 2 == 0 ? 1 : -1) * (i < 80 ? 0.1 + i * spacing : 0.5 + i / 300.0));
    return DiagonalOperator(values);
  };
  const LowModeRequest request{3, {1e-11}, 1.0 * low_mode_work_vectors(3), {}};
  CHECK_THAT(std::abs(low_modes_of(with_spacing(0), request).values[2]), within(1e-11, 0.1));
  CHECK_THROWS_WITH(low_modes_of(with_spacing(1e-9), request), says("cluster") && says("memory"));
  CHECK_THAT(low_modes_of(with_spacing(1e-9), {3, {1e-11}, HUGE_VAL, {}}).values[2],
             within(1e-11, 0.1 + 2e-9));
}

TEST_CASE("A search goes on from each state of an earlier one", "[slow]") {
  // In SU(2) each eigenvalue comes twice.
  const WilsonOperator h(rough_field({6, 6, 6}, 2, 4));
  const Modes expected = low_modes_of(h, {24, {1e-11}, HUGE_VAL, {}});
  for (const double tolerance : {1e-7, 1e-11}) {
    Keeper first(h);
    low_modes_of(h, {11, {tolerance}, 0, first.history()});
    REQUIRE(first.lists.size() >= 2);
    CHECK_FALSE(first.lists.front().is_complete);
    for (const ModeList& state :
         {first.lists.front(), first.lists[first.lists.size() - 2], first.lists.back()}) {
      for (const int count : {5, 11, 24}) {
        CAPTURE(tolerance, state.size(), state.is_complete, count);
        Keeper second(h);
        second.lists = {state};
        const Modes modes = low_modes_of(h, {count, {1e-10}, HUGE_VAL, second.history()});
        CHECK(second.reason.empty());
        for (int i = 0; i < count; ++i)
          CHECK_THAT(std::abs(modes.values[i]), within(1e-10, std::abs(expected.values[i])));
        CHECK(departure_from_orthonormal(modes.vectors) < 1e-12);
      }
    }
  }
}

TEST_CASE("Modes of another operator and repeated vectors are rejected") {
  const WilsonOperator h(rough_field({8, 8}, 1, 3));
  const Modes expected = low_modes_of(h, {4, {1e-10}, HUGE_VAL, {}});
  const Modes foreign =
      low_modes_of(WilsonOperator(rough_field({8, 8}, 1, 3, 2)), {4, {1e-10}, HUGE_VAL, {}});
  ModeList repeated = list_of_modes(expected, 1e-10);
  repeated.fetch = [&](int, const Field& to) { copy(to, expected.vectors[0]); };
  for (const auto& [list, reason] :
       {std::pair{list_of_modes(foreign, 1e-10), "residual"}, {repeated, "orthonormal"}}) {
    Keeper keeper(h);
    keeper.lists = {list};
    const Modes modes = low_modes_of(h, {4, {1e-10}, HUGE_VAL, keeper.history()});
    CHECK_THAT(keeper.reason, says(reason));
    for (int i = 0; i < 4; ++i) CHECK_THAT(modes.values[i], within(1e-10, expected.values[i]));
  }
}

}  // namespace overlap::test

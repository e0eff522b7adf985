#include <numeric>
#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/propagator.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"

namespace overlap::test {
namespace {

using Correlators = std::map<std::string, std::vector<double>>;

OverlapOperator usual_overlap(const WilsonOperator& h) {
  return {SignFunction(h, settings_for(Method::automatic, 1e-10, Precision::mixed)), h.spinors()};
}

PropagatorSettings all_hadrons(const WilsonOperator& h, const std::vector<double>& masses,
                               const SourceSettings& source = {}) {
  PropagatorSettings settings{masses};
  settings.source = source;
  settings.mesons = h.gauge().lattice().dimensions() == 4;
  settings.nucleon = h.spinors().entries() == 12 && settings.mesons;
  return settings;
}

Correlators correlators_of(const Propagator& propagator, std::size_t m) {
  Correlators all{{"pion", propagator.pion[m]}, {"condensate", {propagator.condensate[m]}}};
  for (int meson = 0; meson < meson_count && !propagator.mesons[0].empty(); ++meson)
    all[meson_names[meson]] = propagator.mesons[meson][m];
  if (!propagator.nucleon.empty()) all["nucleon"] = propagator.nucleon[m];
  return all;
}

void check_same_correlators(const Correlators& found, const Correlators& expected,
                            double tolerance) {
  REQUIRE(found.size() == expected.size());
  for (const auto& correlator : expected) {
    const std::vector<double>& values = correlator.second;
    const double scale =
        std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
    for (std::size_t t = 0; t < values.size(); ++t) {
      CAPTURE(correlator.first, t);
      CHECK_THAT(found.at(correlator.first).at(t), within(tolerance * scale, values[t]));
    }
  }
}

/// The free pion on L x T sites of U(1), from its momenta, with digits to spare.
std::vector<long double> free_pion(int width, int length, long double mass) {
  using Number = std::complex<long double>;
  const long double pi = std::acos(-1.0L);
  std::vector<long double> pion(length);
  for (int place = 0; place < width * length; ++place) {
    const long double p = 2 * pi * (place % width) / width;
    const int t = place / width;
    std::array<Number, 3> parts{};
    for (int n = 0; n < length; ++n) {
      const long double q = pi * (2 * n + 1) / length;
      const std::array<long double, 3> wilson{1 - std::cos(p) - std::cos(q), std::sin(p),
                                              std::sin(q)};
      const long double size = std::hypot(wilson[0], wilson[1], wilson[2]);
      std::array<long double, 3> d{};
      for (int k = 0; k < 3; ++k)
        d[k] = (k == 0 ? (1 + mass) / 2 : 0) + (1 - mass) / 2 * wilson[k] / size;
      for (int k = 0; k < 3; ++k)
        parts[k] +=
            std::polar(1.0L / length, q * t) * d[k] / (d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
    }
    for (const Number& part : parts) pion[t] += 2 * std::norm(part) / width;
  }
  return pion;
}

}  // namespace

TEST_CASE("Every source and correlator is that of dense diagonalisation") {
  const bool is_plain = GENERATE(true, false);
  std::mt19937 random(5);  // NOLINT(cert-msc*): seeded on purpose
  for (const auto& [extents, colours] :
       std::vector<std::pair<std::vector<int>, int>>{{{5, 6}, 1},
                                                     {{4, 4}, 3},
                                                     {{3, 2, 4}, 2},
                                                     {{3, 2, 2, 4}, 1},
                                                     {{2, 2, 2, 3}, 2},
                                                     {{2, 2, 2, 3}, 3}}) {
    WilsonParameters parameters = WilsonParameters::defaults(static_cast<int>(extents.size()));
    parameters.antiperiodic[0] = colours != 2;
    if (!is_plain)
      parameters = {parameters.kappa, parameters.antiperiodic, {0.3, -0.5, 1.1, 0.45}, 1.2};
    const WilsonOperator h(rough_field(extents, colours, 2 * colours * colours, random()),
                           parameters);
    const OverlapOperator d = usual_overlap(h);
    for (const auto& [type, mass] :
         std::vector<std::pair<SourceType, double>>{{SourceType::point, 0.05},
                                                    {SourceType::wall, 0.95},
                                                    {SourceType::gaussian, 0.3},
                                                    {SourceType::z2, 1}}) {
      SourceSettings source{type, {}, 2 + colours, 0.4, random()};
      for (std::size_t mu = 0; mu < extents.size(); ++mu)
        source.site[mu] = 1 + static_cast<int>(random() % (extents[mu] - 1));
      CAPTURE(extents, colours, mass, is_plain);
      const Matrix b = source_matrix(h, source);
      const Matrix expected_b = dense_source(h, source);
      double off = 0;
      for (int k = 0; k < b.rows() * b.columns(); ++k) {
        const int row = k / b.columns();
        const Complex noise = type == SourceType::z2 ? b(row - row % b.columns(), 0) : 1;
        off = std::max(
            off, std::abs(b(row, k % b.columns()) - noise * expected_b(row, k % b.columns())));
      }
      CHECK(off < 1e-15);
      CHECK(frobenius_norm(b) == Approx(frobenius_norm(expected_b)));

      const Propagator propagator = compute_propagator(d, all_hadrons(h, {mass}, source));
      const Correlators found = correlators_of(propagator, 0);
      const Correlators expected = dense_correlators(h, mass, b, source.site[extents.size() - 1]);
      check_same_correlators(found, expected, 1e-6);
      CHECK_THAT(found.at("condensate")[0],
                 within(propagator.condensate_error[0], expected.at("condensate")[0]));
      CHECK(propagator.condensate_error[0] < 1e-5);
      for (const auto& [name, errors] : {std::pair{"pion", propagator.pion_error},
                                         {"scalar", propagator.meson_error},
                                         {"vector", propagator.meson_error},
                                         {"nucleon", propagator.nucleon_error}}) {
        for (std::size_t t = 0; !errors.empty() && t < errors[0].size(); ++t)
          CHECK(std::abs(found.at(name)[t] - expected.at(name)[t]) <= errors[0][t] + 1e-25);
      }
    }
  }
}

TEST_CASE("A z2 source takes each of its four values equally often and follows its seed") {
  const WilsonOperator h(GaugeField(Lattice({1000, 2}), 1));
  const Field b = vectors_of(h, {SourceType::z2});
  std::map<std::pair<double, double>, int> counts;
  for (const Complex& z : h.spinors().to_array(b[0])) ++counts[{z.real(), z.imag()}];
  CHECK(counts.size() == 5);
  const double part = std::sqrt(0.5);
  for (int k = 0; k < 4; ++k)
    CHECK(std::abs(counts[{k < 2 ? part : -part, k % 2 == 0 ? part : -part}] - 250) < 50);
  CHECK(relative_distance(vectors_of(h, {SourceType::z2, {}, 0, 0, 2}), b) > 1);
}

TEST_CASE("Hadrons obey the Ward identity and do not depend on the gauge", "[slow]") {
  const GaugeField gauge = rough_field({3, 2, 4, 4}, 3, 7);
  const WilsonOperator h(gauge);
  const WilsonOperator turned(transformed(gauge, rough_field({3, 2, 4, 4}, 3, 0, 9)));
  const std::vector<double> masses{0.1, 0.92};
  for (const SourceType type : {SourceType::point, SourceType::gaussian}) {
    const SourceSettings source{type, {2, 0, 1, 3}, 4};
    const Propagator found = compute_propagator(usual_overlap(h), all_hadrons(h, masses, source));
    const Propagator other =
        compute_propagator(usual_overlap(turned), all_hadrons(h, masses, source));
    for (std::size_t m = 0; m < masses.size(); ++m) {
      check_same_correlators(correlators_of(other, m), correlators_of(found, m), 1e-7);
      const std::vector<double>& squares = found.mesons[0][m];
      CHECK(found.condensate[m] * norm2(vectors_of(h, source)) / 12 ==
            Approx(masses[m] * std::accumulate(squares.begin(), squares.end(), 0.0)).epsilon(1e-7));
    }
  }
}

TEST_CASE("On 64 slices the true error of the pion is within its bound") {
  const auto check = [](const WilsonOperator& h, double mass, const auto& expected,
                        int accurate_slices) {
    for (const double slice_tolerance : {0.0, 1e-4}) {
      PropagatorSettings settings{{mass}};
      settings.slice_tolerance = slice_tolerance;
      const Propagator found = compute_propagator(usual_overlap(h), settings);
      int accurate = 0;
      for (int t = 0; t < 64; ++t) {
        CAPTURE(mass, slice_tolerance, t);
        CHECK(std::abs(found.pion[0][t] - expected[t]) <= found.pion_error[0][t]);
        accurate += found.pion_error[0][t] <= 1e-4 * found.pion[0][t] ? 1 : 0;
      }
      CHECK((slice_tolerance > 0 ? accurate >= accurate_slices : accurate < accurate_slices));
    }
  };
  const WilsonOperator free(GaugeField(Lattice({4, 64}), 1));
  CHECK(free_pion(4, 64, 0.5)[32] == Approx(8.917e-25).epsilon(1e-4));
  check(free, 0.5, free_pion(4, 64, 0.5), 45);
  check(free, 0.2, free_pion(4, 64, 0.2), 64);
  const WilsonOperator rough(rough_field({3, 64}, 1, 4));
  check(rough, 0.1, dense_correlators(rough, 0.1, dense_source(rough, {}), 0)["pion"], 64);
  check(rough, 0.6, dense_correlators(rough, 0.6, dense_source(rough, {}), 0)["pion"], 25);
}

TEST_CASE("A propagator goes on from any of its solutions") {
  const WilsonOperator h(rough_field({2, 2, 2, 3}, 3, 7));
  const OverlapOperator d = usual_overlap(h);
  for (const bool nucleon : {false, true}) {
    PropagatorSettings settings = all_hadrons(h, {0.95, 0.2, 0.3});
    settings.nucleon = nucleon;
    settings.keep_solutions = true;
    std::map<std::pair<int, int>, SolvedSource> solved;
    PropagatorHistory history;
    history.keep = [&](int mass, int source, const SolvedSource& one, const Field&) {
      CHECK(solved.emplace(std::pair{mass, source}, one).second);
    };
    const Propagator whole = compute_propagator(d, settings, nullptr, history);
    for (const int forgotten : {0, 5, 12}) {
      for (int k = 0; k < forgotten; ++k) solved.erase({k % 2, 7 * k % 12});
      history.known = [&](int mass, int source) {
        const auto found = solved.find({mass, source});
        return found != solved.end() ? std::optional(found->second) : std::nullopt;
      };
      history.fetch = [&](int mass, int source, const Field& to) {
        copy(to, whole.solutions[12 * mass + source]);
      };
      const Propagator resumed = compute_propagator(d, settings, nullptr, history);
      CHECK(solved.size() == 36);
      CHECK(relative_distance(resumed.solutions, whole.solutions) < 1e-7);
      for (std::size_t m = 0; m < 3; ++m)
        check_same_correlators(correlators_of(resumed, m), correlators_of(whole, m), 1e-7);
    }
  }
}

TEST_CASE("Sources and correlators that a lattice cannot have are refused") {
  const WilsonOperator flat(rough_field({4, 4}, 3));
  const WilsonOperator two(rough_field({2, 2, 2, 2}, 2));
  CHECK_THROWS_WITH(compute_propagator(usual_overlap(flat), all_hadrons(two, {0.1})),
                    says("four dimensions"));
  PropagatorSettings settings;
  settings.nucleon = true;
  CHECK_THROWS_WITH(compute_propagator(usual_overlap(two), settings), says("three colours"));
  CHECK_THROWS_WITH(QuarkSource(flat, {SourceType::wall, {0, 0, 1, 0}}), says("outside"));
  CHECK_THROWS_WITH(QuarkSource(flat, {SourceType::gaussian, {}, -1}), says("steps"));
  CHECK_THROWS_WITH(QuarkSource(flat.spinors(), {SourceType::gaussian}), says("Wilson operator"));
  CHECK_THROWS_WITH(contract_meson(two.spinors(), Meson::vector, {two.spinors().make("one")}),
                    says("4 spinors"));
}

}  // namespace overlap::test

#include <overlap/compat/stout.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/observables/polyakov_loop.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace overlap::test {
namespace {

/// Checks the chain's mean plaquette to four standard errors, from bins of ten sweeps.
void check_mean_plaquette(const std::vector<int>& extents, int colours, double beta, int bins,
                          double expected, double its_error = 0) {
  const GaugeField gauge(Lattice(extents), colours);
  heat_bath(gauge, beta, 40, 1);
  double sum = 0;
  double squares = 0;
  for (int bin = 0; bin < bins; ++bin) {
    double mean = 0;
    for (int sweep = 0; sweep < 10; ++sweep) {
      heat_bath(gauge, beta, 1, 1, 40 + 10 * bin + sweep);
      mean += plaquette(gauge) / 10;
    }
    sum += mean / bins;
    squares += mean * mean / bins;
  }
  const double error = std::sqrt((squares - sum * sum) / (bins - 1));
  CAPTURE(extents, colours, beta, error);
  CHECK(error < 0.004);
  CHECK_THAT(sum, within(4 * std::hypot(error, its_error), expected));
}

/// The one-plaquette integral over the eigenvalues of an SU(3) matrix.
double su3_plaquette_in_2d(double beta) {
  double weight = 0;
  double sum = 0;
  for (int i = 0; i < 40; ++i) {
    for (int j = 0; j < 40; ++j) {
      const double a = M_PI * i / 20;
      const double b = M_PI * j / 20;
      const double trace = (std::cos(a) + std::cos(b) + std::cos(a + b)) / 3;
      const double density =
          std::pow(std::sin((a - b) / 2) * std::sin(a + b / 2) * std::sin(b + a / 2), 2) *
          std::exp(beta * trace);
      weight += density;
      sum += density * trace;
    }
  }
  return sum / weight;
}

}  // namespace

TEST_CASE("Mean plaquettes are the known ones", "[slow]") {
  for (const double beta : {0.4, 3.0}) {
    check_mean_plaquette({16, 15}, 1, beta, 40,
                         std::cyl_bessel_i(1, beta) / std::cyl_bessel_i(0, beta));
    check_mean_plaquette({16, 16}, 2, beta, 40,
                         std::cyl_bessel_i(2, beta) / std::cyl_bessel_i(1, beta));
  }
  check_mean_plaquette({9, 11}, 3, 7, 40, su3_plaquette_in_2d(7));
  check_mean_plaquette({8, 8, 8}, 2, 3.5, 40, 0.6831, 0.0004);
}

TEST_CASE("A chain can be continued and stays in the group") {
  for (const int colours : {1, 2, 3}) {
    const GaugeField whole = rough_field({3, 4, 2}, colours);
    const GaugeField parts = rough_field({3, 4, 2}, colours);
    CHECK(std::abs(plaquette(whole)) < 0.3);
    heat_bath(whole, 20, 3, 9);
    heat_bath(parts, 20, 1, 9);
    heat_bath(parts, 20, 2, 9, 1);
    CHECK(whole.to_array() == parts.to_array());
    CHECK(plaquette(whole) > 0.7);
    const Vector links = whole.to_array();
    for (std::size_t row = 0; row < links.size(); row += colours) {
      double length = 0;
      for (int j = 0; j < colours; ++j) length += std::norm(links[row + j]);
      REQUIRE_THAT(length, within(3e-15, 1));
    }
  }
}

TEST_CASE("Stout smearing is covariant and smooths") {
  for (const std::vector<int>& extents : {std::vector{5, 4}, {2, 3, 4}, {2, 2, 3, 4}}) {
    for (const int colours : {1, 2, 3}) {
      const GaugeField gauge = rough_field(extents, colours, colours);
      const GaugeField g = rough_field(extents, colours, 0, 2);
      const Vector before = gauge.to_array();
      const GaugeField smeared = stout_smeared(gauge, 3, 0.1);
      CHECK(gauge.to_array() == before);
      CHECK(plaquette(smeared) > plaquette(gauge) + 0.1);
      CHECK(largest_difference(stout_smeared(transformed(gauge, g), 3, 0.1).to_array(),
                               transformed(smeared, g).to_array()) < 1e-13);
    }
  }
}

TEST_CASE("Stout smearing turns one twisted U(1) link by its closed form") {
  Vector links(32, 1);
  links[0] = std::polar(1.0, 1.2);
  const Vector smeared =
      stout_smeared(GaugeField::from_array(Lattice({4, 4}), 1, links), 1, 0.9).to_array();
  CHECK(std::abs(smeared[0] - std::polar(1.0, 1.2 - 2 * 0.9 * std::sin(1.2))) < 1e-14);
}

TEST_CASE("The Polyakov loop is the mean trace of the links around time") {
  for (const auto& [extents, n] :
       {std::pair{std::vector{5, 3}, 1}, {{2, 3, 4}, 2}, {{2, 2, 4, 3}, 3}}) {
    const GaugeField gauge = rough_field(extents, n);
    const Vector links = gauge.to_array();
    const std::size_t d = extents.size();
    const std::size_t sites = gauge.lattice().volume() / extents.back();
    Complex sum = 0;
    for (std::size_t site = 0; site < sites; ++site) {
      Matrix line(n, n);
      for (int t = 0; t < extents.back(); ++t) {
        Matrix link(n, n);
        for (int k = 0; k < n * n; ++k)
          link(k / n, k % n) = links[((t * sites + site + 1) * d - 1) * n * n + k];
        line = t == 0 ? link : line * link;
      }
      for (int i = 0; i < n; ++i) sum += line(i, i);
    }
    CHECK(std::abs(polyakov_loop(gauge) - sum / static_cast<double>(n * sites)) < 1e-14);
  }
}

}  // namespace overlap::test

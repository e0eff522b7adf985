#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/gauge/gauge_fixing.hpp>
#include <overlap/operators/observables/polyakov_loop.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/plain_gauge.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

GaugeQuality plain_quality(const GaugeField& gauge, GaugeCondition type) {
  const PlainLinks links(gauge);
  const int directions = links.dimensions - (type == GaugeCondition::coulomb ? 1 : 0);
  GaugeQuality quality{0, 0};
  for (int site = 0; site < links.sites; ++site) {
    Matrix sum(links.colours, links.colours);
    for (int mu = 0; mu < directions; ++mu) {
      quality.functional +=
          colour_trace(links.u[mu][site]).real() / (links.colours * directions * links.sites);
      sum = sum_of(1, sum, 1,
                   sum_of(1, links.u[mu][site], -1, links.u[mu][links.moved(site, mu, -1)]));
    }
    quality.divergence +=
        std::pow(frobenius_norm(algebra_part(sum)), 2) / (links.colours * links.sites);
  }
  return quality;
}

int dense_index(const GaugeField& gauge) {
  const Eigensystem system =
      diagonalise(dense_wilson(gauge, WilsonParameters::defaults(gauge.lattice().dimensions())));
  double sum = 0;
  for (const double value : system.values) sum += exactly_sign(value);
  return static_cast<int>(std::lround(-sum / 2));
}

}  // namespace

TEST_CASE("Gauge fixing meets its condition in every dimension and group, and changes no loop") {
  for (const auto& [extents, colours] :
       std::vector<std::pair<std::vector<int>, int>>{{{4, 3}, 1},
                                                     {{4, 2}, 2},
                                                     {{2, 3}, 3},
                                                     {{3, 2, 2}, 2},
                                                     {{2, 2, 2, 3}, 1},
                                                     {{2, 2, 2, 2}, 3}}) {
    for (const GaugeCondition type : {GaugeCondition::landau, GaugeCondition::coulomb}) {
      CAPTURE(extents, colours, type);
      const GaugeField gauge = rough_field(extents, colours, 2 * colours * colours, 3);
      const GaugeQuality before = plain_quality(gauge, type);
      CHECK_THAT(gauge_quality(gauge, type).functional, within(1e-14, before.functional));
      CHECK_THAT(gauge_quality(gauge, type).divergence, within(1e-13, before.divergence));
      const FixedGauge fixed = fix_gauge(gauge, {type, 1e-14});
      const GaugeQuality after = plain_quality(fixed.field, type);
      CHECK(after.divergence < 1e-14);
      CHECK(after.functional > std::max(0.4, before.functional));
      CHECK(fixed.quality.divergence == Approx(after.divergence).epsilon(1e-4).margin(1e-24));
      CHECK_THAT(fixed.quality.functional, within(1e-14, after.functional));
      CHECK_THAT(plaquette(fixed.field), within(1e-14, plaquette(gauge)));
      CHECK(std::abs(polyakov_loop(fixed.field) - polyakov_loop(gauge)) < 1e-14);
      CHECK(fix_gauge(fixed.field, {type, 1e-13}).iterations == 0);
    }
  }
}

TEST_CASE("Gauge fixing undoes a transformation, also to the tightest tolerance", "[slow]") {
  for (const int colours : {2, 3}) {
    const GaugeField unit(Lattice({4, 3, 4, 4}), colours);
    const GaugeField disguised = transformed(unit, rough_field({4, 3, 4, 4}, colours, 0, 7));
    const FixedGauge fixed =
        fix_gauge(disguised, {GaugeCondition::landau, tightest_gauge_tolerance});
    CHECK(fixed.quality.divergence <= tightest_gauge_tolerance);
    CHECK_THAT(fixed.quality.functional, within(1e-13, 1));
  }
}

TEST_CASE("Gauge fixing of SU(3) takes iterations in proportion to the extent", "[slow]") {
  // With a diagonal turn in each of the three subgroups, this takes about 1000.
  CHECK(fix_gauge(rough_field({8, 8, 8, 8}, 3, 12)).iterations < 400);
}

TEST_CASE("Gauge fixing passes over links that are zero, and says when it cannot succeed") {
  const GaugeField gauge = rough_field({2, 4}, 2, 6);
  Vector links = gauge.to_array();
  // Those of the last slice, which Coulomb gauge then leaves without any.
  std::fill(links.end() - 16, links.end(), 0);
  const GaugeField open = GaugeField::from_array(gauge.lattice(), 2, links);
  for (const GaugeCondition type : {GaugeCondition::landau, GaugeCondition::coulomb})
    CHECK(plain_quality(fix_gauge(open, {type}).field, type).divergence < 1e-12);

  CHECK_THROWS_AS(fix_gauge(gauge, {GaugeCondition::landau, 1e-12, 2}), AccuracyError);
  CHECK_THROWS_WITH(fix_gauge(gauge, {GaugeCondition::landau, 0}), says("1e-26 or more"));
  links[0] = NAN;
  CHECK_THROWS_WITH(fix_gauge(GaugeField::from_array(gauge.lattice(), 2, links)), says("NaN"));
}

TEST_CASE("Coulomb gauge has the functional that MILC prints", "[slow]") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not here");
  io::ReadOptions options;
  options.reunitarise = true;
  const GaugeField gauge = io::read_gauge(public_file("milc_l4448.milc"), options).field;
  CHECK_THAT(fix_gauge(gauge, {GaugeCondition::coulomb}).quality.functional,
             within(5e-7, 0.862916));
}

TEST_CASE("A flux gives each link its phase, and free links their index") {
  const GaugeField rough = rough_field({3, 2, 4}, 2);
  const PlainLinks before(rough);
  const PlainLinks after(with_flux(rough, {0, 2, 0, -7, 0, 0}));
  for (int site = 0; site < before.sites; ++site) {
    const Coordinates x = site_at(site, before.extents);
    const double turns[]{-2.0 * x[2] / 12, 7.0 * x[2] / 8,
                         x[2] == 3 ? 2.0 * x[0] / 3 - 7.0 * x[1] / 2 : 0};
    for (int mu = 0; mu < 3; ++mu) {
      const Complex phase = std::polar(1.0, 2 * M_PI * turns[mu]);
      CHECK(frobenius_norm(sum_of(1, after.u[mu][site], -phase, before.u[mu][site])) < 1e-14);
    }
  }
  CHECK(dense_index(with_flux(GaugeField(Lattice({6, 6}), 2), {-2})) == 4);
  CHECK(dense_index(with_flux(GaugeField(Lattice({3, 3, 3, 3}), 1), {0, 1, 0, 0, 1, 0})) == 1);
  CHECK_THROWS_WITH(with_flux(rough, {0, 0, 1}), says("no plane xt"));
}

TEST_CASE("A smearing keeps the phases of links outside the group, or refuses") {
  for (const int colours : {2, 3}) {
    const GaugeField plain(Lattice({3, 3, 2, 2}), colours);
    const GaugeField charged = with_flux(plain, {1});
    for (const std::string type : {"ape", "hyp"}) {
      CHECK_THROWS_WITH(smeared(charged, {type, 1}), says("phases outside") && says("flux"));
      CHECK(plaquette(smeared(plain.stored_as(GaugeField::Storage::full), {type, 1})) == Approx(1));
    }
    // A uniform field is a fixed point.
    for (const std::string type : {"stout", "hex", "nhyp", "flow"})
      CHECK(largest_difference(smeared(charged, {type, 1}).to_array(), charged.to_array()) < 1e-13);
  }
}

}  // namespace overlap::test

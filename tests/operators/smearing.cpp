#include <random>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/smearing.hpp>

#include "support/catch.hpp"
#include "support/plain_gauge.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

/// Every type that is defined in so many dimensions, with its defaults.
std::vector<SmearingSettings> smearings_in(std::size_t dimensions, int steps) {
  std::vector<SmearingSettings> all;
  for (const Smearing& row : smearings()) {
    if (dimensions == 4 || !row.needs_four_dimensions) all.push_back(completed({row.name, steps}));
  }
  return all;
}

double off_the_definition(const GaugeField& gauge, const SmearingSettings& settings) {
  return largest_difference(smeared(gauge, settings).to_array(),
                            plainly_smeared(PlainLinks(gauge), settings).to_array());
}

/// Unit links, but for the first, whose diagonal is given.
GaugeField with_one_link(const std::vector<int>& extents, const Vector& diagonal) {
  const auto colours = static_cast<int>(diagonal.size());
  Vector links = GaugeField(Lattice(extents), colours).to_array();
  for (std::size_t i = 0; i < diagonal.size(); ++i) links[i * (diagonal.size() + 1)] = diagonal[i];
  return GaugeField::from_array(Lattice(extents), colours, links);
}

}  // namespace

TEST_CASE("Each smearing is its definition on rough fields") {
  for (const std::vector<int>& extents : {std::vector{5, 4}, {2, 3, 4}, {3, 2, 2, 2}}) {
    for (const int colours : {1, 2, 3}) {
      const GaugeField hot = rough_field(extents, colours);
      const GaugeField warm = rough_field(extents, colours, 0.6 * colours * colours);
      for (SmearingSettings settings : smearings_in(extents.size(), 1)) {
        CAPTURE(extents, colours, settings.type);
        CHECK(off_the_definition(hot, settings) < 1e-12);
        // Other weights, a second step, and links that keep their last rows.
        settings.steps = 2;
        settings.rho = settings.type == "flow" ? 0.11 : 0.3;
        for (double& alpha : settings.alpha) alpha = 1.1 - alpha;
        CHECK(off_the_definition(warm.stored_as(GaugeField::Storage::full), settings) < 1e-12);
      }
    }
  }
}

TEST_CASE("Staples are exact on compact links that are only nearly unitary") {
  const std::vector<int> extents{2, 2, 3, 2};
  Vector links = rough_field(extents, 3, 5).to_array();
  for (Complex& entry : links) entry = std::complex<float>(entry);
  const GaugeField compact =
      GaugeField::from_array(Lattice(extents), 3, links).stored_as(GaugeField::Storage::compact);
  const GaugeField whole = compact.stored_as(GaugeField::Storage::full);
  CHECK_THAT(plaquette(compact), within(1e-15, plaquette(whole)));
  for (const char* type : {"ape", "hyp", "nhyp"})
    CHECK(off_the_definition(compact, completed({type, 2})) < 1e-12);
  // These keep the storage, and so drop the last rows.
  CHECK(largest_difference(
            smeared(compact, {"stout", 1}).to_array(),
            smeared(whole, {"stout", 1}).stored_as(GaugeField::Storage::compact).to_array()) <
        1e-14);
}

TEST_CASE("Each smearing is covariant and smooths and leaves its input and unit links alone") {
  for (const std::vector<int>& extents : {std::vector{7, 9}, {8, 3, 4}, {4, 3, 5, 4}}) {
    for (const int colours : {1, 2, 3}) {
      const GaugeField gauge = rough_field(extents, colours, colours * colours);
      const GaugeField g = rough_field(extents, colours, 0, 2);
      const GaugeField unit(Lattice(extents), colours);
      const Vector before = gauge.to_array();
      for (const SmearingSettings& settings : smearings_in(extents.size(), 2)) {
        CAPTURE(extents, colours, settings.type);
        const GaugeField result = smeared(gauge, settings);
        CHECK(gauge.to_array() == before);
        CHECK(plaquette(result) > plaquette(gauge) + 0.02);
        CHECK(largest_difference(smeared(transformed(gauge, g), settings).to_array(),
                                 transformed(result, g).to_array()) < 1e-11);
        CHECK(largest_difference(smeared(unit, settings).to_array(), unit.to_array()) < 1e-15);
        const GaugeField pure_gauge = transformed(unit, g);
        CHECK(largest_difference(smeared(pure_gauge, settings).to_array(), pure_gauge.to_array()) <
              1e-14);
        CHECK((result.storage() == GaugeField::Storage::full) ==
              (colours == 1 || (colours == 3 && settings.type == "nhyp")));
      }
    }
  }
}

TEST_CASE("Projections find the nearest link for any matrix") {
  std::mt19937 random(3);  // NOLINT(cert-msc*): seeded on purpose
  std::uniform_real_distribution<double> fraction;
  for (const int colours : {2, 3}) {
    // With alpha 0 a link itself is projected. These have singular values that are equal, nearly
    // equal or far apart, and a determinant of any phase.
    const std::vector<int> extents{4, 3, 3, 3};
    const PlainLinks left(rough_field(extents, colours, 0, 1));
    const PlainLinks right(rough_field(extents, colours, 0, 2));
    PlainLinks links = right;
    PlainLinks in_group = right;
    PlainLinks unitary = right;
    for (int k = 0; k < 4 * links.sites; ++k) {
      Matrix sizes(colours, colours);
      for (int i = 0; i < colours; ++i) {
        const double spread = std::pow(10, -(k % 17)) * fraction(random);
        sizes(i, i) = k % 3 == 0 ? std::pow(1e-3, fraction(random)) : 1 + spread;
      }
      sizes(0, 0) *= std::polar(1.0, k % 5 == 0 ? 0 : 3.1 * (2 * fraction(random) - 1));
      const auto place = [&](PlainLinks& target, const Matrix& diagonal) {
        target.u[k % 4][k / 4] = left.u[k % 4][k / 4] * diagonal * right.u[k % 4][k / 4];
      };
      place(links, sizes);
      place(in_group, nearest_in_group(sizes));
      place(unitary, nearest_unitary(sizes));
    }
    const GaugeField gauge = GaugeField::from_array(Lattice(extents), colours, links.to_array());
    CHECK(largest_difference(smeared(gauge, {"ape", 1, {}, {0}}).to_array(), in_group.to_array()) <
          2e-12);
    CHECK(largest_difference(smeared(gauge, {"nhyp", 1, {}, {0, 0, 0}}).to_array(),
                             unitary.to_array()) < 2e-12);
  }
}

TEST_CASE("A singular blend is an error and never NaN") {
  const Complex i(0, 1);
  const std::vector<int> extents{2, 3, 2, 2};
  const auto refuses = [&](const Vector& diagonal, const SmearingSettings& settings) {
    CAPTURE(diagonal, settings.type);
    const GaugeField gauge = with_one_link(extents, diagonal);
    const GaugeField g = rough_field(extents, gauge.colours());
    CHECK_THROWS_WITH(smeared(gauge, settings), says("singular"));
    CHECK_THROWS_WITH(smeared(transformed(gauge, g), settings), says("singular"));
  };
  for (const Vector& diagonal : {Vector{-1}, {-1, -1}, {-1, -1, 1}}) {
    refuses(diagonal, {"ape", 1, {}, {0.5}});
    refuses(diagonal, {"hyp", 1, {}, {0.75, 0.6, 0.5}});
    refuses(diagonal, {"nhyp", 1, {}, {0.75, 0.6, 0.5}});
  }
  // Two matrices of SU(3) are equally near to -1.
  refuses({-1, -1, -1}, {"ape", 1, {}, {0}});
  // With one singular value of zero, the determinant still decides within SU(3).
  refuses({-1, i, i}, {"nhyp", 1, {}, {0.75, 0.6, 0.5}});
  const Vector made = smeared(with_one_link({4, 4}, {-1, i, i}), {"ape", 1}).to_array();
  CHECK(std::abs(made[0] + i) + std::abs(made[8] - std::sqrt(i)) < 1e-15);

  for (const SmearingSettings& settings : smearings_in(4, 1)) {
    for (const Vector& diagonal : {Vector{NAN}, {1, HUGE_VAL}, {1, NAN, 1}})
      CHECK_THROWS_AS(smeared(with_one_link(extents, diagonal), settings), InputError);
  }
}

TEST_CASE("Smearings refuse what they do not define") {
  const GaugeField gauge(Lattice({2, 2, 2}), 2);
  for (const char* type : {"hyp", "nhyp", "hex"})
    CHECK_THROWS_WITH(smeared(gauge, {type, 1}), says("needs 4 dimensions"));
  CHECK_THROWS_WITH(smeared(gauge, {"fat", 1}), says("one of stout, ape"));
  CHECK_THROWS_WITH(smeared(gauge, {"ape", 1, {}, {0.1, 0.2}}), says("takes 1 value of alpha"));
  CHECK_THROWS_WITH(smeared(gauge, {"ape", 1, {}, {NAN}}), says("alpha must be from 0 to 1"));
  CHECK_THROWS_WITH(smeared(gauge, {"flow", 1, -0.1}), says("rho must be from 0 to 1"));
}

TEST_CASE("Each smearing takes the memory that it states") {
  for (const int colours : {1, 2, 3}) {
    const GaugeField compact(Lattice({4, 4, 4, 8}), colours);
    for (const GaugeField& gauge : {compact, compact.stored_as(GaugeField::Storage::full)}) {
      for (const int steps : {1, 3}) {
        for (const SmearingSettings& settings : smearings_in(4, steps)) {
          CAPTURE(colours, gauge.rows(), steps, settings.type);
          const std::size_t before = memory::bytes_held();
          memory::restart_peak();
          const GaugeField result = smeared(gauge, settings);
          const SmearingMemory stated = smearing_memory(settings, gauge.shape());
          CHECK(result.entries() == stated.result.entries());
          // The tables of so small a block take 23 bytes a site.
          CHECK_THAT(static_cast<double>(memory::peak_bytes() - before) / 512,
                     within(8, 16 * stated.peak + 23));
        }
      }
    }
  }
}

TEST_CASE("Smeared plaquettes are those that MILC prints") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  const GaugeField instanton = io::read_gauge(public_file("milc_instanton_4444.milc")).field;
  CHECK_THAT(3 * plaquette(smeared(instanton, {"hyp", 1})), within(5e-7, 2.976299));
  CHECK_THAT(3 * plaquette(smeared(instanton, {"ape", 1, {}, {0.45}})), within(5e-7, 2.974836));
  CHECK_THAT(3 * plaquette(smeared(instanton, {"stout", 1, 0.15})), within(5e-7, 2.975931));
  io::ReadOptions options;
  options.verify = false;
  const GaugeField rough = io::read_gauge(public_file("milc_overlap_c4444.milc"), options).field;
  CHECK_THAT(3 * plaquette(smeared(rough, {"nhyp", 1})), within(1e-5, 2.73450));
}

}  // namespace overlap::test

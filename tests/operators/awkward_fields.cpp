// Low modes on fields with multiplets, close levels and tiny modes, against dense matrices.
#include <overlap/operators/quarks/quarks.hpp>

#include "support/awkward.hpp"
#include "support/catch.hpp"

namespace overlap::test {
namespace {

void check_modes_of_h(Quarks& quarks, const AwkwardCase& asked, const ExactSpectra& exact) {
  const Modes modes = quarks.kernel_modes(asked.count, asked.tolerance);
  double worst = 0;
  for (int i = 0; i < asked.count; ++i)
    worst = std::max(worst, std::abs(std::abs(modes.values[i]) - exact.sizes_of_h[i]));
  CHECK(worst <= asked.tolerance);
}

void check_modes_of_d(const OverlapSpectrum& found, const AwkwardCase& asked,
                      const ExactSpectra& exact) {
  // The dense sign function rounds too.
  const double rounding = 1e-14 + 1e-15 / exact.sizes_of_h[0];
  double of_values = 0;
  double beyond_errors = 0;
  for (int i = 0; i < asked.count; ++i) {
    of_values =
        std::max(of_values, std::abs(found.modes.values[i] - std::pow(exact.magnitudes[i], 2)));
    beyond_errors = std::max(beyond_errors, std::abs(found.magnitudes[i] - exact.magnitudes[i]) -
                                                found.magnitude_errors[i]);
  }
  CHECK(found.index == exact.index);
  CHECK(of_values <= asked.tolerance);
  CHECK(beyond_errors <= rounding);
  CHECK(*std::max_element(found.magnitude_errors.begin(), found.magnitude_errors.end()) <=
        4 * asked.tolerance);
  CHECK(departure_from_orthonormal(found.modes.vectors) < 1e-9);

  const auto up_to = [&](double size) {
    return std::upper_bound(exact.magnitudes.begin(), exact.magnitudes.end(), size) -
           exact.magnitudes.begin();
  };
  CHECK(found.resolved_zero_modes >= up_to(1e-14));
  CHECK(found.resolved_zero_modes <= up_to(8 * asked.tolerance));
  CHECK(found.zero_modes >= up_to(0.99 * std::sqrt(asked.tolerance)));
  CHECK(found.zero_modes <= up_to(1.01 * std::sqrt(asked.tolerance)));
}

/// A tiny mass deflates the tiny modes, and a mass of 0 needs the lowest one.
void check_light_quark(Quarks& quarks, double mass, const ExactSpectra& exact) {
  CAPTURE(mass, exact.magnitudes[0]);
  const Field b = random_spinor(quarks.spinors());
  const double tolerance = 1e-6;
  try {
    const Solutions found = quarks.solve(b, {mass}, {tolerance});
    CHECK(found.report.deflation_failure.empty());
    const Vector s = quarks.spinors().to_array(found.vectors);
    CHECK(relative_distance(times(dense_overlap(quarks.wilson(), mass), s),
                            quarks.spinors().to_array(b)) <= tolerance);
  } catch (const AccuracyError& error) {
    const double least = std::hypot(mass, exact.magnitudes[0]);
    CHECK_THAT(error.what(), least < 1e-7 ? says("zero mode") || says("rounding")
                                          : says("rounding") || says("singular"));
    CAPTURE(error.what());
    CHECK(least * std::min(1.0, 100 * exact.sizes_of_h[0]) < 1e-6);
  }
}

/// Returns how many were refused, which only an H that is nearly singular may be.
int check_awkward_cases(unsigned first, unsigned end) {
  int refused = 0;
  for (unsigned seed = first; seed < end; ++seed) {
    const AwkwardCase asked = awkward_case(seed);
    const ExactSpectra exact = exact_spectra(asked.links, asked.parameters);
    CAPTURE(seed, asked.kind, asked.links.lattice().extents(), asked.links.colours(), asked.count,
            asked.tolerance, exact.sizes_of_h[0]);
    Quarks of_h(asked.links, {asked.parameters});
    CHECK_NOTHROW(check_modes_of_h(of_h, asked, exact));
    Quarks quarks(asked.links, {asked.parameters});
    try {
      check_modes_of_d(quarks.low_modes(asked.count, asked.tolerance), asked, exact);
      // Kept modes serve another count and tolerance.
      const AwkwardCase other{asked.links, asked.parameters, 1 + asked.count / 2, 1e-7, ""};
      if (seed % 5 == 1)
        check_modes_of_d(quarks.low_modes(other.count, other.tolerance), other, exact);
      quarks.start_over(fastest_sign_settings());
      if (seed % 5 == 0)
        check_light_quark(quarks, std::array{1e-4, 0.0, 1e-5}[seed / 30 % 3], exact);
    } catch (const AccuracyError& error) {
      ++refused;
      CHECK_THAT(error.what(), says("rounding") || says("singular"));
      CAPTURE(error.what());
      CHECK(exact.sizes_of_h[0] <
            1e-14 / std::min(asked.tolerance / spectrum_over_sign_tolerance, 1e-10));
    }
  }
  return refused;
}

}  // namespace

TEST_CASE("Modes and the index are right on a few awkward fields") {
  CHECK(check_awkward_cases(0, 5) == 0);
}

TEST_CASE("Modes and the index are right on hundreds of awkward fields", "[slow]") {
  CHECK(check_awkward_cases(5, 300) < 15);
}

TEST_CASE("Modes are right on the most awkward of 5000 fields", "[slow]") {
  // Mass 0 beside a magnitude of 1e-9, and two clusters whose nearest guards are poor.
  for (const unsigned seed : {2215U, 2533U, 2553U}) CHECK(check_awkward_cases(seed, seed + 1) == 0);
}

TEST_CASE("Modes and the index are right on 5000 awkward fields", "[.many]") {
  const int refused = check_awkward_cases(300, 5300);
  WARN(refused << " were refused for rounding or a singular H");
  CHECK(refused < 250);
}

}  // namespace overlap::test

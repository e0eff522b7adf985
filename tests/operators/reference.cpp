// Against tests/data/values.json, from dense diagonalisation by an independent code.
#include <overlap/compat/spectral_range.hpp>
#include <overlap/compat/stout.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

void check_overlap_values(const Json& row, const WilsonOperator& h, const SignFunction& sign) {
  const SpinorSpace spinors = h.spinors();
  const Field x = spinors.make("test", 2);
  double trace = 0;
  for (int k = 0; k < spinors.entries(); ++k) {
    spinors.fill_point(x[0], {}, k / spinors.colours(), k % spinors.colours());
    sign.apply(x[1], x[0]);
    trace += real_dot(x[0], x[1]) * (2 * k < spinors.entries() ? 1 : -1);
  }
  CHECK_THAT(trace, within(2e-9, row["origin_trace"]));

  const OverlapOperator d(sign, spinors);
  const OverlapSpectrum spectrum = find_overlap_spectrum(d, 8, 1e-7);
  CHECK(spectrum.index == row["index"]);
  for (int i = 0; i < 8; ++i)
    CHECK_THAT(spectrum.modes.values[i], within(2e-10, row["overlap_eigenvalues"][i]));
  const std::vector<double> pion = compute_propagator(d, {}).pion[0];
  for (std::size_t t = 0; t < pion.size(); ++t)
    CHECK(pion[t] == Approx(row["pion_mass_0_1"][t].get<double>()).epsilon(1e-6));
}

void check_kernel_values(const Json& row, const WilsonOperator& h) {
  // The range that the program prints, which is promised to 1e-3, and the modes behind its lower
  // end.
  Quarks quarks(h.gauge());
  const KernelSpectrum spectrum = analyse_kernel(h, {});
  CHECK(spectrum.found.low == Approx(row["lambda_min"].get<double>()).epsilon(1e-3).scale(0));
  CHECK(spectrum.found.high == Approx(row["lambda_max"].get<double>()).epsilon(1e-3));
  CHECK(spectrum.remaining.low < row["lambda_min"]);
  CHECK(spectrum.remaining.high > row["lambda_max"]);
  const SpectralRange range = find_spectral_range(h);
  const bool exact = row.contains("kernel_eigenvalues");
  CHECK(range.found.low == Approx(row["lambda_min"].get<double>()).epsilon(exact ? 1e-8 : 3e-6));
  CHECK_THAT(range.found.high, within(exact ? 1e-9 : 1e-5, row["lambda_max"]));
  std::vector<double> values = quarks.kernel_modes(exact ? 6 : 1, 1e-9).values;
  CHECK(std::abs(values[0]) ==
        Approx(row["lambda_min"].get<double>()).epsilon(exact ? 1e-8 : 3e-6));
  if (!exact) return;
  std::vector<double> expected = row["kernel_eigenvalues"];
  std::sort(values.begin(), values.end());
  std::sort(expected.begin(), expected.end());
  for (int i = 0; i < 6; ++i) CHECK_THAT(values[i], within(2e-11, expected[i]));
}

/// The methods take turns over the rows unless `all_methods`.
void check_reference_rows(bool on_public_files, bool all_methods) {
  std::size_t turn = 0;
  for (const Json& row : Json::parse(read_file(in_source("tests/data/values.json")))) {
    const std::string name = row["file"];
    ++turn;
    if ((name[0] == '.') != on_public_files) continue;
    const GaugeField gauge =
        io::read_gauge(on_public_files ? public_file(name.substr(name.rfind('/') + 1))
                                       : in_source("tests/data/" + name))
            .field;
    const WilsonOperator h(stout_smeared(gauge, row["stout_steps"], 0.125));
    CAPTURE(name, row["stout_steps"].get<int>());
    CHECK_THAT(plaquette(gauge), within(1e-11, row["plaquette"]));
    CHECK_THAT(plaquette(h.gauge()),
               within(1e-11, row.value("smeared_plaquette", row["plaquette"].get<double>())));
    check_kernel_values(row, h);
    for (std::size_t m = 0; m < iterative_methods.size() && row.contains("index"); ++m) {
      if (!all_methods && m != turn % iterative_methods.size()) continue;
      SignSettings settings = settings_for(iterative_methods[m], 1e-10,
                                           turn % 2 == 0 ? Precision::mixed : Precision::full);
      settings.deflate = row["lambda_min"] < 0.01 ? 8 : 0;
      CAPTURE(name_of(settings.method));
      check_overlap_values(row, h, SignFunction(h, settings));
    }
  }
}

}  // namespace

TEST_CASE("The reference sign vector pins the gamma matrices and the array layout") {
  const WilsonOperator h(io::read_gauge(in_source("tests/data/su3_3x4x2x5.npy")).field);
  for (const Method method : iterative_methods) {
    const Field x = io::read_spinors(in_source("tests/data/su3_3x4x2x5.source.npy"), h.spinors());
    SignFunction(h, settings_for(method)).apply(x, x);
    CHECK(relative_distance(h.spinors().to_array(x),
                            read_array(in_source("tests/data/su3_3x4x2x5.sign.npy"))) < 1e-10);
  }
}

TEST_CASE("The reference values on the project's own fields", "[slow]") {
  check_reference_rows(false, false);
}

TEST_CASE("The reference values on public fields", "[slow]") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  check_reference_rows(true, false);
}

TEST_CASE("All reference values with each iterative method", "[.many]") {
  check_reference_rows(false, true);
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  check_reference_rows(true, true);
}

}  // namespace overlap::test

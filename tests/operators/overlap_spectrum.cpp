#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

/// From the definition, with the dense D: the partner is the part of D v of the other chirality.
std::vector<double> dense_density(const Matrix& d, const Vector& v, int chirality, int entries,
                                  bool is_paired) {
  Vector partner = times(d, v);
  double length = 0;
  for (int i = 0; i < d.rows(); ++i) {
    if ((2 * (i % entries) < entries) == (chirality > 0)) partner[i] = 0;
    length += std::norm(partner[i]);
  }
  std::vector<double> density(d.rows() / entries);
  for (int i = 0; i < d.rows(); ++i)
    density[i / entries] +=
        is_paired ? (std::norm(v[i]) + std::norm(partner[i]) / length) / 2 : std::norm(v[i]);
  return density;
}

void check_against_dense(const WilsonOperator& h, const SignSettings& settings, int count,
                         double tolerance) {
  CAPTURE(h.gauge().lattice().extents(), h.gauge().colours(), count, tolerance, settings.tolerance);
  const Matrix d = dense_overlap(h, 0);
  const Matrix normal = d * adjoint(d);
  const std::vector<double> expected = diagonalise(normal).values;
  double trace = 0;
  for (const double value : diagonalise(dense_wilson(h.gauge(), h.parameters())).values)
    trace += exactly_sign(value);

  const SignFunction sign(h, settings);
  const OverlapSpectrum spectrum = find_overlap_spectrum({sign, h.spinors()}, count, tolerance);
  CHECK(spectrum.index == -trace / 2);
  CHECK(spectrum.zero_modes ==
        std::upper_bound(expected.begin(), expected.end(), tolerance) - expected.begin());
  CHECK(departure_from_orthonormal(spectrum.modes.vectors) < 1e-10);
  const std::vector<int> slots = h.spinors().layout().slots_in_array_order();
  for (int i = 0; i < count; ++i) {
    CAPTURE(i);
    const double value = spectrum.modes.values[i];
    const Vector v = h.spinors().to_array(spectrum.modes.vectors[i]);
    CHECK_THAT(value, within(tolerance, expected[i]));
    CHECK(eigen_residual(normal, v, value) <= spectrum.modes.residuals[i] + 1e-14);
    CHECK(spectrum.modes.residuals[i] <= tolerance);
    const bool is_paired = value > tolerance && 1 - value > tolerance;
    const std::vector<double> density =
        dense_density(d, v, spectrum.chiralities[i], h.spinors().entries(), is_paired);
    const std::vector<double> found = spectrum.densities[i].by_slot();
    double off = 0;
    double squares = 0;
    for (std::size_t site = 0; site < density.size(); ++site) {
      off += std::abs(found[slots[site]] - density[site]);
      squares += std::pow(found[slots[site]], 2);
    }
    CHECK(off <= 1e-12 + (is_paired ? 2 * tolerance / std::sqrt(value * (1 - value)) : 0));
    CHECK(spectrum.densities[i].inverse_participation_ratio() ==
          Approx(squares * static_cast<double>(density.size())).epsilon(1e-12));
  }
}

void check_overlap_spectra(unsigned seed) {
  std::mt19937 random(seed);
  CAPTURE(seed);
  for (const WilsonOperator& h : small_operators(seed)) {
    const double tolerance = std::pow(10, -5.0 - static_cast<double>(random() % 5));
    SignSettings settings =
        settings_for(random() % 3 == 0 ? Method::two_pass : Method::automatic,
                     tolerance / spectrum_over_sign_tolerance, Precision::mixed);
    settings.deflate = random() % 2 == 0 ? 0 : 6;
    const auto rows = static_cast<unsigned>(h.rows());
    const unsigned count = random() % 10 == 0 ? rows - random() % 3 : 1 + random() % 24;
    check_against_dense(h, settings, static_cast<int>(count), tolerance);
  }
}

}  // namespace

TEST_CASE(
    "Overlap modes and their densities are those of dense diagonalisation in every dimension and "
    "group",
    "[slow]") {
  check_overlap_spectra(0);
}

TEST_CASE("The same overlap modes on many more fields", "[.many]") {
  for (unsigned seed = 1; seed <= 20; ++seed) check_overlap_spectra(seed);
}

TEST_CASE("A search for many overlap modes keeps to the vectors that it states", "[slow]") {
  const WilsonOperator h(rough_field({4, 4, 4, 4}, 3, 8));
  SignSettings settings = settings_for(Method::chebyshev, 5e-10, Precision::mixed);
  settings.deflate = 0;
  const SignFunction sign(h, settings);
  const auto bytes = static_cast<double>(h.space().stored() * sizeof(Complex));
  const std::size_t before = memory::bytes_held();
  memory::restart_peak();
  find_overlap_spectrum({sign, h.spinors()}, 60, 1e-8);
  // Each pair has a density, which is one real number where a spinor has 24.
  CHECK(static_cast<double>(memory::peak_bytes() - before) / bytes <=
        overlap_spectrum_vectors(60) + 30.0 / 24);
}

TEST_CASE("The index is exact with many more zero modes than were asked for") {
  for (const int charge : {-7, 7})
    check_against_dense(WilsonOperator(u1_field_of_charge(8, charge, 0.1, 3)), {}, 2, 1e-8);
}

TEST_CASE("The whole overlap spectrum includes the modes at 1 that have no partners") {
  for (const int charge : {-1, 2})
    check_against_dense(WilsonOperator(u1_field_of_charge(4, charge, 0.2, 3)), {}, 32, 1e-8);
}

TEST_CASE("The partner of a very small mode is corrected until it reaches the tolerance") {
  // A constant gauge potential lifts the zero modes of the free periodic field to a small pair.
  const Lattice lattice({6, 6});
  Vector links(2 * lattice.volume(), 1);
  for (std::size_t i = 0; i < links.size(); i += 2) links[i] = std::polar(1.0, 2e-3);
  const GaugeField gauge =
      transformed(GaugeField::from_array(lattice, 1, links), rough_field({6, 6}, 1));
  check_against_dense(WilsonOperator(gauge, {0.5, {}}), settings_for(Method::chebyshev, 5e-10), 4,
                      1e-8);
}

TEST_CASE("Pairs down to 1e-7 are told from zero modes") {
  // On the free field, a small momentum p gives D an eigenvalue of size p / 2.
  for (const double size : {1e-7, 1e-5}) {
    const WilsonOperator h(GaugeField(Lattice({6, 4}), 1), {0.5, {}, {12 * size / M_PI}});
    const OverlapSpectrum found = find_overlap_spectrum({SignFunction(h), h.spinors()}, 2, 1e-8);
    CHECK(found.zero_modes == 2);
    CHECK(found.resolved_zero_modes == 0);
    CHECK_THAT(found.magnitudes[1], within(found.magnitude_errors[1], size));
    CHECK(found.magnitude_errors[1] <= 1e-8);
  }
}

TEST_CASE("The index is exact on a loose sign function") {
  const WilsonOperator h(u1_field_of_charge(6, 2, 0.3, 3));
  const OverlapOperator d(SignFunction(h, settings_for(Method::two_pass, 1e-3)), h.spinors());
  CHECK(find_overlap_spectrum(d, 1, 2e-2).index == -2);
  CHECK(d.sign_calls() > 0);
}

}  // namespace overlap::test

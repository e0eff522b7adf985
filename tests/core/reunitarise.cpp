#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/fields/reunitarise.hpp>
#include <overlap/core/io/gauge_file.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

Vector rounded_to_floats(Vector links) {
  for (Complex& entry : links) entry = std::complex<float>(entry);
  return links;
}

/// Gram-Schmidt on all rows, and then the determinant's phase is taken out of the last.
void make_special_unitary(Complex* u, std::ptrdiff_t n) {
  for (std::ptrdiff_t i = 0; i < n; ++i) {
    for (std::ptrdiff_t k = 0; k <= i; ++k) {
      Complex product = 0;
      for (std::ptrdiff_t j = 0; j < n; ++j) product += std::conj(u[k * n + j]) * u[i * n + j];
      for (std::ptrdiff_t j = 0; j < n; ++j)
        u[i * n + j] = k < i ? u[i * n + j] - product * u[k * n + j]
                             : u[i * n + j] / std::sqrt(product.real());
    }
  }
  if (n == 1) return;
  const Complex determinant = n == 2 ? u[0] * u[3] - u[1] * u[2]
                                     : u[0] * (u[4] * u[8] - u[5] * u[7]) -
                                           u[1] * (u[3] * u[8] - u[5] * u[6]) +
                                           u[2] * (u[3] * u[7] - u[4] * u[6]);
  for (std::ptrdiff_t j = 0; j < n; ++j) u[(n - 1) * n + j] /= determinant;
}

}  // namespace

TEST_CASE("Reunitarising is Gram-Schmidt on the rows and leaves zero links alone") {
  const std::vector<int> extents{3, 4, 5};
  for (const int colours : {1, 2, 3}) {
    CAPTURE(colours);
    const std::ptrdiff_t size = 1L * colours * colours;
    Vector links = rough_field(extents, colours).to_array();
    for (std::size_t i = 0; i < links.size(); ++i)
      links[i] += std::polar(0.01, 1.7 * static_cast<double>(i));
    std::fill_n(links.begin(), size, 0);
    Vector expected = links;
    for (std::size_t first = size; first < links.size(); first += size)
      make_special_unitary(&expected[first], colours);
    const Reunitarised made =
        reunitarised(GaugeField::from_array(Lattice(extents), colours, links));
    CHECK(made.field.rows() == std::max(1, colours - 1));
    CHECK(largest_difference(made.field.to_array(), expected) < 1e-15);
    CHECK(made.largest_change <= largest_difference(links, expected) + 1e-15);
    CHECK(made.largest_change >= largest_difference(links, expected) / 1.5);
  }
}

TEST_CASE("A link whose rows depend on each other cannot be reunitarised") {
  const std::vector<int> extents{2, 4};
  Vector links = rough_field(extents, 3).to_array();
  for (int j = 0; j < 3; ++j) links[12 + j] = Complex(0.3, 1) * links[9 + j];
  CHECK_THROWS_WITH(reunitarised(GaugeField::from_array(Lattice(extents), 3, links)),
                    says("independent"));
  std::fill_n(links.begin() + 9, 3, 0);
  CHECK_THROWS_WITH(reunitarised(GaugeField::from_array(Lattice(extents), 3, links)),
                    says("independent"));
}

TEST_CASE("The key gauge.reunitarise puts a rounded file back in the group and warns of more") {
  const std::vector<int> extents{4, 4, 2, 4};
  const GaugeField exact = rough_field(extents, 3, 8);
  const Sandbox box;
  Vector links = rounded_to_floats(exact.to_array());
  io::write_gauge(box.path("rounded.npy"), GaugeField::from_array(Lattice(extents), 3, links));
  const std::string input = "task: sign\ngauge: {file: rounded.npy}\noutput: {gauge: used.npy}\n";
  REQUIRE(box.run(input).status == 0);
  CHECK(read_array(box.path("used.npy")) == links);

  const Outcome outcome = box.run(input, {"--set", "gauge.reunitarise=true"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.err, !says("warning"));
  const GaugeField used = io::read_gauge(box.path("used.npy")).field;
  CHECK(used.storage() == GaugeField::Storage::compact);
  CHECK(largest_difference(used.to_array(), links) < 2e-7);
  CHECK(box.json()["results"][0]["plaquette"] == Approx(plaquette(used)).epsilon(1e-13));

  for (int j = 0; j < 9; ++j) links[j] *= std::polar(1.0, 0.5);
  io::write_gauge(box.path("rounded.npy"), GaugeField::from_array(Lattice(extents), 3, links));
  const Outcome with_phase = box.run(input, {"--set", "gauge.reunitarise=true"});
  CHECK_THAT(with_phase.err, says("more than rounding") && !says("used as stored"));
}

TEST_CASE(
    "The single-precision links keep two rows if floats imply the third and the bound holds") {
  const std::vector<int> extents{2, 2, 2, 4};
  const Vector rounded = rounded_to_floats(rough_field(extents, 3, 6).to_array());
  for (const double defect : {0.0, 2e-7, 4e-7, 1e-6, 1e-5}) {
    CAPTURE(defect);
    // Every last row is off in the same way, which is the worst for a smooth mode.
    Vector links = rounded;
    for (std::size_t i = 0; i < links.size(); ++i) links[i] *= i % 9 < 6 ? 1 : 1 + defect;
    const WilsonOperator h(GaugeField::from_array(Lattice(extents), 3, links));
    CHECK(h.gauge().rows() == 3);
    CHECK(single_precision_rows(h.gauge()) == (defect < 5e-7 ? 2 : 3));
    const Eigensystem system = diagonalise(dense_wilson(h.gauge(), h.parameters()));
    Vector parts;
    for (const double value : system.values) parts.emplace_back(1 / std::pow(value, 4));
    const Vector b = times(system.vectors, parts);
    const Field x = h.spinors().make("test");
    for (const Method method : iterative_methods) {
      h.spinors().from_array(x, b);
      const SignReport report =
          SignFunction(h, settings_for(method, 1e-9, Precision::mixed)).apply(x, x);
      CHECK(report.single_iterations > 0);
      CHECK(relative_distance(h.spinors().to_array(x), exact_sign(system, b)) <=
            report.error_bound);
    }
  }
}

}  // namespace overlap::test

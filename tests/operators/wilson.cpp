#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {

TEST_CASE("The kernel is the matrix of the definition at every width and boundary") {
  unsigned boundaries = 0;
  for (const std::vector<int>& extents : {std::vector{16, 3},
                                          {4, 8},
                                          {3, 4},
                                          {5, 3},
                                          {2, 4, 6},
                                          {3, 2, 4},
                                          {2, 3, 2},
                                          {3, 3, 3},
                                          {2, 2, 2, 4},
                                          {2, 2, 3, 2},
                                          {3, 2, 3, 2},
                                          {3, 3, 2, 3}}) {
    for (const int colours : {1, 2, 3}) {
      CAPTURE(extents, colours);
      boundaries += 7;
      const WilsonParameters parameters{
          0.21, {boundaries % 2 == 1, boundaries % 4 > 1, boundaries % 8 > 3, boundaries % 16 > 7}};
      // Every second field is off the group, and so keeps its last rows.
      Vector links = rough_field(extents, colours).to_array();
      links.back() *= boundaries % 2 == 0 ? 1 : 0.5;
      const WilsonOperator h(GaugeField::from_array(Lattice(extents), colours, links), parameters);
      const SpinorSpace spinors = h.spinors();
      const Field in = random_spinor(spinors);
      const Field expected = spinors.make("test");
      spinors.from_array(expected,
                         times(dense_wilson(h.gauge(), parameters), spinors.to_array(in)));
      const Field out = spinors.make("test");
      h.apply(out, in);
      CHECK(relative_distance(out, expected) < 1e-15);

      if (const SinglePrecision* single = h.single_precision()) {
        const SingleField narrow("test", single->space(), 2);
        single->narrow(narrow[0], in);
        CHECK(h.sweep(Sweep<float>{narrow[1], 1, narrow[0], 0, true}) ==
              Approx(norm2(expected)).epsilon(1e-6));
        set_zero(out);
        single->add_widened(out, narrow[1]);
        CHECK(relative_distance(out, expected) < 3e-7);
      }
    }
  }
}

TEST_CASE("A fused sweep does what its parts do") {
  const WilsonOperator h(rough_field({4, 4, 4}, 2));
  const auto random = [&](int seed) { return random_spinor(h.spinors(), seed); };
  for (const double b : {0.0, -0.7}) {
    const Field out = random(2);
    const Field sum = random(3);
    const double size = h.sweep(Sweep<double>{out, 1.3, random(1), b, true, &sum, 0.4, b});
    const Field expected = random(0);
    h.apply(expected, random(1));
    axpby(expected, b, random(2), 1.3);
    CHECK(relative_distance(out, expected) < 1e-15);
    CHECK(size == Approx(norm2(expected)).epsilon(1e-13));
    axpby(expected, b, random(2), 0.4);
    axpby(expected, 1, random(3), 1);
    CHECK(relative_distance(sum, expected) < 1e-15);
  }
}

TEST_CASE("H is Hermitian and gauge covariant on a lattice of many tiles") {
  const std::vector<int> extents{8, 12, 10, 4};
  const GaugeField gauge = rough_field(extents, 3);
  const GaugeField g = rough_field(extents, 3, 0, 2);
  const WilsonOperator h(gauge);
  const SpinorSpace spinors = h.spinors();
  const Field x = random_spinor(spinors, 1);
  const Field y = random_spinor(spinors, 2);
  const Field image = spinors.make("test", 2);
  h.apply(image[0], x);
  h.apply(image[1], y);
  CHECK(std::abs(inner_products(y, image[0])(0, 0) - inner_products(image[1], x)(0, 0)) <
        1e-15 * norm2(x));

  const Vector rotation = g.to_array();
  const auto rotated = [&](const Field& field) {
    const Vector psi = spinors.to_array(field);
    Vector result(psi.size());
    for (std::size_t i = 0; i < psi.size(); ++i) {
      for (std::size_t k = 0; k < 3; ++k)
        result[i] += rotation[i / 12 * 36 + i % 3 * 3 + k] * psi[i / 3 * 3 + k];
    }
    return result;
  };
  spinors.from_array(y, rotated(x));
  WilsonOperator(transformed(gauge, g)).apply(image[1], y);
  CHECK(relative_distance(spinors.to_array(image[1]), rotated(image[0])) < 1e-14);
}

TEST_CASE("Plane waves on a free field have the size of the closed form") {
  for (const std::vector<int>& extents : {std::vector{6, 5}, {4, 5, 6}, {4, 3, 4, 6}}) {
    const WilsonOperator h(GaugeField(Lattice(extents), 2));
    const auto d = static_cast<int>(extents.size());
    std::vector<double> p(d);
    double sines = 0;
    double mass = 1 / (2 * h.parameters().kappa) - d;
    for (int mu = 0; mu < d; ++mu) {
      p[mu] = 2 * M_PI * (mu + (mu == d - 1 ? 0.5 : 1)) / extents[mu];
      sines += std::pow(std::sin(p[mu]), 2);
      mass += 1 - std::cos(p[mu]);
    }
    const SpinorSpace spinors = h.spinors();
    Vector wave(h.space().size);
    for (std::size_t i = 0; i < wave.size(); ++i) {
      double phase = 0;
      for (int mu = 0; mu < d; ++mu)
        phase += p[mu] * site_at(i / spinors.entries(), spinors.lattice().global())[mu];
      wave[i] = std::polar(1.0 + static_cast<double>(i % spinors.entries()), phase);
    }
    const Field x = spinors.make("test", 3);
    spinors.from_array(x[0], wave);
    h.apply(x[1], x[0]);
    h.apply(x[2], x[1]);
    scale(x[0], std::pow(2 * h.parameters().kappa, 2) * (sines + mass * mass));
    CHECK(relative_distance(x[2], x[0]) < 1e-13);
  }
}

}  // namespace overlap::test

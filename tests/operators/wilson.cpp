#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

void check_against_dense(const WilsonOperator& h) {
  CAPTURE(h.parameters().clover, h.parameters().twist);
  const SpinorSpace spinors = h.spinors();
  const Field in = random_spinor(spinors);
  const Field expected = spinors.make("test");
  Vector image = times(dense_wilson(h.gauge(), h.parameters()), spinors.to_array(in));
  spinors.from_array(expected, image);
  const Field out = spinors.make("test");
  h.apply(out, in);
  CHECK(relative_distance(out, expected) < 1e-15);

  const SinglePrecision* single = h.single_precision();
  const SingleField narrow("test", single->space(), 2);
  single->narrow(narrow[0], in);
  CHECK(h.sweep(Sweep<float>{narrow[1], 1, narrow[0], 0, true}) ==
        Approx(norm2(expected)).epsilon(1e-6));
  set_zero(out);
  single->add_widened(out, narrow[1]);
  CHECK(relative_distance(out, expected) < 3e-7);

  // 1 - D_W is 1 - gamma5 H.
  const Vector psi = spinors.to_array(in);
  for (std::size_t i = 0; i < psi.size(); ++i)
    image[i] = psi[i] + (2 * i / spinors.entries() % 2 == 0 ? -image[i] : image[i]);
  h.sweep_hopping(sweep_into(out).h_times(in));
  CHECK(relative_distance(spinors.to_array(out), image) < 2e-15);
}

}  // namespace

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
      const GaugeField gauge = GaugeField::from_array(Lattice(extents), colours, links);
      check_against_dense({gauge, parameters});
      check_against_dense({gauge, with_clover_and_twists(parameters, boundaries)});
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
  const WilsonParameters parameters = GENERATE(
      WilsonParameters::defaults(4), WilsonParameters{0.2, {}, {0.1, -0.7, 0.5, 1.3}, 1.5});
  const WilsonOperator h(gauge, parameters);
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
  WilsonOperator(transformed(gauge, g), parameters).apply(image[1], y);
  CHECK(relative_distance(spinors.to_array(image[1]), rotated(image[0])) < 1e-14);
}

TEST_CASE("Plane waves on a free field have the size of the closed form") {
  using Twist = std::array<double, 4>;
  const Twist twist = GENERATE(Twist{}, Twist{0.25, -0.6, 7.3, 0.5}, Twist{1, -0.5, 2, -3});
  for (const std::vector<int>& extents : {std::vector{6, 5}, {4, 5, 6}, {4, 3, 4, 6}}) {
    const auto d = static_cast<int>(extents.size());
    WilsonParameters parameters = WilsonParameters::defaults(d);
    parameters.twist = twist;
    parameters.clover = twist[0];  // which vanishes on a free field
    const WilsonOperator h(GaugeField(Lattice(extents), 2), parameters);
    std::vector<double> p(d);
    double sines = 0;
    double mass = 1 / (2 * h.parameters().kappa) - d;
    for (int mu = 0; mu < d; ++mu) {
      p[mu] = 2 * M_PI * (mu + (mu == d - 1 ? 0.5 : 1) + twist[mu] / 2) / extents[mu];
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

TEST_CASE("A block of columns with a clover term and twists gives what each column does") {
  const WilsonOperator h(rough_field({6, 4, 4, 4}, 3),
                         with_clover_and_twists(WilsonParameters::defaults(4), 1));
  const Field in = h.spinors().make("test", 3);
  const Field out = h.spinors().make("test", 4);
  h.randomize(in, 1);
  h.apply(out.slice(0, 3), in);
  for (int i = 0; i < 3; ++i) {
    h.apply(out[3], in[i]);
    CHECK(relative_distance(out[i], out[3]) == 0);
  }
}

TEST_CASE("In a constant field the clover term shifts the two chiralities by its closed form") {
  const GaugeField gauge = u1_field_of_charge(6, 2, 0, 1);
  const WilsonOperator plain(gauge);
  WilsonParameters parameters = plain.parameters();
  parameters.clover = 1.7;
  const Field x = plain.spinors().make("test", 3);
  plain.randomize(x[0], 1);
  plain.apply(x[1], x[0]);
  WilsonOperator(gauge, parameters).apply(x[2], x[0]);
  // gamma5 gamma_x gamma_y is i, and F is i times the sine of a plaquette's flux.
  axpby(x[1], parameters.kappa * 1.7 * std::sin(2 * M_PI * 2 / 36), x[0], 1);
  CHECK(relative_distance(x[2], x[1]) < 1e-14);
}

TEST_CASE("A clover term can take H beyond the plain bound but not beyond its own") {
  for (const std::vector<int>& extents : {std::vector{4, 4}, {2, 3, 3}, {2, 2, 2, 3}}) {
    const auto d = static_cast<int>(extents.size());
    const WilsonOperator h(rough_field(extents, 1), {0.2, {}, {}, -12});
    const std::vector<double> values = diagonalise(dense_wilson(h.gauge(), h.parameters())).values;
    CHECK(std::max(-values.front(), values.back()) > 1 + 2 * d * 0.2);
    CHECK(std::max(-values.front(), values.back()) <= h.norm_bound());
  }
}

TEST_CASE("Twists and clover terms that are no numbers are refused") {
  const GaugeField gauge(Lattice({2, 2}), 1);
  CHECK_THROWS_WITH(WilsonOperator(gauge, {0.5, {}, {0, NAN}}), says("twist"));
  CHECK_THROWS_WITH(WilsonOperator(gauge, {0.5, {}, {}, HUGE_VAL}), says("clover"));
  CHECK(WilsonParameters{0.5, {true}, {-1001.5}}.boundary_phase(0) == Complex(0, -1));
}

}  // namespace overlap::test

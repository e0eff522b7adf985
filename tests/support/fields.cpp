#include "fields.hpp"

#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>

namespace overlap::test {

GaugeField rough_field(const std::vector<int>& extents, int colours, double beta,
                       std::uint64_t seed) {
  GaugeField gauge(Lattice(extents), colours);
  hot_start(gauge, seed);
  if (beta > 0) heat_bath(gauge, beta, 3, seed);
  return gauge;
}

Field random_spinor(const SpinorSpace& spinors, std::uint64_t seed) {
  Field x = spinors.make("test::random");
  spinors.fill_random(x, seed);
  return x;
}

GaugeField transformed(const GaugeField& gauge, const GaugeField& g) {
  const Lattice& lattice = gauge.lattice();
  const std::size_t n = gauge.colours();
  const std::size_t d = lattice.dimensions();
  const Vector u = gauge.to_array();
  const Vector rotation = g.to_array();
  Vector result(u.size());
  for (std::size_t link = 0; link < d * lattice.volume(); ++link) {
    Coordinates next = site_at(link / d, lattice.global());
    next[link % d] = (next[link % d] + 1) % lattice.global()[link % d];
    const Complex* left = &rotation[link / d * d * n * n];
    const Complex* right = &rotation[position_of(next, lattice.global()) * d * n * n];
    for (std::size_t ij = 0; ij < n * n; ++ij) {
      for (std::size_t kl = 0; kl < n * n; ++kl) {
        result[link * n * n + ij] += left[ij / n * n + kl / n] * u[link * n * n + kl] *
                                     std::conj(right[ij % n * n + kl % n]);
      }
    }
  }
  return GaugeField::from_array(lattice, gauge.colours(), result);
}

GaugeField u1_field_of_charge(int extent, int charge, double noise, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> jitter(-noise, noise);
  const double flux = 2 * M_PI * charge / (extent * extent);
  Vector links;
  for (int y = 0; y < extent; ++y) {
    for (int x = 0; x < extent; ++x) {
      links.push_back(std::polar(1.0, -flux * y + jitter(random)));
      links.push_back(std::polar(1.0, (y == extent - 1 ? flux * extent * x : 0) + jitter(random)));
    }
  }
  return GaugeField::from_array(Lattice({extent, extent}), 1, links);
}

WilsonParameters with_clover_and_twists(WilsonParameters parameters, unsigned seed) {
  std::mt19937 random(seed);
  const auto fraction = [&] { return static_cast<double>(random()) / 0x1p32; };
  parameters.clover = random() % 4 == 0 ? 8 * fraction() - 4 : 0.8 + fraction();
  for (double& twist : parameters.twist) twist = random() % 4 == 0 ? 0 : 4 * fraction() - 2;
  return parameters;
}

std::vector<WilsonOperator> small_operators(unsigned seed) {
  const std::vector<std::vector<int>> lattices{{8, 10},      {6, 7},       {4, 6},
                                               {4, 3, 4},    {2, 3, 4},    {2, 2, 4},
                                               {2, 2, 3, 4}, {2, 2, 2, 3}, {2, 2, 2, 2}};
  std::mt19937 random(seed);
  std::vector<WilsonOperator> operators;
  for (std::size_t i = 0; i < lattices.size(); ++i) {
    const int colours = 1 + static_cast<int>(i % 3);
    WilsonParameters parameters = WilsonParameters::defaults(static_cast<int>(lattices[i].size()));
    for (bool& antiperiodic : parameters.antiperiodic) antiperiodic = random() % 3 == 0;
    const double beta = static_cast<double>(random() % 3) * colours * colours;
    operators.emplace_back(rough_field(lattices[i], colours, beta, random()), parameters);
    operators.emplace_back(GaugeField(Lattice(lattices[i]), colours), parameters);
  }
  for (std::size_t i = 0; i < 3; ++i) {
    const WilsonOperator plain = operators[2 * (3 * i + (seed + i) % 3)];
    operators.emplace_back(plain.gauge(), with_clover_and_twists(plain.parameters(), random()));
  }
  return operators;
}

SignSettings settings_for(Method method, double tolerance, Precision precision) {
  SignSettings settings;
  settings.method = method;
  settings.tolerance = tolerance;
  settings.precision = precision;
  return settings;
}

double relative_distance(const Vector& a, const Vector& b) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    difference += std::norm(a.at(i) - b[i]);
    size += std::norm(b[i]);
  }
  return std::sqrt(difference / size);
}

double relative_distance(const Field& a, const Field& b) {
  return relative_distance(to_host(a), to_host(b));
}

double largest_difference(const Vector& a, const Vector& b) {
  double largest = a.size() == b.size() && !a.empty() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
  }
  return largest;
}

void DiagonalOperator::multiply(const Field& out, const Field& in) const {
  Vector x = to_host(in);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= values[i];
  from_host(out, x.data());
}

}  // namespace overlap::test

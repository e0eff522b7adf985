#include "dense_wilson.hpp"

#include <algorithm>
#include <numeric>

#include "plain_gauge.hpp"

namespace overlap::test {

Vector gamma_matrix(int dimensions, int mu) {
  const Complex i(0, 1);
  if (dimensions == 2) return mu == 0 ? Vector{0, 1, 1, 0} : Vector{0, -i, i, 0};
  // clang-format off
  const std::vector<Vector> gammas{{0, 0, 0, i,   0, 0, i, 0,   0, -i, 0, 0,  -i, 0, 0, 0},
                                   {0, 0, 0, -1,  0, 0, 1, 0,   0, 1, 0, 0,   -1, 0, 0, 0},
                                   {0, 0, i, 0,   0, 0, 0, -i,  -i, 0, 0, 0,  0, i, 0, 0},
                                   {0, 0, 1, 0,   0, 0, 0, 1,   1, 0, 0, 0,   0, 1, 0, 0}};
  // clang-format on
  return gammas[mu];
}

Complex phase_across(const WilsonParameters& parameters, int mu) {
  return (parameters.antiperiodic[mu] ? -1.0 : 1.0) * std::polar(1.0, M_PI * parameters.twist[mu]);
}

namespace {

void add_clover_term(Matrix& h, const GaugeField& gauge, double factor) {
  const PlainLinks links(gauge);
  const int n = links.colours;
  const int spins = gauge.lattice().spins();
  for (int plane = 0; plane < links.dimensions * links.dimensions; ++plane) {
    const int mu = plane / links.dimensions;
    const int nu = plane % links.dimensions;
    if (mu >= nu) continue;
    const Vector first = gamma_matrix(links.dimensions, mu);
    const Vector second = gamma_matrix(links.dimensions, nu);
    for (int x = 0; x < links.sites; ++x) {
      const Matrix f = links.field_strength(x, mu, nu);
      for (int k = 0; k < spins * n * spins * n; ++k) {
        const int a = k / (spins * n);
        const int b = k % (spins * n);
        Complex spin = 0;
        for (int s = 0; s < spins; ++s)
          spin += first[a / n * spins + s] * second[s * spins + b / n];
        h(x * spins * n + a, x * spins * n + b) +=
            (2 * a < spins * n ? factor : -factor) * spin * f(a % n, b % n);
      }
    }
  }
}

}  // namespace

Matrix dense_wilson(const GaugeField& gauge, const WilsonParameters& parameters) {
  const Lattice& lattice = gauge.lattice();
  const int n = gauge.colours();
  const int d = lattice.dimensions();
  const int spins = lattice.spins();
  const int entries = spins * n;
  const auto volume = static_cast<int>(lattice.volume());
  const Vector links = gauge.to_array();
  Matrix h(volume * entries, volume * entries);
  const auto gamma5 = [&](int entry) { return 2 * entry < entries ? 1.0 : -1.0; };
  for (int row = 0; row < h.rows(); ++row) h(row, row) = gamma5(row % entries);
  for (int link = 0; link < volume * d; ++link) {
    const int mu = link % d;
    const int x = link / d;
    Coordinates next = site_at(x, lattice.global());
    next[mu] = (next[mu] + 1) % lattice.global()[mu];
    const auto y = static_cast<int>(position_of(next, lattice.global()));
    const Complex hop = parameters.kappa * (next[mu] == 0 ? phase_across(parameters, mu) : 1);
    const Vector gamma = gamma_matrix(d, mu);
    for (int a = 0; a < entries; ++a) {
      for (int b = 0; b < entries; ++b) {
        const double one = a / n == b / n ? 1 : 0;
        const Complex spin = gamma[a / n * spins + b / n];
        h(x * entries + a, y * entries + b) -=
            gamma5(a) * hop * (one - spin) * links[(link * n + a % n) * n + b % n];
        h(y * entries + a, x * entries + b) -=
            gamma5(a) * (one + spin) * std::conj(hop * links[(link * n + b % n) * n + a % n]);
      }
    }
  }
  if (parameters.clover != 0) add_clover_term(h, gauge, -parameters.kappa * parameters.clover);
  return h;
}

Vector times(const Matrix& matrix, const Vector& x) {
  Matrix column(matrix.columns(), 1);
  std::copy(x.begin(), x.end(), &column(0, 0));
  const Matrix product = matrix * column;
  return {&product(0, 0), &product(0, 0) + product.rows()};
}

Matrix dense_overlap(const WilsonOperator& h, double mass,
                     const std::function<double(double)>& sign) {
  const Eigensystem system = diagonalise(dense_wilson(h.gauge(), h.parameters()));
  Matrix signed_vectors = system.vectors;
  const int entries = h.spinors().entries();
  for (int j = 0; j < signed_vectors.columns(); ++j) {
    for (int i = 0; i < signed_vectors.rows(); ++i)
      signed_vectors(i, j) *=
          (1 - mass) / 2 * sign(system.values[j]) * (2 * (i % entries) < entries ? 1 : -1);
  }
  Matrix d = signed_vectors * adjoint(system.vectors);
  for (int i = 0; i < d.rows(); ++i) d(i, i) += (1 + mass) / 2;
  return d;
}

double eigen_residual(const Matrix& matrix, const Vector& v, double value) {
  const Vector image = times(matrix, v);
  double residual = 0;
  for (std::size_t k = 0; k < v.size(); ++k)
    residual = std::hypot(residual, std::abs(image[k] - value * v[k]));
  return residual;
}

Vector exact_sign(const Eigensystem& system, const Vector& b) {
  Vector parts = times(adjoint(system.vectors), b);
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i] *= std::copysign(1.0, system.values[i]);
  return times(system.vectors, parts);
}

std::vector<int> by_magnitude(const Eigensystem& system) {
  std::vector<int> order(system.values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return std::abs(system.values[a]) < std::abs(system.values[b]); });
  return order;
}

}  // namespace overlap::test

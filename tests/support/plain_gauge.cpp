#include "plain_gauge.hpp"

#include <array>
#include <functional>
#include <map>

namespace overlap::test {
namespace {

Matrix function_of(const Eigensystem& system, const std::function<Complex(int)>& value) {
  Matrix weighted = system.vectors;
  for (int k = 0; k < weighted.rows() * weighted.rows(); ++k)
    weighted(k / weighted.rows(), k % weighted.rows()) *= value(k % weighted.rows());
  return weighted * adjoint(system.vectors);
}

Matrix exponential_of(const Matrix& x) {
  const Eigensystem system = diagonalise(sum_of({0, -1}, x, 0, x));
  return function_of(system, [&](int k) { return std::polar(1.0, system.values[k]); });
}

Complex determinant_of(const Matrix& m) {
  if (m.rows() == 2) return m(0, 0) * m(1, 1) - m(0, 1) * m(1, 0);
  Complex sum = 0;
  for (int k = 0; k < 3; ++k)
    sum +=
        m(0, k) * (m(1, (k + 1) % 3) * m(2, (k + 2) % 3) - m(1, (k + 2) % 3) * m(2, (k + 1) % 3));
  return sum;
}

/// The angles with this total that maximise the sum of size cos(angle): the best of a grid, and
/// from there each pair in turn.
std::array<double, 3> best_angles(const std::vector<double>& sizes, double total) {
  const std::size_t n = sizes.size();
  constexpr int grid = 16;
  std::array<double, 3> best{};
  double highest = -HUGE_VAL;
  for (int k = 0; k < (n == 3 ? grid * grid : grid); ++k) {
    const int row = k / grid;
    std::array<double, 3> angles{total, 2 * M_PI * (k % grid) / grid, 2 * M_PI * row / grid};
    angles[0] -= angles[1] + angles[2];
    double value = 0;
    for (std::size_t i = 0; i < n; ++i) value += sizes[i] * std::cos(angles[i]);
    if (value > highest) best = angles;
    highest = std::max(highest, value);
  }
  for (std::size_t turn = 0, quiet = 0; quiet < n && turn < 100000; ++turn) {
    const std::size_t i = turn % n;
    const std::size_t j = (turn + 1) % n;
    const double shift = std::arg(std::polar(sizes[i], best[i]) + std::polar(sizes[j], -best[j]));
    best[i] -= shift;
    best[j] += shift;
    quiet = std::abs(shift) < 1e-15 ? quiet + 1 : 0;
  }
  return best;
}

/// The two staples beside `along`, which points along mu, with sides from `across`.
Matrix staples_of(const PlainLinks& links, const Matrices& along, const Matrices& across, int x,
                  int mu, int nu) {
  const int below = links.moved(x, nu, -1);
  return sum_of(1,
                across[x] * along[links.moved(x, nu, 1)] * adjoint(across[links.moved(x, mu, 1)]),
                1, adjoint(across[below]) * along[below] * across[links.moved(below, mu, 1)]);
}

using Rule = std::function<Matrix(const Matrix& u, const Matrix& mean_staple, double alpha)>;

/// Makes the links along mu that leave out the directions in `used`, each set once.
class Levels {
 public:
  Levels(const PlainLinks& links, Rule rule, std::vector<double> alpha)
      : links_(links), rule_(std::move(rule)), alpha_(std::move(alpha)) {}

  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
  const Matrices& get(int mu, unsigned used = 0, std::size_t depth = 0) {
    if (depth == alpha_.size()) return links_.u[mu];
    if (const auto found = made_.find({mu, used}); found != made_.end()) return found->second;
    Matrices sums(links_.sites, Matrix(links_.colours, links_.colours));
    int staples = 0;
    for (int nu = 0; nu < links_.dimensions; ++nu) {
      if (nu == mu || (used >> nu & 1U) != 0) continue;
      const Matrices& along = get(mu, used | 1U << nu, depth + 1);
      const Matrices& across = get(nu, used | 1U << mu, depth + 1);
      for (int x = 0; x < links_.sites; ++x)
        sums[x] = sum_of(1, sums[x], 1, staples_of(links_, along, across, x, mu, nu));
      staples += 2;
    }
    for (int x = 0; x < links_.sites; ++x)
      sums[x] = rule_(links_.u[mu][x], sum_of(1.0 / staples, sums[x], 0, sums[x]), alpha_[depth]);
    return made_[{mu, used}] = sums;
  }

 private:
  const PlainLinks& links_;
  Rule rule_;
  std::vector<double> alpha_;
  std::map<std::pair<int, unsigned>, Matrices> made_;
};

Matrix force_of(const Matrix& u, const Matrix& mean_staple, double alpha) {
  return algebra_part(sum_of(alpha, mean_staple * adjoint(u), 0, u));
}

void take_flow_step(PlainLinks& links, double step) {
  const double weights[3][3]{{0.25}, {-17.0 / 36, 8.0 / 9}, {17.0 / 36, -8.0 / 9, 0.75}};
  std::vector<std::vector<Matrices>> z(3);
  for (int stage = 0; stage < 3; ++stage) {
    Levels forces(links, force_of, {step * 2 * (links.dimensions - 1)});
    for (int mu = 0; mu < links.dimensions; ++mu) z[stage].push_back(forces.get(mu));
    for (int k = 0; k < links.dimensions * links.sites; ++k) {
      Matrix exponent(links.colours, links.colours);
      for (int i = 0; i <= stage; ++i)
        exponent = sum_of(1, exponent, weights[stage][i], z[i][k / links.sites][k % links.sites]);
      Matrix& u = links.u[k / links.sites][k % links.sites];
      u = exponential_of(exponent) * u;
    }
  }
}

}  // namespace

PlainLinks::PlainLinks(const GaugeField& gauge)
    : extents(gauge.lattice().global()),
      dimensions(gauge.lattice().dimensions()),
      colours(gauge.colours()),
      sites(static_cast<int>(gauge.lattice().volume())),
      u(dimensions, Matrices(sites, Matrix(colours, colours))) {
  int k = 0;
  for (const Complex& entry : gauge.to_array()) {
    const int link = k / (colours * colours);
    u[link % dimensions][link / dimensions](k / colours % colours, k % colours) = entry;
    ++k;
  }
}

Vector PlainLinks::to_array() const {
  Vector entries;
  for (int link = 0; link < sites * dimensions; ++link) {
    for (int k = 0; k < colours * colours; ++k)
      entries.push_back(u[link % dimensions][link / dimensions](k / colours, k % colours));
  }
  return entries;
}

int PlainLinks::moved(int site, int mu, int steps) const {
  Coordinates x = site_at(site, extents);
  x[mu] = (x[mu] + steps + extents[mu]) % extents[mu];
  return static_cast<int>(position_of(x, extents));
}

Matrix PlainLinks::field_strength(int site, int mu, int nu) const {
  // Each leaf takes the same four steps, and starts with another of them.
  const std::array<std::pair<int, int>, 4> steps{{{mu, 1}, {nu, 1}, {mu, -1}, {nu, -1}}};
  Matrix leaves(colours, colours);
  for (int leaf = 0; leaf < 4; ++leaf) {
    Matrix path;
    for (int i = 0, x = site; i < 4; ++i) {
      const auto [direction, step] = steps[(leaf + i) % 4];
      const int next = moved(x, direction, step);
      const Matrix link = step > 0 ? u[direction][x] : adjoint(u[direction][next]);
      path = i == 0 ? link : path * link;
      x = next;
    }
    leaves = sum_of(1, leaves, 1, path);
  }
  return sum_of(0.125, leaves, -0.125, adjoint(leaves));
}

Matrix sum_of(Complex of_a, const Matrix& a, Complex of_b, const Matrix& b) {
  Matrix sum(a.rows(), a.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) sum(i, j) = of_a * a(i, j) + of_b * b(i, j);
  }
  return sum;
}

Complex colour_trace(const Matrix& m) {
  Complex sum = 0;
  for (int i = 0; i < m.rows(); ++i) sum += m(i, i);
  return sum;
}

Matrix algebra_part(const Matrix& m) {
  Matrix part = sum_of(0.5, m, -0.5, adjoint(m));
  const Complex mean = colour_trace(part) / static_cast<double>(m.rows());
  for (int i = 0; i < m.rows() && m.rows() > 1; ++i) part(i, i) -= mean;
  return part;
}

Matrix nearest_unitary(const Matrix& m) {
  // Newton's iteration, which unlike the eigenvalues of m^dagger m keeps small singular values.
  Matrix w = m;
  for (double change = 1; change > 1e-10;) {
    const Matrix next = sum_of(0.5, w, 0.5, adjoint(inverse(w)));
    change = frobenius_norm(sum_of(1, next, -1, w));
    w = next;
  }
  return w;
}

Matrix nearest_in_group(const Matrix& m) {
  Matrix unitary = nearest_unitary(m);
  if (m.rows() == 1) return unitary;
  const Eigensystem system = diagonalise(adjoint(unitary) * m);
  const auto angles = best_angles(system.values, -std::arg(determinant_of(unitary)));
  return unitary * function_of(system, [&](int k) { return std::polar(1.0, angles[k]); });
}

PlainLinks plainly_smeared(PlainLinks links, const SmearingSettings& settings) {
  const Rule rule = [&](const Matrix& u, const Matrix& mean_staple, double alpha) {
    if (settings.type == "stout" || settings.type == "hex")
      return exponential_of(force_of(u, mean_staple, alpha)) * u;
    const Matrix blend = sum_of(1 - alpha, u, alpha, mean_staple);
    return settings.type == "nhyp" ? nearest_unitary(blend) : nearest_in_group(blend);
  };
  const double rho = settings.rho.value_or(0);
  for (int step = 0; step < settings.steps; ++step) {
    if (settings.type == "flow") {
      take_flow_step(links, rho);
      continue;
    }
    const PlainLinks before = links;
    Levels levels(
        before, rule,
        settings.type == "stout" ? std::vector{rho * 2 * (links.dimensions - 1)} : settings.alpha);
    for (int mu = 0; mu < links.dimensions; ++mu) links.u[mu] = levels.get(mu);
  }
  return links;
}

}  // namespace overlap::test

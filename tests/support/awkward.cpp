#include "awkward.hpp"

#include <algorithm>
#include <random>

namespace overlap::test {
namespace {

struct Dice {
  std::mt19937 engine;

  int below(std::size_t end) { return static_cast<int>(engine() % end); }
  double uniform() { return static_cast<double>(engine()) / 4294967296.0; }
  /// From 1e-9 to 1e-2, evenly in its logarithm.
  double tiny() { return std::pow(10, -2 - 7 * uniform()); }
  double with_either_sign(double x) { return below(2) == 0 ? x : -x; }
};

/// Unit links with so many units of flux through the planes (x, y) and (z, t), each turned by an
/// angle of about `noise`.
GaugeField nearly_uniform(const std::vector<int>& extents, int colours, int flux, double noise,
                          Dice& dice) {
  const Lattice lattice(extents);
  const int d = lattice.dimensions();
  Vector links;
  for (std::size_t site = 0; site < lattice.volume(); ++site) {
    const Coordinates x = site_at(site, lattice.global());
    for (int mu = 0; mu < d; ++mu) {
      const int other = mu ^ 1;
      const int units = other >= d ? 0 : mu < 2 ? flux : flux != 0 ? 1 : 0;
      double angle = 0;
      if (units != 0 && mu % 2 == 0) angle = -1.0 * x[other] / (extents[mu] * extents[other]);
      if (units != 0 && mu % 2 == 1 && x[mu] == extents[mu] - 1)
        angle = 1.0 * x[other] / extents[other];
      // A Cayley transform is unitary, and for a tiny angle near 1.
      Matrix forward(colours, colours);
      for (int i = 0; i < colours; ++i) {
        for (int j = 0; j <= i; ++j) {
          forward(i, j) = noise * Complex(i > j ? dice.uniform() - 0.5 : 0, dice.uniform() - 0.5);
          forward(j, i) = -std::conj(forward(i, j));
        }
      }
      for (int i = 0; i < colours; ++i) forward(i, i) += 1;
      const Matrix link = forward * inverse(adjoint(forward));
      for (int k = 0; k < colours * colours; ++k)
        links.push_back(std::polar(1.0, 2 * M_PI * units * angle) * link(k / colours, k % colours));
    }
  }
  return GaugeField::from_array(lattice, colours, links);
}

int negative_modes(const GaugeField& links, const WilsonParameters& parameters) {
  const std::vector<double> values = diagonalise(dense_wilson(links, parameters)).values;
  return static_cast<int>(std::lower_bound(values.begin(), values.end(), 0.0) - values.begin());
}

/// Moves kappa to within about `distance` of where a mode of H crosses zero, if one does.
void approach_a_crossing(const GaugeField& links, WilsonParameters& parameters, double distance) {
  WilsonParameters below = parameters;
  below.kappa = 0.45 / links.lattice().dimensions();
  const int before = negative_modes(links, below);
  if (negative_modes(links, parameters) == before) return;
  while (parameters.kappa - below.kappa > distance) {
    WilsonParameters middle = parameters;
    middle.kappa = (parameters.kappa + below.kappa) / 2;
    (negative_modes(links, middle) == before ? below : parameters) = middle;
  }
}

}  // namespace

AwkwardCase awkward_case(unsigned seed) {
  Dice dice{std::mt19937(seed)};
  const std::vector<std::pair<std::vector<int>, int>> shapes{
      {{4, 4}, 1},    {{6, 4}, 1}, {{6, 6}, 1},       {{6, 8}, 1},       {{8, 8}, 1},
      {{5, 7}, 1},    {{4, 4}, 2}, {{4, 4}, 3},       {{3, 2, 4}, 1},    {{2, 2, 4}, 2},
      {{4, 4, 2}, 1}, {{6, 4}, 2}, {{2, 2, 2, 2}, 1}, {{3, 3, 2, 2}, 1}, {{2, 2, 2, 2}, 2}};
  const std::vector<std::string> kinds{"free",  "nearly free", "flux",
                                       "twist", "tiny pair",   "crossing"};
  const std::string& kind = kinds[seed % kinds.size()];
  // A crossing is found by bisection, which is quick only in two dimensions.
  const auto& [extents, colours] = shapes[dice.below(kind == "crossing" ? 3 : shapes.size())];
  const auto d = static_cast<int>(extents.size());

  const bool has_flux =
      kind == "flux" || kind == "crossing" || (kind == "tiny pair" && dice.below(2) == 0);
  const int flux = has_flux ? static_cast<int>(dice.with_either_sign(1 + dice.below(3))) : 0;
  double noise = kind == "free" || (kind != "nearly free" && dice.below(4) == 0) ? 0 : dice.tiny();
  if (kind == "crossing" && dice.below(2) == 0) noise = 0.3;
  GaugeField links = nearly_uniform(extents, colours, flux, noise, dice);

  WilsonParameters parameters = WilsonParameters::defaults(d);
  if (dice.below(2) == 0) parameters.kappa *= 0.8 + 0.3 * dice.uniform();
  for (int mu = 0; mu < d; ++mu) {
    parameters.antiperiodic[mu] = kind != "tiny pair" && dice.below(2) == 0;
    if (kind == "twist" || kind == "tiny pair")
      parameters.twist[mu] = dice.with_either_sign(dice.tiny());
  }
  // One colour with flux and one without put zero modes beside a tiny pair.
  if (kind == "tiny pair" && flux != 0 && colours > 1) {
    Vector mixed = links.to_array();
    const Vector plain = nearly_uniform(extents, colours, 0, 0, dice).to_array();
    for (std::size_t k = 0; k < mixed.size(); ++k) {
      if (k % (std::size_t{1} * colours * colours) != 0) mixed[k] = plain[k];
    }
    links = GaugeField::from_array(links.lattice(), colours, mixed);
  }
  if (kind == "crossing") approach_a_crossing(links, parameters, dice.tiny());

  const auto rows = static_cast<int>(links.lattice().volume()) * links.spinors().entries();
  const int count = 1 + dice.below(dice.below(20) == 0 ? rows : 16);
  const std::vector<double> tolerances{1e-8, 1e-8, 1e-8, 1e-10, 1e-6, 1e-4, 1e-2};
  return {links, parameters, count, tolerances[dice.below(tolerances.size())], kind};
}

ExactSpectra exact_spectra(const GaugeField& links, const WilsonParameters& parameters) {
  const Eigensystem system = diagonalise(dense_wilson(links, parameters));
  const int rows = system.vectors.rows();
  const int entries = links.spinors().entries();
  ExactSpectra exact{{}, {}, -rows / 2};
  Matrix signed_vectors = system.vectors;
  for (int j = 0; j < rows; ++j) {
    exact.sizes_of_h.push_back(std::abs(system.values[j]));
    exact.index += system.values[j] < 0 ? 1 : 0;
    for (int i = 0; i < rows; ++i) signed_vectors(i, j) *= exactly_sign(system.values[j]) / 2;
  }
  // gamma5 D is Hermitian and has the singular values of D, so no square hides the tiny ones.
  Matrix hermitian = signed_vectors * adjoint(system.vectors);
  for (int i = 0; i < rows; ++i) hermitian(i, i) += 2 * (i % entries) < entries ? 0.5 : -0.5;
  for (const double value : diagonalise(hermitian).values)
    exact.magnitudes.push_back(std::abs(value));
  std::sort(exact.sizes_of_h.begin(), exact.sizes_of_h.end());
  std::sort(exact.magnitudes.begin(), exact.magnitudes.end());
  return exact;
}

}  // namespace overlap::test

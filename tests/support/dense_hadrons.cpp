#include "dense_hadrons.hpp"

namespace overlap::test {
namespace {

Matrix spin_matrix(const Vector& rows) {
  Matrix matrix(4, 4);
  for (int k = 0; k < 16; ++k) matrix(k / 4, k % 4) = rows[k];
  return matrix;
}

Matrix whole_gamma(int mu) { return spin_matrix(gamma_matrix(4, mu)); }
const Matrix spin_one = spin_matrix({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
const Matrix spin_five = spin_matrix({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1});

Complex trace_of(const Matrix& matrix) {
  Complex sum = 0;
  for (int i = 0; i < matrix.rows(); ++i) sum += matrix(i, i);
  return sum;
}

/// G at one site, between two colours.
Matrix in_spin(const Matrix& g, int site, int sink, int source) {
  const int colours = g.columns() / 4;
  Matrix part(4, 4);
  for (int k = 0; k < 16; ++k)
    part(k / 4, k % 4) = g(site * g.columns() + k / 4 * colours + sink, k % 4 * colours + source);
  return part;
}

double meson_at(const Matrix& g, int site, const std::vector<Matrix>& gammas) {
  const int colours = g.columns() / 4;
  Complex sum = 0;
  for (const Matrix& gamma : gammas) {
    for (int k = 0; k < colours * colours; ++k) {
      const Matrix part = in_spin(g, site, k / colours, k % colours);
      sum += trace_of(spin_five * gamma * part * adjoint(gamma) * spin_five * adjoint(part));
    }
  }
  return sum.real() / static_cast<double>(gammas.size());
}

Complex nucleon_at(const Matrix& g, const Matrix& last, int site) {
  const std::vector<std::array<int, 4>> epsilon{{0, 1, 2, 1},  {1, 2, 0, 1},  {2, 0, 1, 1},
                                                {1, 0, 2, -1}, {0, 2, 1, -1}, {2, 1, 0, -1}};
  const Matrix diquark = whole_gamma(1) * whole_gamma(3) * spin_five;
  Matrix open(4, 4);
  for (const auto& [i, j, k, of_sink] : epsilon) {
    for (const auto& [l, m, n, of_source] : epsilon) {
      const Matrix first = diquark * in_spin(g, site, i, l) * adjoint(diquark);
      const Matrix second = in_spin(g, site, j, m);
      const Matrix third = in_spin(last, site, k, n);
      for (int spins = 0; spins < 256; ++spins) {
        const int a = spins % 4;
        const int b = spins / 4 % 4;
        const int p = spins / 16 % 4;
        const int q = spins / 64;
        open(p, q) += static_cast<double>(of_sink * of_source) * first(a, b) *
                      (second(a, b) * third(p, q) + second(a, q) * third(p, b));
      }
    }
  }
  return (trace_of(open) + trace_of(whole_gamma(3) * open)) / 2.0;
}

Matrix smearing_step(const WilsonOperator& h, double alpha) {
  const Lattice& lattice = h.gauge().lattice();
  const int d = lattice.dimensions();
  const int n = h.gauge().colours();
  const int entries = h.spinors().entries();
  const Vector links = h.gauge().to_array();
  const double share = 1 / (1 + 2 * (d - 1) * alpha);
  Matrix step(static_cast<int>(h.rows()), static_cast<int>(h.rows()));
  for (int row = 0; row < step.rows(); ++row) {
    step(row, row) += share;
    const int x = row / entries;
    for (int mu = 0; mu < d - 1; ++mu) {
      Coordinates next = site_at(x, lattice.global());
      next[mu] = (next[mu] + 1) % lattice.global()[mu];
      const Complex phase = next[mu] == 0 ? phase_across(h.parameters(), mu) : 1;
      for (int j = 0; j < n; ++j) {
        const int column = static_cast<int>(position_of(next, lattice.global())) * entries +
                           row % entries / n * n + j;
        const Complex hop = share * alpha * phase * links[((x * d + mu) * n + row % n) * n + j];
        step(row, column) += hop;
        step(column, row) += std::conj(hop);
      }
    }
  }
  return step;
}

Complex wave_at(const Lattice& lattice, const Coordinates& n, const Coordinates& x,
                const Coordinates& origin) {
  double angle = 0;
  for (int mu = 0; mu + 1 < lattice.dimensions(); ++mu)
    angle += 2 * M_PI * n[mu] * (x[mu] - origin[mu]) / lattice.global()[mu];
  return std::polar(1.0, angle);
}

Matrix rows_of_site(const Matrix& g, int site, int entries) {
  Matrix part(entries, g.columns());
  for (int k = 0; k < entries * g.columns(); ++k)
    part(k % entries, k / entries) = g(site * entries + k % entries, k / entries);
  return part;
}

/// `form` takes both quarks at one site, or their sums over a slice. The first has the momentum.
Vector at_sink(const WilsonOperator& h, Matrix first, Matrix second, const TwoPoint& kind,
               const SourceSettings& source,
               const std::function<Complex(const Matrix&, const Matrix&)>& form) {
  const Lattice& lattice = h.gauge().lattice();
  const int time = lattice.dimensions() - 1;
  const int extent = lattice.global()[time];
  const int entries = h.spinors().entries();
  if (kind.sink == Sink::gaussian) {
    const Matrix step = smearing_step(h, source.alpha);
    for (int i = 0; i < 2 * source.steps; ++i)
      (i % 2 == 0 ? first : second) = step * (i % 2 == 0 ? first : second);
  }
  Vector sums(extent);
  std::vector<Matrix> moving(extent, Matrix(entries, entries));
  std::vector<Matrix> resting = moving;
  for (int site = 0; site < static_cast<int>(lattice.volume()); ++site) {
    const Coordinates x = site_at(site, lattice.global());
    const int t = (x[time] - source.site[time] + extent) % extent;
    const Complex phase = std::conj(wave_at(lattice, kind.momentum, x, source.site));
    add_multiple(moving[t], phase, rows_of_site(first, site, entries));
    add_multiple(resting[t], 1, rows_of_site(second, site, entries));
    if (kind.sink != Sink::wall)
      sums[t] +=
          phase * form(rows_of_site(first, site, entries), rows_of_site(second, site, entries));
  }
  for (int t = 0; t < extent && kind.sink == Sink::wall; ++t) sums[t] = form(moving[t], resting[t]);
  return sums;
}

}  // namespace

Matrix dense_gamma(const std::string& name, int dimensions, int colours) {
  const int spins = dimensions == 2 ? 2 : 4;
  Matrix product(spins * colours, spins * colours);
  for (int k = 0; k < product.rows(); ++k) product(k, k) = 1;
  for (std::size_t at = 1; at < name.size(); at += 3) {
    const auto mu =
        static_cast<int>(name[at] == 't' ? dimensions - 1 : std::string("xyz").find(name[at]));
    Matrix factor(product.rows(), product.rows());
    for (int k = 0; k < factor.rows() * spins; ++k) {
      const int row = k / spins / colours;
      const Complex of_five = row != k % spins ? 0 : 2 * row < spins ? 1 : -1;
      factor(k / spins, k % spins * colours + k / spins % colours) =
          name[at] == '5' ? of_five : gamma_matrix(dimensions, mu)[row * spins + k % spins];
    }
    product = product * factor;
  }
  return product;
}

Matrix dense_improved(const Matrix& massless, double mass) {
  Matrix improvement(massless.rows(), massless.rows());
  for (int i = 0; i < massless.rows(); ++i) improvement(i, i) = 1;
  add_multiple(improvement, -1, massless);
  Matrix d = massless;
  add_multiple(d, mass, improvement);
  return improvement * inverse(d);
}

Vector dense_two_point(const WilsonOperator& h, const Matrix& first, const Matrix& second,
                       const TwoPoint& kind, const SourceSettings& source) {
  const int dimensions = h.gauge().lattice().dimensions();
  if (kind.gammas.sink.empty()) {
    Vector sums = at_sink(
        h, first, second, kind, source,
        [](const Matrix& moving, const Matrix& other) { return nucleon_at(other, moving, 0); });
    for (std::size_t t = sums.size() - source.site[3]; t < sums.size(); ++t)
      sums[t] *= std::pow(phase_across(h.parameters(), 3), 3);
    return sums;
  }
  const auto gamma = [&](const std::string& name) {
    return dense_gamma(name, dimensions, h.gauge().colours());
  };
  const Matrix left = gamma("g5") * gamma(kind.gammas.sink);
  const Matrix right = adjoint(gamma(kind.gammas.source)) * gamma("g5");
  return at_sink(h, first, second, kind, source, [&](const Matrix& g1, const Matrix& g2) {
    return trace_of(left * g1 * right * adjoint(g2));
  });
}

Field vectors_of(const WilsonOperator& h, const SourceSettings& settings) {
  const SpinorSpace spinors = h.spinors();
  Field b = spinors.make("sources", spinors.entries());
  const QuarkSource source(h, settings);
  for (int k = 0; k < b.columns(); ++k)
    source.fill(b[k], k / spinors.colours(), k % spinors.colours());
  return b;
}

Matrix dense_source(const WilsonOperator& h, const SourceSettings& source) {
  const Lattice& lattice = h.gauge().lattice();
  const int time = lattice.dimensions() - 1;
  const int entries = h.spinors().entries();
  if (source.type == SourceType::file) return matrix_of_columns(h.spinors(), source.vectors);
  Matrix b(static_cast<int>(h.rows()), entries);
  for (int row = 0; row < b.rows(); ++row) {
    const Coordinates x = site_at(row / entries, lattice.global());
    bool is_lit = source.is_local() ? x == source.site : x[time] == source.site[time];
    double angle = 0;
    for (int mu = 0; mu <= time; ++mu) {
      if (source.type == SourceType::grid && mu < time && x[mu] % source.spacing != 0)
        is_lit = false;
      const double theta = h.parameters().twist[mu] + (h.parameters().antiperiodic[mu] ? 1 : 0);
      angle += M_PI * (2 * source.momentum[mu] + theta) * x[mu] / lattice.global()[mu];
    }
    b(row, row % entries) = source.type == SourceType::momentum ? std::polar(1.0, angle)
                            : is_lit                            ? 1
                                                                : 0;
  }
  if (source.type != SourceType::gaussian) return b;
  const Matrix step = smearing_step(h, source.alpha);
  for (int i = 0; i < source.steps; ++i) b = step * b;
  return b;
}

Matrix matrix_of_columns(const SpinorSpace& spinors, const Field& columns) {
  const Vector values = spinors.to_array(columns);
  Matrix matrix(static_cast<int>(values.size()) / columns.columns(), columns.columns());
  std::copy(values.begin(), values.end(), &matrix(0, 0));
  return matrix;
}

std::map<std::string, std::vector<double>> dense_correlators(const WilsonOperator& h, double mass,
                                                             const Matrix& b, int source_slice) {
  const Lattice& lattice = h.gauge().lattice();
  const int time = lattice.dimensions() - 1;
  const int extent = lattice.global()[time];
  const int entries = b.columns();
  Matrix d = dense_overlap(h, 0);
  Matrix improvement(d.rows(), d.rows());
  for (int j = 0; j < d.rows(); ++j) {
    for (int i = 0; i < d.rows(); ++i) {
      improvement(i, j) = (i == j ? 1.0 : 0.0) - d(i, j);
      d(i, j) += mass * improvement(i, j);
    }
  }
  const Matrix s = inverse(d) * b;
  const Matrix g = improvement * s;

  std::map<std::string, std::vector<double>> sums;
  sums["condensate"] = {trace_of(adjoint(b) * g).real() / trace_of(adjoint(b) * b).real() *
                        entries};
  for (int site = 0; site < static_cast<int>(lattice.volume()); ++site) {
    const int slice = site_at(site, lattice.global())[time];
    const auto add = [&](const char* name, double value) {
      sums[name].resize(extent);
      sums[name][(slice - source_slice + extent) % extent] += value;
    };
    for (int k = 0; k < entries * entries; ++k)
      add("pion", std::norm(s(site * entries + k / entries, k % entries)));
    if (time < 3) continue;
    add("pseudoscalar", meson_at(g, site, {spin_five}));
    add("scalar", meson_at(g, site, {spin_one}));
    add("axial_t", meson_at(g, site, {whole_gamma(3) * spin_five}));
    add("vector", meson_at(g, site, {whole_gamma(0), whole_gamma(1), whole_gamma(2)}));
    add("axial", meson_at(g, site,
                          {whole_gamma(0) * spin_five, whole_gamma(1) * spin_five,
                           whole_gamma(2) * spin_five}));
    const Complex across = slice < source_slice ? std::pow(phase_across(h.parameters(), 3), 3) : 1;
    if (entries == 12) add("nucleon", (across * nucleon_at(g, g, site)).real());
  }
  return sums;
}

}  // namespace overlap::test

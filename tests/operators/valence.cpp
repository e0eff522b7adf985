#include <set>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"

namespace overlap::test {
namespace {

using Shapes = std::vector<std::pair<std::vector<int>, int>>;

std::shared_ptr<const WilsonOperator> twisted_kernel(const std::vector<int>& extents, int colours,
                                                     unsigned seed) {
  WilsonParameters parameters = WilsonParameters::defaults(static_cast<int>(extents.size()));
  parameters.antiperiodic[0] = colours == 2;
  parameters.twist = {0.3, -0.5, 0, 0.45};
  return std::make_shared<WilsonOperator>(
      rough_field(extents, colours, 2 * colours * colours, seed), parameters);
}

TwoPointSettings many_two_points(int dimensions) {
  TwoPointSettings wanted{
      {{"g5", "g5"}, {"gt g5", "g5"}, {"gx", "gy"}, {"1", "gx gt"}, {"gy g5", "1"}},
      true,
      {{}, {1, 0, 0}, {-1, 1, 3}},
      {Sink::wall, Sink::gaussian, Sink::point}};
  if (dimensions > 2)
    wanted.gammas.insert(wanted.gammas.end(), {{"gz", "gx gy gz"}, {"gz gx", "gt"}});
  return wanted;
}

/// The mean over the positions, from the whole matrix G of each mass.
Vector dense_mean(const WilsonOperator& h, const std::vector<Matrix>& g, const TwoPoint& kind,
                  SourceSettings source, const std::vector<Coordinates>& sites) {
  Vector mean(h.gauge().lattice().extents().back());
  for (const Coordinates& site : sites) {
    source.site = site;
    const Matrix b = source.has_noise() ? source_matrix(h, source) : dense_source(h, source);
    const Vector own =
        dense_two_point(h, g[kind.masses[0]] * b, g[kind.masses[1]] * b, kind, source);
    for (std::size_t t = 0; t < own.size(); ++t)
      mean[t] += own[t] / static_cast<double>(sites.size());
  }
  return mean;
}

/// The bound holds, and is small against the sizes of the quarks.
void check_within_bound(const TwoPoint& found, const Vector& expected, double scale) {
  CAPTURE(found.gammas.sink, found.gammas.source, found.masses, found.momentum, found.sink);
  for (std::size_t t = 0; t < expected.size(); ++t) {
    CHECK(std::abs(found.values.at(t) - expected[t]) <= found.errors.at(t));
    CHECK(found.errors[t] < 1e-4 * scale);
  }
}

void check_against_dense(const std::vector<int>& extents, int colours, SourceType type,
                         unsigned seed) {
  CAPTURE(extents, colours, type);
  const auto h = twisted_kernel(extents, colours, seed);
  const auto dimensions = static_cast<int>(extents.size());
  PropagatorSettings wanted{{0.3, 2.4}};
  wanted.normalisation = 2.5;
  wanted.source = {type, {1, 1}, 2 + colours, 0.4, seed, 11, {1, -2}, 2};
  wanted.source.site[dimensions - 1] = 1;
  if (type == SourceType::file) {
    wanted.source.vectors = h->spinors().make("sources", h->spinors().entries());
    h->spinors().fill_random(wanted.source.vectors, seed);
  }
  wanted.sources = wanted.source.is_on_a_slice() ? 2 : 1;
  wanted.two_point = many_two_points(dimensions);
  wanted.nucleon = dimensions == 4 && colours == 3;
  const Propagator found = Quarks(h, std::nullopt).propagator(wanted);

  const Matrix massless = dense_overlap(*h, 0);
  std::vector<Matrix> g(2, Matrix(massless.rows(), massless.rows()));
  for (int m = 0; m < 2; ++m)
    add_multiple(g[m], 1 / 2.5, dense_improved(massless, wanted.masses[m] / 2.5));
  const double size = frobenius_norm(g[0] * dense_source(*h, wanted.source)) * std::sqrt(h->rows());
  REQUIRE(found.two_point.size() == wanted.two_point.gammas.size() * 4 * 3 * 3);
  REQUIRE(found.nucleon_two_point.size() == (wanted.nucleon ? 2 * 3 * 3 : 0));
  for (const std::vector<TwoPoint>* list : {&found.two_point, &found.nucleon_two_point}) {
    // The dense sums are slow, and eleven shares no factor with the lengths of the lists.
    for (std::size_t k = seed % 5; k < list->size(); k += list == &found.two_point ? 11 : 2) {
      check_within_bound((*list)[k],
                         dense_mean(*h, g, (*list)[k], wanted.source, found.source_sites),
                         std::pow(size, list == &found.two_point ? 2 : 3));
    }
  }
}

std::vector<Coordinates> all_positions(const Lattice& lattice, const SourceSettings& source) {
  const int time = lattice.dimensions() - 1;
  std::vector<Coordinates> sites;
  for (int k = 0; k < most_source_sites(lattice.extents(), source); ++k) {
    sites.push_back(source.is_local() ? site_at(k, lattice.global()) : source.site);
    if (!source.is_local()) sites.back()[time] = k;
  }
  return sites;
}

/// G on the lowest modes alone.
Matrix dense_low_part(const Matrix& massless, double mass, int modes) {
  const Matrix v = diagonalise(massless * adjoint(massless)).vectors.corner(massless.rows(), modes);
  return v * (adjoint(v) * dense_improved(massless, mass) * v) * adjoint(v);
}

void check_low_mode_average(const std::vector<int>& extents, int colours, SourceType type) {
  CAPTURE(extents, colours, type);
  const auto h = twisted_kernel(extents, colours, 4);
  PropagatorSettings wanted{{0.05, 0.2}};
  wanted.source = {type, {1, 1}, 2, 0.4, 1, 11};
  wanted.two_point = many_two_points(static_cast<int>(extents.size()));
  wanted.low_mode_average = 7;
  const Propagator found = Quarks(h, std::nullopt).propagator(wanted);
  REQUIRE(found.modes_averaged >= 4);

  const Matrix massless = dense_overlap(*h, 0);
  std::vector<Matrix> whole;
  std::vector<Matrix> low;
  for (const double mass : wanted.masses) {
    whole.push_back(dense_improved(massless, mass));
    low.push_back(dense_low_part(massless, mass, found.modes_averaged));
  }
  const double scale = std::pow(frobenius_norm(whole[0] * dense_source(*h, wanted.source)), 2);
  double largest_gain = 0;
  for (std::size_t k = 0; k < found.two_point.size(); k += 11) {
    const TwoPoint& kind = found.two_point[k];
    CAPTURE(k);
    const Vector plain = dense_mean(*h, whole, kind, wanted.source, found.source_sites);
    const Vector solved = dense_mean(*h, low, kind, wanted.source, found.source_sites);
    const Vector all = dense_mean(*h, low, kind, wanted.source,
                                  all_positions(h->gauge().lattice(), wanted.source));
    for (std::size_t t = 0; t < plain.size(); ++t) {
      CHECK(std::abs(kind.values[t] - (plain[t] - solved[t] + all[t])) <= kind.errors[t]);
      largest_gain = std::max(largest_gain, std::abs(all[t] - solved[t]));
    }
  }
  CHECK(largest_gain > 1e-3 * scale);
}

/// The pole of the free propagator, with rho = 1.
double free_quark_energy(double mass, double p) {
  double low = 0;
  double high = 1;
  for (int step = 0; step < 60; ++step) {
    const double energy = (low + high) / 2;
    const double b = 1 - std::cos(p) - std::cosh(energy);
    const double s2 = std::pow(std::sin(p), 2) - std::pow(std::sinh(energy), 2);
    ((b * b + s2) * std::pow(1 + mass * mass, 2) > std::pow(b * (1 - mass * mass), 2) ? low
                                                                                      : high) =
        energy;
  }
  return low;
}

}  // namespace

TEST_CASE("Gamma matrices are those of the kernel, under any spelling") {
  for (const int dimensions : {2, 3, 4}) {
    for (const BasisGamma& gamma : gamma_basis(dimensions)) {
      const Gamma found = gamma_named(gamma.name, dimensions);
      Matrix difference = found.matrix(2);
      add_multiple(difference, -1, dense_gamma(gamma.name, dimensions, 2));
      CHECK(frobenius_norm(difference) == 0);
      CHECK(trace_product(adjoint(found).matrix(), adjoint(found.matrix())) ==
            Complex(found.spins));
    }
    for (const auto& [name, parity] :
         {std::pair{"1", 1}, {"g5", -1}, {"gx", 1}, {"gt", -1}, {"gt g5", 1}})
      CHECK(time_parity(gamma_named(name, dimensions), dimensions) == parity);
  }
  CHECK(gamma_basis(4).size() == 16);
  CHECK(tidy_gamma_name(" GT*g5gx") == "gt g5 gx");
  for (const char* wrong : {"", "g", "g4", "gx 1", "5", "gxy"})
    CHECK_THROWS_AS(gamma_named(wrong), InputError);
  CHECK_THROWS_WITH(gamma_named("gz", 2), says("no gz"));
}

TEST_CASE("Each kernel of the contractions and of smearing gives the dense sums") {
  for (const auto& [extents, colours] : Shapes{{{3, 4}, 1},
                                               {{2, 3}, 2},
                                               {{4, 2}, 3},
                                               {{3, 2, 2}, 1},
                                               {{2, 3, 2}, 2},
                                               {{2, 2, 2, 2}, 3}}) {
    CAPTURE(extents, colours);
    const auto h = twisted_kernel(extents, colours, 1);
    const SpinorSpace spinors = h->spinors();
    const Field g = spinors.make("quarks", 2 * spinors.entries());
    spinors.fill_random(g, 5);
    const Matrix first = matrix_of_columns(spinors, g.slice(0, spinors.entries()));
    const Matrix second = matrix_of_columns(spinors, g.slice(spinors.entries(), spinors.entries()));
    const SourceSettings source{SourceType::point, {1, 1}, 3, 0.7};
    const GaussianSmearing smearing(*h, source.steps, source.alpha);
    CHECK(smearing.norm_bound() == Approx(1));
    smearing.apply(g);

    const TwoPointSettings wanted = many_two_points(spinors.lattice().dimensions());
    Vector sums(wanted.gammas.size() * 3 * extents.back());
    for (int colour = 0; colour < colours; ++colour) {
      std::vector<Field> spins[2];
      for (int k = colour; k < g.columns(); k += colours)
        spins[k / spinors.entries()].push_back(g[k]);
      const SliceSums own = contract_mesons(spinors, wanted.gammas, spins[0], spins[1],
                                            {wanted.momenta, source.site});
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += own.values().at(k);
    }
    Vector expected;
    for (std::size_t k = 0; k < wanted.gammas.size() * 3; ++k) {
      const TwoPoint kind{wanted.gammas[k / 3], {}, wanted.momenta[k % 3], Sink::gaussian, {}, {}};
      for (const Complex& value : dense_two_point(*h, first, second, kind, source))
        expected.push_back(value);
    }
    CHECK(relative_distance(sums, expected) < 1e-13);
  }
}

TEST_CASE("The bound on a smeared sink allows for links that are too long") {
  const GaugeField unit(Lattice({4, 2}), 1);
  Vector links = unit.to_array();
  for (Complex& link : links) link *= 3;
  const WilsonOperator h(GaugeField::from_array(unit.lattice(), 1, links));
  const Field wall = h.spinors().make("wall");
  QuarkSource(h, {SourceType::wall}).fill(wall, 0, 0);
  const GaussianSmearing smearing(h, 2, 0.5);
  smearing.apply(wall);
  CHECK(norm(wall) == Approx(2 * 4));
  CHECK(smearing.norm_bound() == Approx(4));
}

TEST_CASE("A grid source has Z3 noise on its sites alone, and a momentum source its wave") {
  const auto h = twisted_kernel({6, 5, 2}, 2, 1);
  SourceSettings source{SourceType::grid, {1, 1, 1}};
  const Matrix found = source_matrix(*h, source);
  const Matrix sites = dense_source(*h, source);
  std::set<long> angles;
  for (int row = 0; row < found.rows(); ++row) {
    const Complex noise = found(row, row % 8);
    CHECK(std::abs(std::pow(noise, 3) - sites(row, row % 8)) < 1e-15);
    CHECK(noise == found(row - row % 8, 0));
    if (noise != 0.0) angles.insert(std::lround(std::arg(noise)));
  }
  CHECK(angles.size() == 3);
  CHECK(frobenius_norm(found) == Approx(std::sqrt(8 * 9)));

  source.type = SourceType::momentum;
  source.momentum = {-1, 7, 2};
  Matrix difference = source_matrix(*h, source);
  add_multiple(difference, -1, dense_source(*h, source));
  CHECK(frobenius_norm(difference) < 1e-12);
}

TEST_CASE("The positions of a source are spread evenly, from a shift of the field's own") {
  const Lattice lattice({4, 6, 2, 8});
  SourceSettings source{SourceType::point, {1, 2, 1, 3}};
  CHECK(source_sites(lattice, source, 1) == std::vector{source.site});
  std::set<Coordinates> firsts;
  for (const int count : {2, 3, 4, 8, 50, 384}) {
    source.noise_key = count;
    const std::vector<Coordinates> sites = source_sites(lattice, source, count);
    CHECK(std::set(sites.begin(), sites.end()).size() == static_cast<std::size_t>(count));
    firsts.insert(sites[0]);
    for (int k = 0; k < count && count <= 4; ++k) {
      CHECK(sites[k][3] == (sites[0][3] + 8 * k / count) % 8);
      CHECK((k == 0 || sites[k][0] != sites[0][0]));
    }
  }
  CHECK(firsts.size() > 4);
  source.type = SourceType::wall;
  CHECK(source_sites(lattice, source, 8)[5][1] == 2);
  CHECK_THROWS_WITH(source_sites(lattice, source, 9), says("1 to 8 positions"));
}

TEST_CASE("Two-point functions of a small field are those of dense diagonalisation") {
  check_against_dense({3, 4}, 1, SourceType::gaussian, 1);
}

TEST_CASE("Every source, sink, momentum and pair of masses is within its bound", "[slow]") {
  unsigned seed = 0;
  for (const auto& [extents, colours] :
       Shapes{{{5, 6}, 1}, {{4, 4}, 3}, {{3, 2, 4}, 2}, {{3, 2, 2, 3}, 1}, {{2, 2, 2, 3}, 3}}) {
    for (std::size_t type = 0; type < source_type_names.size(); ++type)
      check_against_dense(extents, colours, static_cast<SourceType>(type), ++seed);
  }
}

TEST_CASE("Low-mode averaging on a small field is that of dense diagonalisation") {
  check_low_mode_average({3, 4}, 1, SourceType::point);
}

TEST_CASE("Low-mode averaging of every source and sink is that of dense diagonalisation",
          "[slow]") {
  for (const auto& [extents, colours] : Shapes{{{5, 4}, 1}, {{3, 2, 3}, 2}, {{2, 2, 2, 2}, 3}}) {
    for (const SourceType type : {SourceType::point, SourceType::gaussian, SourceType::wall,
                                  SourceType::z2, SourceType::grid})
      check_low_mode_average(extents, colours, type);
  }
}

TEST_CASE("Low-mode averages at all positions add up to the plain sum", "[slow]") {
  for (const auto& [gauge, type] : {std::pair{u1_field_of_charge(4, 1, 0.3, 1), SourceType::point},
                                    {rough_field({2, 2, 2, 2}, 2, 3), SourceType::gaussian},
                                    {rough_field({4, 2, 2, 4}, 1, 1), SourceType::grid}}) {
    Quarks quarks(gauge);
    PropagatorSettings wanted{{0.05, 0.3}};
    wanted.source = {type, {}, 2};
    wanted.two_point = many_two_points(gauge.lattice().dimensions());
    wanted.mesons = gauge.lattice().dimensions() == 4;
    const std::vector<Coordinates> sites = all_positions(gauge.lattice(), wanted.source);
    Vector sums[2];
    Vector first[2];
    for (std::size_t run = 0; run < 2 * sites.size(); ++run) {
      wanted.source.site = sites[run / 2];
      wanted.low_mode_average = run % 2 == 0 ? 0 : 8;
      const Propagator found = quarks.propagator(wanted);
      Vector all(found.pion[0].begin(), found.pion[0].end());
      for (const TwoPoint& one : found.two_point)
        all.insert(all.end(), one.values.begin(), one.values.end());
      for (int k = 0; k < meson_count && wanted.mesons; ++k)
        all.insert(all.end(), found.mesons[k][1].begin(), found.mesons[k][1].end());
      if (run < 2) first[run] = all;
      sums[run % 2].resize(all.size());
      for (std::size_t k = 0; k < all.size(); ++k) sums[run % 2][k] += all[k];
    }
    CHECK(relative_distance(first[1], first[0]) > 1e-3);
    CHECK(std::abs(first[1][1] / first[0][1] - 1.0) > 1e-4);
    CHECK(relative_distance(sums[1], sums[0]) < 1e-7);
    CHECK(std::abs(sums[1][1] / sums[0][1] - 1.0) < 1e-7);
  }
}

TEST_CASE("Low-mode averaging leaves out a multiplet that its count would split", "[slow]") {
  // The lowest level of the free field has four modes.
  Quarks quarks(GaugeField(Lattice({4, 6}), 1));
  PropagatorSettings wanted{{0.1}};
  const Propagator plain = quarks.propagator(wanted);
  for (const auto& [count, averaged] : {std::pair{3, 0}, {4, 4}, {7, 4}, {48, 48}}) {
    wanted.low_mode_average = count;
    const Propagator found = quarks.propagator(wanted);
    CHECK(found.modes_averaged == averaged);
    // All positions are alike there.
    for (int t = 0; t < 6; ++t) CHECK(found.pion[0][t] == Approx(plain.pion[0][t]).epsilon(1e-6));
  }
}

TEST_CASE("The free field has the free dispersion relation", "[slow]") {
  QuarkSettings settings;
  settings.kernel = WilsonParameters::defaults(4);
  settings.kernel->kappa = 1.0 / 6;
  PropagatorSettings wanted{{0.15}};
  wanted.two_point = {{{"g5", "g5"}}, false, {{}, {1, 0, 0}, {-2, 0, 0}}, {Sink::wall}};
  const Propagator found =
      Quarks(GaugeField(Lattice({32, 2, 2, 96}), 1), settings).propagator(wanted);
  for (const TwoPoint& pion : found.two_point) {
    const double p = 2 * M_PI * pion.momentum[0] / 32;
    const double energy = std::log(pion.values[14].real() / pion.values[15].real());
    CHECK_THAT(energy, within(1e-5, free_quark_energy(0.15, p) + free_quark_energy(0.15, 0)));
    CHECK(energy == Approx(std::hypot(0.3, p) + 0.3).epsilon(0.05));
  }
}

TEST_CASE("Vertices are those of dense diagonalisation, and on the free field those of the tree") {
  const auto check = [](const std::shared_ptr<const WilsonOperator>& h, bool is_free) {
    const int dimensions = h->gauge().lattice().dimensions();
    PropagatorSettings wanted{{0.4}};
    wanted.normalisation = 2;
    wanted.source.type = SourceType::momentum;
    wanted.source.momentum = {1, -1};
    wanted.vertices = true;
    Quarks quarks(h, std::nullopt);
    const Vertices found = quarks.propagator(wanted).vertices.at(0);
    CHECK(quarks.take_report().warnings.size() == (is_free ? 0 : 1));

    const auto sites = static_cast<int>(h->gauge().lattice().volume());
    const Matrix b = dense_source(*h, wanted.source);
    const Matrix g = dense_improved(dense_overlap(*h, 0), 0.2) * b;
    Matrix off = found.propagator;
    add_multiple(off, -0.5 / sites, adjoint(b) * g);
    CHECK(frobenius_norm(off) <= found.propagator_error);
    CHECK(found.propagator_error + found.vertex_error < 1e-6);
    const auto gamma = [&](const std::string& name) {
      return dense_gamma(name, dimensions, h->gauge().colours());
    };
    for (std::size_t i = 0; i < found.vertices.size(); ++i) {
      off = found.vertices[i];
      Matrix at_site(b.columns(), b.columns());
      for (int site = 0; site < sites; ++site) {
        for (int k = 0; k < b.columns() * b.columns(); ++k)
          at_site(k % b.columns(), k / b.columns()) =
              g(site * b.columns() + k % b.columns(), k / b.columns());
        add_multiple(off, -0.25 / sites,
                     gamma("g5") * adjoint(at_site) * gamma("g5") *
                         gamma(gamma_basis(dimensions)[i].name) * at_site);
      }
      CHECK(frobenius_norm(off) <= found.vertex_error);
    }
    const RiMomFactors factors = ri_mom_factors(found, dimensions);
    CHECK((std::abs(factors.z_q - 1) < 1e-7) == is_free);
    for (const double lambda : factors.lambda) CHECK((std::abs(lambda - 1) < 1e-7) == is_free);
  };
  check(twisted_kernel({3, 4}, 2, 1), false);
  check(std::make_shared<WilsonOperator>(GaugeField(Lattice({3, 2, 2, 3}), 1)), true);
}

TEST_CASE("Unequal masses keep within the least memory, and go on from known solutions", "[slow]") {
  const auto h = twisted_kernel({4, 4, 4, 4}, 3, 2);
  const OverlapOperator d(SignFunction(*h, settings_for(Method::two_pass, 1e-10, Precision::mixed)),
                          h->spinors());
  PropagatorSettings wanted{{0.5, 0.3, 0.7}};
  wanted.sources = 2;
  wanted.two_point = many_two_points(4);
  std::map<std::pair<int, int>, std::pair<SolvedSource, Vector>> kept;
  PropagatorHistory history;
  history.keep = [&](int mass, int source, const SolvedSource& solved, const Field& s) {
    // All of one mass, and a scattering of the others.
    if (mass == 2 || source % 5 < 2) kept[{mass, source}] = {solved, h->spinors().to_array(s)};
  };
  const Propagator expected = compute_propagator(d, wanted, nullptr, history);

  history.keep = nullptr;
  history.known = [&](int mass, int source) {
    return kept.count({mass, source}) > 0 ? std::optional(kept[{mass, source}].first)
                                          : std::nullopt;
  };
  history.fetch = [&](int mass, int source, const Field& to) {
    h->spinors().from_array(to, kept[{mass, source}].second);
  };
  wanted.memory = least_propagator_vectors(wanted, 12) * vector_bytes(h->space());
  for (const PropagatorHistory& used : {PropagatorHistory(), history}) {
    memory::restart_peak();
    const std::size_t before = memory::bytes_held();
    const Propagator found = compute_propagator(d, wanted, nullptr, used);
    CHECK(static_cast<double>(memory::peak_bytes() - before) <= wanted.memory);
    for (std::size_t k = 0; k < found.two_point.size(); ++k) {
      const TwoPoint& one = found.two_point[k];
      CHECK(std::abs(one.values[1] - expected.two_point[k].values[1]) <=
            one.errors[1] + expected.two_point[k].errors[1]);
    }
  }
  wanted.memory *= 0.9;
  CHECK_THROWS_WITH(compute_propagator(d, wanted), says("needs at least"));
}

}  // namespace overlap::test

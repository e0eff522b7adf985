#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/detail/quark_at_sink.hpp>
#include <overlap/operators/observables/detail/slice_products.hpp>
#include <overlap/operators/observables/vertices.hpp>

namespace overlap {
namespace {

/// With D_W = b + i s.gamma and w = sqrt(b^2 + s^2), D / (1 - D) is i s.gamma / (w - b).
std::array<double, 4> free_kinetic_term(const std::array<double, 4>& p, int dimensions,
                                        double kappa, double normalisation) {
  double b = 1 / (2 * kappa);
  double s2 = 0;
  for (int mu = 0; mu < dimensions; ++mu) {
    b -= std::cos(p[mu]);
    s2 += std::sin(p[mu]) * std::sin(p[mu]);
  }
  const double w = std::sqrt(b * b + s2);
  const double divisor = b < 0 ? w - b : s2 / (w + b);
  std::array<double, 4> kinetic{};
  // At a doubler's corner it has no direction.
  for (int mu = 0; mu < dimensions && s2 > 1e-24; ++mu)
    kinetic[mu] = std::copysign(normalisation, kappa) * std::sin(p[mu]) / divisor;
  return kinetic;
}

Matrix mean_over_sites(const std::vector<Matrix>& slices, double sites) {
  Matrix mean(slices.front().rows(), slices.front().columns());
  for (const Matrix& slice : slices) add_multiple(mean, 1 / sites, slice);
  return mean;
}

/// G^dagger gamma G, from the products with open spins.
Matrix between_columns(const Matrix& products, const Gamma& gamma) {
  const int count = products.rows() / gamma.spins;
  Matrix result(count, count);
  for (int k = 0; k < count * count; ++k) {
    for (int spin = 0; spin < gamma.spins; ++spin) {
      result(k % count, k / count) +=
          gamma.entry(spin) *
          products(k % count * gamma.spins + spin, k / count * gamma.spins + gamma.column[spin]);
    }
  }
  return result;
}

}  // namespace

Vertices contract_vertices(const WilsonOperator& h, const SourceSettings& source,
                           const std::vector<Field>& columns, double error, double normalisation) {
  const SpinorSpace spinors = h.spinors();
  if (source.type != SourceType::momentum) throw InputError("vertices need a momentum source");
  const auto is_spinor = [&](const Field& x) {
    return x.columns() == 1 && x.space() == spinors.space();
  };
  if (static_cast<int>(columns.size()) != spinors.entries() ||
      !std::all_of(columns.begin(), columns.end(), is_spinor))
    throw InputError("vertices need " + std::to_string(spinors.entries()) + " spinors");
  const int dimensions = spinors.lattice().dimensions();
  const auto sites = static_cast<double>(spinors.lattice().volume());
  Vertices result{momentum_of(spinors.lattice(), h.parameters(), source.momentum)};
  result.kinetic =
      free_kinetic_term(result.momentum, dimensions, h.parameters().kappa, normalisation);
  {
    const Field wave = spinors.make("overlap::vertices::wave");
    QuarkSource(h, source).fill(wave, 0, 0);
    result.propagator = mean_over_sites(detail::wall_sums(spinors, columns, {}, wave)[0], sites);
  }

  const Matrix products = mean_over_sites(detail::slice_products(spinors, columns, {}), sites);
  const Gamma five = gamma_named("g5", dimensions);
  for (const BasisGamma& gamma : gamma_basis(dimensions)) {
    result.vertices.push_back(
        five.matrix(spinors.colours()) *
        between_columns(products, five * gamma_named(gamma.name, dimensions)));
  }
  double size = 0;
  for (const Field& column : columns) size = std::hypot(size, norm(column));
  const double off = error + 0x1p-44 * size;
  result.propagator_error = off / std::sqrt(sites);
  result.vertex_error = off * (2 * size + off) / sites;
  return result;
}

RiMomFactors ri_mom_factors(const Vertices& mean, int dimensions) {
  const std::vector<BasisGamma> basis = gamma_basis(dimensions);
  if (mean.vertices.size() != basis.size()) throw InputError("each gamma matrix needs its vertex");
  const Matrix leg = inverse(mean.propagator);
  const int colours = leg.rows() / (dimensions == 2 ? 2 : 4);
  Matrix free_leg(leg.rows(), leg.rows());
  std::array<double, bilinear_count> sums{};
  std::array<int, bilinear_count> counts{};
  for (std::size_t i = 0; i < basis.size(); ++i) {
    const Matrix gamma = gamma_named(basis[i].name, dimensions).matrix(colours);
    const auto kind = static_cast<int>(basis[i].kind);
    if (basis[i].kind == Bilinear::vector)
      add_multiple(free_leg, {0, mean.kinetic[counts[kind]]}, gamma);
    sums[kind] += trace_product(gamma, leg * mean.vertices[i] * leg).real() / leg.rows();
    ++counts[kind];
  }
  for (int kind = 0; kind < bilinear_count; ++kind) sums[kind] /= counts[kind];
  return {trace_product(free_leg, leg).real() / trace_product(free_leg, free_leg).real(), sums};
}

}  // namespace overlap

#pragma once

#include <array>
#include <vector>

#include <overlap/operators/observables/gamma.hpp>
#include <overlap/operators/observables/sources.hpp>

// Quark bilinears between off-shell quarks of one momentum, for the RI/MOM scheme (G. Martinelli et
// al., hep-lat/9411010). docs/valence.md has the definitions. Matrices are on [spin][colour].
namespace overlap {

struct Vertices {
  std::array<double, 4> momentum{};
  /// The free inverse propagator is the mass plus i times the sum of gamma_mu kinetic_mu.
  std::array<double, 4> kinetic{};
  Matrix propagator{};             ///< S(p)
  std::vector<Matrix> vertices{};  ///< not amputated, in the order of gamma_basis()
  /// Bounds on the errors of S(p) and of each vertex in the Frobenius norm, against the exact D.
  double propagator_error = 0, vertex_error = 0;
};

/// From all columns of G for this momentum source, in the order [spin][colour], which together are
/// off by `error`. The operator is `normalisation` times D. Collective; its work space is two
/// spinors. Throws InputError for another source or other columns.
Vertices contract_vertices(const WilsonOperator& h, const SourceSettings& source,
                           const std::vector<Field>& columns, double error = 0,
                           double normalisation = 1);

/// All are 1 on the free field.
struct RiMomFactors {
  double z_q;
  /// The amputated vertices, projected on their own gamma matrices, in the order of Bilinear.
  std::array<double, bilinear_count> lambda;

  double z(Bilinear kind) const { return z_q / lambda[static_cast<int>(kind)]; }
};

/// On the host, for the mean of an ensemble in Landau gauge. z_q is NaN at zero momentum.
RiMomFactors ri_mom_factors(const Vertices& mean, int dimensions);

}  // namespace overlap

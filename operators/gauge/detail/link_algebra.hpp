#pragma once

#include <cstdint>

#include <overlap/core/fields/detail/padded_links.hpp>

// The few kernels that forces and rectangles are made of. Whatever they read at another site must
// have its ghosts, and whatever they add to must have all its rows. None allocates or throws.
//
// A gradient G of S with respect to matrices U means dS = Re tr(G^dagger dU), summed over the
// sites.
namespace overlap::detail {

/// One of the matrices at each site.
struct LinkRef {
  PaddedLinks* field;
  int matrix;

  const LinkRef& with_ghosts() const {
    field->fetch_ghosts(matrix);
    return *this;
  }
};

/// Matrices with all their rows, all zero.
PaddedLinks whole_matrices(const PaddedBlock& block, const std::string& label, int count,
                           int colours);

/// Beside a link along mu: `upper` times first(x) middle(x + nu) third(x + mu)^dagger, plus `lower`
/// times first(x - nu)^dagger middle(x - nu) third(x - nu + mu).
struct StapleTerm {
  LinkRef first, middle, third;
  int mu, nu;
  double upper = 1, lower = 1;
};

/// target = keep target + the term, at these sites or at all.
void add_staple_term(LinkRef target, double keep, const StapleTerm& term,
                     const memory::Buffer<long>* sites = nullptr);

/// A factor of a product.
struct LinkFactor {
  LinkRef link;
  bool is_adjoint = false;
  /// It is taken one step along this direction, if that is 0 or more.
  int step = -1;
};

/// target = keep target + weight a b; or with `projects`, weight TA(a b).
void add_link_product(LinkRef target, double keep, double weight, LinkFactor a, LinkFactor b,
                      bool projects = false);

/// Replaces the staples C by V = exp(weight TA(C U^dagger)) U.
void stout_forward(LinkRef staples, LinkRef link, double weight);
/// From the gradient with respect to that V, it replaces C by its own gradient, and adds to U's.
void stout_backward(LinkRef staples, LinkRef link, double weight, LinkRef of_result,
                    LinkRef of_link);

/// U = exp(time P) U for each link, made unitary again.
void drift_links(const PaddedLinks& links, const PaddedLinks& momenta, double time);

/// The kinetic energy is this times the sum of tr(P^dagger P): half the square of each component,
/// for generators with tr(T^dagger T) = 1/2, or for an angle.
inline double kinetic_weight(int colours) { return colours == 1 ? 0.5 : 1; }
/// With the weight exp(-kinetic energy), and the same on any back end and any number of ranks.
void draw_momenta(const PaddedLinks& momenta, std::uint64_t seed);

}  // namespace overlap::detail

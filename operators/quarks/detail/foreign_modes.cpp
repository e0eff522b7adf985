#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/operators/quarks/detail/foreign_modes.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>

namespace overlap::detail {
namespace {

/// Relative to the operator's norm. It is far above single precision, and far below what the modes
/// of another field or kernel have.
constexpr double loosest_foreign_mode = 1e-4;

/// to = the vector with this number, at unit length.
void load_unit(const Field& to, const Field& vectors, int number) {
  const double largest = largest_magnitude(vectors[number]);
  if (!(largest >= 1e-280 && largest <= 1e280))
    throw InputError(
        fmt::format("vector {} of the modes is zero, not finite or out of range", number));
  axpby(to, 1 / largest, vectors[number], 0);
  scale(to, 1 / norm(to));
}

/// Makes column `count` orthonormal to those before it. It came with at most unit length. If little
/// is left of that, the rest would be mostly its error, and the answer is false.
bool extends_basis(const Field& basis, int count) {
  const Field before = basis.slice(0, count);
  if (count > 0) add_combinations(basis[count], before, inner_products(before, basis[count]), -1);
  return norm(basis[count]) > 0.1 && orthonormalise(basis[count], before);
}

void require_modes(const Modes& modes, const char* name, double norm_of_operator) {
  const double worst = modes.worst_residual(modes.size());
  if (worst <= loosest_foreign_mode * norm_of_operator) return;
  throw InputError(
      fmt::format("these vectors are not modes of {}: one has a residual of {:.1e}, and the limit "
                  "is {:.1e}. Check "
                  "the links, smearing, kappa and boundary, and that the gamma matrices are "
                  "DeGrand and Rossi's",
                  name, worst, loosest_foreign_mode * norm_of_operator));
}

/// The modes in the span of the vectors' parts of this chirality, and of `more` unit halves.
ChiralModes modes_of_one_chirality(const ChiralOperator& a, const Field& vectors,
                                   const std::vector<Field>& more) {
  const Field basis =
      a.make("overlap::kept_modes", vectors.columns() + static_cast<int>(more.size()));
  int count = 0;
  for (int i = 0; i < basis.columns(); ++i) {
    if (i < vectors.columns()) {
      load_unit(a.work(), vectors, i);
      a.spinors().take_half(basis[count], a.work(), a.chirality());
    } else {
      copy(basis[count], more[i - vectors.columns()]);
    }
    if (extends_basis(basis, count)) ++count;
  }
  const Field independent = a.make("overlap::kept_modes", count);
  copy(independent, basis.slice(0, count));
  ChiralModes modes = measure_modes(a, independent, loosest_foreign_mode);
  modes.images = {};
  for (int i = 0; i < count; ++i) modes.residuals[i] = modes.bound(i);
  require_modes(modes, "the overlap operator", 1);
  return modes;
}

}  // namespace

Modes checked_kernel_modes(const HermitianOperator& h, const Field& vectors) {
  ShapeCheck("the modes of H").in_space({"vectors", vectors}, h.space());
  Modes modes{Field("overlap::kept_modes", h.space(), vectors.columns()), {}, {}};
  if (vectors.columns() == 0) return modes;
  for (int i = 0; i < vectors.columns(); ++i) {
    load_unit(modes.vectors[i], vectors, i);
    if (!extends_basis(modes.vectors, i))
      throw InputError(
          fmt::format("vector {} of the modes lies in the span of those before it", i));
  }
  modes = diagonalise_within(h, {modes.vectors, {}});
  const Field trial("overlap::kept_modes", h.space(), 2);
  h.randomize(trial[0], 1);
  h.apply(trial[1], trial[0]);
  require_modes(modes, "H", norm(trial[1]) / norm(trial[0]));
  return modes;
}

ChiralLists checked_overlap_modes(const OverlapOperator& d, const Field& vectors,
                                  double zero_threshold) {
  ShapeCheck("the overlap modes").in_space({"vectors", vectors}, d.spinors().space());
  const Field work = d.spinors().make("overlap::spectrum::work");
  const ChiralModes negative = modes_of_one_chirality({d, -1, work}, vectors, {});
  int zeros = 0;
  std::vector<Field> partners;
  for (int i = 0; i < negative.size(); ++i) {
    zeros += negative.values[i] <= zero_threshold ? 1 : 0;
    // A partner has the residual of its mode over twice its own length.
    const double length = norm(negative.partners[i]);
    if (!(negative.residuals[i] < 0.2 * loosest_foreign_mode * length &&
          4 * length * length > zero_threshold))
      continue;
    scale(negative.partners[i], 1 / length);
    partners.push_back(negative.partners[i]);
  }
  const ChiralModes positive = modes_of_one_chirality({d, 1, work}, vectors, partners);
  return {{positive.vectors, positive.values, positive.residuals},
          first_modes(negative, zeros, HUGE_VAL)};
}

}  // namespace overlap::detail

#pragma once

#include <algorithm>

#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/operators/overlap/detail/scaled_defect.hpp>
#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/linear/detail/block_cg.hpp>
#include <overlap/solvers/linear/detail/multi_shift_cg.hpp>

// Conjugate gradient on the normal equations, D D^dagger z = r with x = D^dagger z. Neither needs a
// preconditioner. If the residual stalls, they propose what they have.
namespace overlap {

namespace detail {

/// Those defects that have work to do in this chirality, each with its share of the tolerance.
inline std::vector<Defect> in_chirality(const SpinorSpace& spinors,
                                        const std::vector<Defect>& defects, int chirality) {
  const Field r = spinors.make("overlap::solver::work");
  std::vector<Defect> open;
  for (Defect defect : defects) {
    defect.load(r);
    scale(r, 1 / defect.tolerance);
    const double whole = norm2(r);
    spinors.chiral_axpby(r, on_chirality(-chirality), r, {0, 0});
    const double other = norm2(r);
    const double share = 1 - std::min(other, 0.5);
    defect.tolerance *= std::sqrt(share);
    if (whole - other > share) open.push_back(defect);
  }
  return open;
}

template <class Real>
int solve_chirality(const MassiveOverlap<Real>& d, const std::vector<Defect>& defects,
                    int chirality, double safety) {
  using Spinors = BasicField<Real>;
  const auto count = static_cast<int>(defects.size());
  const int entries = d.overlap().spinors().entries();
  const Spinors wholes("overlap::block_cg::spinors", d.space(),
                       std::min(count, d.overlap().sign().settings().block));
  const Spinors r("overlap::block_cg::residuals", half_of(d.space()), count);
  const Spinors z("overlap::block_cg::corrections", r.space(), count);
  for (int i = 0; i < count; ++i) {
    load_scaled(d.kernel(), defects[i], wholes[0]);
    take_half(r[i], wholes[0], chirality, entries);
  }
  const auto normal = [&](const Spinors& out, const Spinors& in, double tolerance) {
    d.apply_normal(out, in, chirality, wholes, tolerance);
  };
  const int steps =
      relaxed_block_cg<Real>(normal, z, r, 1, safety * tuning::product_share_in_block_cg);
  for (int i = 0; i < count; ++i) {
    fill_from_half(wholes[0], z[i], chirality, entries);
    correct_scaled(d.kernel(), defects[i], wholes[0], chirality);
  }
  return steps + 1;
}

}  // namespace detail

/// All residuals as one block (D. O'Leary, Linear Algebra Appl. 29, 293), in each chirality in
/// turn, where a step takes one sign function (R. Edwards, U. Heller and R. Narayanan,
/// hep-lat/9811030). The products grow less accurate as the residual falls, and `safety` is a
/// factor on their tolerance. It works in 2.5 spinors of its precision for each residual, and in
/// one block of the sign function.
template <class Real>
InnerSolver block_cg(const MassiveOverlap<Real>& d, double safety = 1) {
  const auto run = [d, safety](const std::vector<Defect>& defects, double more_safety) {
    int steps = 0;
    for (const int chirality : {1, -1}) {
      const std::vector<Defect> open =
          detail::in_chirality(d.overlap().spinors(), defects, chirality);
      if (!open.empty()) steps += detail::solve_chirality(d, open, chirality, safety * more_safety);
    }
    return steps;
  };
  return {run, tuning::most_gain_of_cg};
}

/// The textbook method: one residual at a time, with two sign functions of full accuracy a step. It
/// works in 6 spinors.
inline InnerSolver plain_cg(const MassiveOverlap<double>& d) {
  return {[d](const std::vector<Defect>& defects, double /*safety*/) {
    const Field z("overlap::plain_cg::work", d.space());
    const Field x("overlap::plain_cg::work", d.space());
    const auto normal = [&](const Field& out, const Field& in, double /*tolerance*/) {
      d.apply_adjoint(x, in);
      d.apply(out, x);
    };
    int steps = 0;
    for (const Defect& defect : defects) {
      defect.load(z);
      steps += detail::run_multi_shift_cg(normal, {0.0}, z, z, defect.tolerance, false).first;
      d.apply_adjoint(x, z);
      defect.correct(x, 0);
    }
    return steps;
  }};
}

}  // namespace overlap

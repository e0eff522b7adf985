#pragma once

#include <algorithm>

#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/linear/detail/multi_shift_cg.hpp>

// All masses from one Krylov space (R. Edwards, U. Heller and R. Narayanan, hep-lat/9811030). With
// A(m) = D(m) D(m)^dagger on one chirality, and m0 the lightest mass,
//
//     A(m) = c [A(m0) + m^2 / c - m0^2],      c = (1 - m^2) / (1 - m0^2).
//
// This holds only for the source itself, so it gives a first guess for each mass. Defect correction
// then makes up for whatever it has missed. It keeps half a spinor for each mass and chirality, and
// works in as many halves again and eight more.
namespace overlap::detail {

struct FirstGuesses {
  /// For each mass, a solver that proposes its guess, whatever the residual.
  std::vector<InnerSolver> solvers;
  int iterations = 0;
};

/// Solves for the residual of `source`, at ascending masses below 1. The products are `sloppy` ones
/// once their tolerance allows, and `safety` is a factor on that.
template <class Real>
FirstGuesses multi_shift(const MassiveOverlap<double>& accurate, const MassiveOverlap<Real>& sloppy,
                         const std::vector<double>& masses, const Defect& source, double safety) {
  const SpinorSpace spinors = accurate.overlap().spinors();
  const MassiveOverlap<double> lightest(
      accurate.overlap(), masses[0],
      cheapest_of(accurate, sloppy, {"overlap::multi_shift::work", sloppy.space()}));
  std::vector<double> factors, shifts;
  for (const double mass : masses) {
    factors.push_back((1 - mass * mass) / (1 - masses[0] * masses[0]));
    shifts.push_back(std::max(0.0, mass * mass / factors.back() - masses[0] * masses[0]));
  }

  FirstGuesses guesses;
  std::vector<std::pair<int, Field>> solutions;
  const Field whole = spinors.make("overlap::solver::work");
  const Field b("overlap::multi_shift::source", spinors.half_space());
  for (const int chirality : {1, -1}) {
    source.load(whole);
    scale(whole, 1 / source.tolerance);
    spinors.take_half(b, whole, chirality);
    if (norm(b) == 0) continue;
    const auto normal = [&](const Field& out, const Field& in, double tolerance) {
      lightest.apply_normal(out, in, chirality, whole,
                            tuning::safety_of_multi_shift * safety * tolerance);
    };
    const Field z("overlap::multi_shift::solutions", b.space(), static_cast<int>(masses.size()));
    guesses.iterations +=
        run_multi_shift_cg(normal, shifts, z, b, norm(b) / norm(whole), true).first;
    solutions.emplace_back(chirality, z);
  }

  for (int m = 0; m < static_cast<int>(masses.size()); ++m) {
    const double unit = source.tolerance / factors[m];
    guesses.solvers.push_back({[=](const std::vector<Defect>& defects, double /*safety*/) {
      const Field guess = spinors.make("overlap::solver::work");
      for (const auto& [chirality, z] : solutions) {
        spinors.fill_from_half(guess, z[m], chirality);
        scale(guess, unit);
        defects.at(0).correct(guess, chirality);
      }
      return 0;
    }});
  }
  return guesses;
}

}  // namespace overlap::detail

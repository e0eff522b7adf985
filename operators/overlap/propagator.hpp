#pragma once

#include <cstdint>
#include <vector>

#include <overlap/operators/overlap/overlap.hpp>

namespace overlap {

/// `plain` is conjugate gradient on D D^dagger with two sign functions of fixed accuracy a step.
enum class PropagatorSolver : std::uint8_t { fast, plain };

struct PropagatorSettings {
  std::vector<double> masses{0.1};  ///< each from 0 to 1
  double tolerance = 1e-8;          ///< on |D S - b| / |b|
  PropagatorSolver solver = PropagatorSolver::fast;
  bool keep_solutions = false;
};

/// S = D(m)^-1 on every spin-colour point source at the origin.
struct Propagator {
  std::vector<std::vector<double>> pion;  ///< [mass][t]
  Field solutions;                        ///< [mass][spin][colour], if kept
  double residual = 0;                    ///< the largest, recomputed from S
  int iterations = 0;                     ///< the most that one source took, over all masses
  int fallbacks = 0;                      ///< solutions that the plain solver had to finish
};

/// The sign function's tolerance should be at most 1% of the propagator's. The residual is that of
/// `exact`, which matters if `d` has too few poles. Throws AccuracyError if it is above the
/// tolerance.
Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact = nullptr);

}  // namespace overlap

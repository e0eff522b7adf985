#pragma once

#include <vector>

#include <overlap/operators/overlap/propagator.hpp>

namespace overlap {

/// S = D(m)^-1 on every spin-colour point source at the origin.
struct Propagator {
  std::vector<std::vector<double>> pion;  ///< [mass][t]: the sum of |S|^2 over a time slice
  Field solutions;                        ///< [mass][spin][colour], if kept
  double residual = 0;                    ///< this and the rest are those of PropagatorReport
  int iterations = 0;
  int fallbacks = 0;
};

/// The pion correlator from solve_point_sources(), whose conditions and exceptions it shares.
/// Works in propagator_vectors() vectors.
Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact = nullptr);

/// The vectors that it holds at once for spinors of so many entries, with the solutions that it
/// keeps and without those of the sign function.
int propagator_vectors(const PropagatorSettings& settings, int entries);

}  // namespace overlap

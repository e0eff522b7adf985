#pragma once

#include <overlap/operators/observables/propagator.hpp>

namespace overlap {

/// What a piece of work asks of the sign function. The functions below allocate and throw nothing.
struct SignDemand {
  double tolerance = 1;      ///< the loosest that it can use
  double workload = 10;      ///< about how many it applies
  int sources = 1;           ///< the most at once; 0 if that is not known
  double vectors = 2;        ///< the least that it holds itself, with its sources and results
  double memory = HUGE_VAL;  ///< bytes on each rank for those and the plan together
};

inline SignDemand demand_of_sources(int sources) {
  return {1, 1.0 * sources, sources, 2.0 * sources};
}

inline SignDemand demand_of_modes(int count, double tolerance) {
  // A search that starts from kept modes also holds those.
  return {tolerance / spectrum_over_sign_tolerance, overlap_spectrum_workload(count, tolerance), 1,
          overlap_spectrum_vectors(count) + count / 4.0 + 2};
}

inline SignDemand demand_of_solves(const SolverSettings& settings,
                                   const std::vector<double>& masses, int sources) {
  return {settings.tolerance / propagator_over_sign_tolerance,
          sources * solver_workload(settings, masses), 1, least_solver_vectors(settings, masses),
          settings.memory};
}

/// For spinors of so many entries and spins.
inline SignDemand demand_of_propagator(const PropagatorSettings& settings, int entries,
                                       int spins = 4) {
  SignDemand demand = demand_of_solves(settings.of_solver(), settings.masses,
                                       settings.sources * settings.columns_of_source(entries));
  demand.vectors = least_propagator_vectors(settings, entries, spins);
  if (settings.low_mode_average <= 0) return demand;
  const SignDemand search = demand_of_modes(settings.low_mode_average, tolerance_of_averaged_modes);
  demand.tolerance = std::min(demand.tolerance, search.tolerance);
  demand.workload += search.workload;
  return demand;
}

}  // namespace overlap

#pragma once

#include <map>

#include <overlap/operators/observables/propagator.hpp>

namespace overlap::detail {

/// Adds solutions up to correlators. It keeps a column of the improved propagator G until the
/// others of its colour have come, or for the nucleon all others of its mass. It refers to all its
/// arguments.
class CorrelatorSums {
 public:
  CorrelatorSums(const SpinorSpace& spinors, const PropagatorSettings& settings,
                 Complex boundary_phase);

  /// The columns that it keeps together; 1 if none.
  static int contracted_together(const PropagatorSettings& settings, int entries);

  /// The column of G that it makes is off by at most `error_of_g`.
  void add(int mass, const SolvedSource& solved, double error_of_g);
  /// Copies a column of G that is off by at most `error`.
  void add_column(int mass, int spin, int colour, const Field& g, double error);
  /// Fills in the correlators, once all has been added.
  void finish(Propagator& result) const;

 private:
  using Slices = std::vector<double>;
  struct Sums {
    Slices pion, pion_error, nucleon, fourths;
    std::array<Slices, meson_count> mesons;
    double condensate = 0, condensate_error = 0, source_norm2 = 0, error2_of_g = 0;
    /// By spin x colours + colour.
    std::map<int, Field> columns;
  };

  Slices from_source(Slices slices) const;

  const SpinorSpace& spinors_;
  const PropagatorSettings& settings_;
  Complex boundary_phase_;
  int source_slice_;
  std::vector<Sums> sums_;
};

/// The error of a solution at which each of its slices has this relative error.
double error_for_slices(const std::vector<double>& slices, double tolerance);

}  // namespace overlap::detail

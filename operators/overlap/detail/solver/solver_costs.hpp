#pragma once

#include <cmath>

namespace overlap::detail {

/// What the routes are expected to cost, in sweeps for one source and a factor of e in its
/// residual. The guesses start out hopeful, so that a route that may win is tried, and follow what
/// is measured. Sweeps, unlike seconds, are the same on all ranks and in every run.
class SolverCosts {
 public:
  /// A sign function takes `rate` sweeps for each factor of e in its accuracy.
  SolverCosts(double rate, int dimensions, double volume);

  /// The mean of the products in an inner iteration.
  double rough_product() const { return rate_ * std::log(1 / typical_rough_tolerance); }
  double accurate_product(double tolerance) const { return rate_ * std::log(1 / tolerance); }

  /// Of conjugate gradient on a block of so many sources, with so many modes deflated.
  double normal(double mass, int block, int modes) const;
  /// Of one Krylov space for all masses, whose products must reach this tolerance.
  double shared(double lightest, double tolerance, int modes) const;
  double wilson(double mass, int degree, int modes) const;
  /// The factor on the accuracy of products in conjugate gradient: a long run bears less.
  double care(double mass, int block, int modes) const;
  /// Those that GCR gains from remembering.
  int directions(double mass, int modes) const;
  /// All sweeps of a search for modes.
  double mode_search(int modes, double tolerance) const;

  void note_normal(double mass, int block, int modes, double cost);
  void note_shared(double lightest, double tolerance, int modes, double cost);
  void note_wilson(double mass, int degree, int modes, double cost);

  bool knows_shared() const { return knows_shared_; }

  static constexpr double typical_rough_tolerance = 5e-3;

 private:
  /// The singular value of D(0) up to which an iteration has no more to do.
  double gap(int block, int modes) const;

  double rate_;
  int dimensions_;
  /// That for a block of six without modes.
  double gap_;
  bool knows_shared_ = false;
  double normal_factor_ = 1, shared_factor_ = 1;
  /// How far the Wilson route was above its ideal when it last ran, and on what.
  double wilson_excess_ = 0, wilson_mass_ = 0;
  int wilson_modes_ = 0;
};

}  // namespace overlap::detail

#pragma once

namespace overlap::detail {

/// What the inner solvers are expected to cost, in sweeps for one source and one factor of e in its
/// residual. The first guesses are low, so that a solver that may win is tried, and measured costs
/// then correct them. Sweeps, unlike seconds, are the same on all ranks and in every run.
class SolverCosts {
 public:
  /// A sign function takes `rate` sweeps for each factor of e in its accuracy.
  SolverCosts(double rate, int dimensions, double volume);

  /// The sweeps of a product of this accuracy, and the mean of those in an inner solve.
  double product(double tolerance) const;
  double sloppy_product() const;

  /// With so many `modes` deflated. Multi-shift CG serves all masses, and must reach `tolerance`.
  double block_cg(double mass, int block, int modes) const;
  double multi_shift(double lightest, double tolerance, int modes) const;
  double wilson_gcr(double mass, double wilson_sweeps, int modes) const;
  /// All sweeps of a search for modes.
  double mode_search(int modes, double tolerance) const;

  /// The factor on the tolerance of products in conjugate gradient, as a long run bears less error.
  double safety(double mass, int block, int modes) const;
  /// Those that GCR gains from remembering.
  int directions(double mass, int modes) const;

  /// These take a measured cost.
  void note_block_cg(double mass, int block, int modes, double cost);
  void note_multi_shift(double lightest, double tolerance, int modes, double cost);
  void note_wilson_gcr(double mass, double wilson_sweeps, int modes, double cost,
                       bool has_coarse_space);
  bool has_measured_gcr() const { return has_measured_gcr_; }
  bool has_measured_multi_shift() const { return has_measured_multi_shift_; }

 private:
  /// The least singular value of D(0) that still slows an iteration down.
  double gap(int block, int modes) const;

  double rate_;
  int dimensions_;
  /// That for a typical block without modes.
  double gap_;
  double block_cg_factor_ = 1, multi_shift_factor_ = 1;
  /// By what share GCR was above its first guess when it last ran, and on what.
  double gcr_excess_ = 0, gcr_mass_ = 0;
  int gcr_modes_ = 0;
  bool gcr_had_coarse_space_ = false;
  bool has_measured_gcr_ = false, has_measured_multi_shift_ = false;
};

}  // namespace overlap::detail

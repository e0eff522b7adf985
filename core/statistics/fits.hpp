#pragma once

#include <vector>

#include <overlap/core/statistics/statistics.hpp>

namespace overlap {

/// (C(t) + parity C(T - t)) / 2 for every t, with T the length.
std::vector<double> folded(std::vector<double> correlator, int parity);

/// A least-squares fit of one state, A [exp(-M t) + parity exp(-M (T - t))], to a mean correlator.
/// The parity is 1 or -1 for a meson, and 0 for a baryon.
///
/// The weights are fixed by the ensemble, so of() is a function of means for gamma_method_for().
/// They allow for the correlation of the slices if there are enough independent samples to invert
/// it (C. Michael, hep-lat/9310026).
class StateFit {
 public:
  struct State {
    double mass, amplitude;
  };

  /// Each sample is the correlator of one configuration, over all of time. Throws InputError unless
  /// there are two slices or more and all lie within it, and as gamma_method() does.
  StateFit(const std::vector<std::vector<double>>& samples, std::vector<int> slices, int parity,
           const Replicas& replicas = {});

  /// NaN if no mass from 1e-4 to 20 fits best.
  State of(const std::vector<double>& correlator) const;
  double amplitude_at(double mass, const std::vector<double>& correlator) const;

  /// These are of the mean. What a right model would give on average is the degrees of freedom in
  /// a correlated fit, and less in another (M. Bruno and R. Sommer, 2209.14188).
  double chi_squared() const { return chi_squared_; }
  double expected_chi_squared() const { return expected_; }
  int degrees_of_freedom() const { return static_cast<int>(slices_.size()) - 2; }
  bool is_correlated() const { return is_correlated_; }

 private:
  using Numbers = std::vector<double>;

  /// On the slices, in units in which chi-squared is a plain sum of squares.
  Numbers whitened(const Numbers& on_slices) const;
  Numbers data_of(const Numbers& correlator) const;
  Numbers shape(double mass) const;
  double misfit(double mass, const Numbers& data) const;
  double best_mass(const Numbers& data, double low, double high) const;
  double best_mass(const Numbers& data) const;
  double expectation(const std::vector<Numbers>& correlation, const Numbers& errors) const;

  std::vector<int> slices_;
  int extent_, parity_;
  std::vector<Numbers> whitening_;
  bool is_correlated_ = false;
  double mass_ = 0, chi_squared_ = 0, expected_ = 0;
};

}  // namespace overlap

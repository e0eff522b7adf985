#pragma once

#include <utility>
#include <vector>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/eigen/detail/tridiagonal.hpp>

namespace overlap {

/// How rarely a random vector may all but miss an eigenvalue. The sweeps grow only as its
/// logarithm, so it can be far rarer than any other failure.
constexpr double chance_of_a_miss = 1e-6;

/// What Lanczos on H^2 has learnt of the spectrum of |H| from one random vector. It is a list of
/// numbers on the host. Its functions need at least one step, and throw nothing.
struct SpectralSample {
  detail::ZeroDiagonal t;
  double next = 0;      ///< the entry that would follow in t
  double rows = 0;      ///< of H
  double roundoff = 0;  ///< of the sweeps, relative to |H|
  /// What found() has worked out, and for how many steps. So t may grow, but not change otherwise.
  mutable std::pair<Interval, int> remembered{};
  double chance = chance_of_a_miss;  ///< that its user can bear

  int steps() const { return t.count(); }
  /// Whether only rounding is left of the vector, so that further steps would tell nothing.
  bool is_exhausted() const;
  /// The extreme Ritz values. They lie inside the spectrum.
  Interval found() const;
  /// Holds the spectrum but for its chance, or for another. It starts at 0, or ends at infinity,
  /// until the steps tell more.
  Interval certain() const { return certain(chance); }
  Interval certain(double but_for) const;
  /// The sample as it was after fewer steps.
  SpectralSample after(int steps) const;

  /// A Ritz value, and about how many eigenvalues of |H| it stands for with those below it.
  struct Level {
    double size, modes;
  };
  /// The lowest levels, up to the second that reaches so many modes. Ritz values that rounding
  /// cannot tell apart make one level.
  std::vector<Level> levels(double modes) const;
};

/// Where such levels put the eigenvalue of |H| with this number, from 1; at the last if they are
/// too few.
double estimated_size(const std::vector<SpectralSample::Level>& levels, double number);

/// Whether a sample has gone far enough for a sign function: its ends are right to 1e-3, and a
/// narrower range would not repay its steps in a polynomial that is applied so many times.
bool settles_range(const SpectralSample& sample, double polynomials);

/// Whether it bounds |H| within a hundredth, and within a thousandth.
bool settles_upper_end(const SpectralSample& sample);
bool fixes_upper_end(const SpectralSample& sample);

}  // namespace overlap

#pragma once

#include <functional>
#include <vector>

#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap::detail {

/// What a search in one chirality is to find.
struct ChiralRequest {
  double tolerance;
  /// The half-size vectors that it may hold for its basis and its modes.
  int room;
  /// How many are wanted, given the lowest values so far, ascending.
  std::function<int(const std::vector<double>&)> count;
  /// No value above this is wanted.
  double ceiling = HUGE_VAL;
  /// Whether the partners of these modes must reach the tolerance too.
  bool serves_partners = false;
  /// Hears of the modes so far.
  std::function<void(const ModeList&)> keep{};
};

/// The wanted modes, by thick-restart Lanczos whose products grow rougher as it converges. They are
/// orthogonal to `others`, which are orthonormal and do not count. `known` are modes from an
/// earlier search; if they are too rough to be kept, they guide the start. Throws AccuracyError.
ChiralModes search_chirality(const ChiralOperator& a, const ChiralRequest& request,
                             const Field& others, ChiralModes known);

/// Eigenvalues up to this count as zero.
inline double zero_threshold(const OverlapOperator& d, double tolerance) {
  return std::max(tolerance, d.error_bound());
}

}  // namespace overlap::detail

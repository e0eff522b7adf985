#pragma once

#include <functional>
#include <vector>

#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/operators/overlap/detail/sloppy_tools.hpp>

namespace overlap::detail {

/// How finely a search for modes of this tolerance looks at the spectrum.
struct Resolution {
  Resolution(const OverlapOperator& d, double wanted_tolerance)
      : tolerance(wanted_tolerance), accuracy(d.sign().settings().tolerance) {}

  /// The residual of a mode. Its partner has that over 2 sqrt(lambda (1 - lambda)).
  double goal(double value, bool serves_partner = true) const;
  /// Modes that are nearer than this make one cluster.
  double least_gap(double value) const;

  double tolerance;
  /// That of the sign function.
  double accuracy;
  /// A factor on the goals, which falls if the modes have missed the tolerance.
  double safety = 1;
};

/// What a search in one chirality is to find.
struct ChiralRequest {
  /// How many are wanted, given the lowest values so far, ascending.
  std::function<int(const std::vector<double>&)> count;
  /// That of DavidsonProblem. With it, the modes need not be accurate enough to make partners of.
  std::optional<Interval> known_gap{};
  /// Orthonormal modes that do not count. The others are orthogonal to them.
  Field locked{};
  /// The spinors that it should work in, and the most that it may.
  double vectors = 0, most_vectors = HUGE_VAL;
  /// Hears of the modes so far.
  std::function<void(const ModeList&)> keep{};
};

/// The wanted modes with the rest of their cluster, from the `known` ones. Throws as run_davidson()
/// does.
ChiralModes search_chirality(const ChiralOperator& a, SloppyTools& tools,
                             const Resolution& resolution, const ChiralRequest& request,
                             ChiralModes known);

}  // namespace overlap::detail

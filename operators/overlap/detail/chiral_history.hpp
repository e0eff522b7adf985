#pragma once

#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap::detail {

/// Fetches and measures up to `count` of the known modes. If they are not what they claim to be, it
/// rejects them, takes them out of the history and returns none.
ChiralModes recall_modes(const ChiralOperator& a, ModeHistory& history, int count,
                         double tolerance);

/// Hands the first `count` modes to the history, as the end of a search that was asked for a
/// residual of `goal`.
void keep_modes(const ChiralOperator& a, const ModeHistory& history, const ChiralModes& modes,
                int count, double goal);

}  // namespace overlap::detail

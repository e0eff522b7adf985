#pragma once

#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap::detail {

/// Fetches and measures up to `count` of the known modes. If they are not what they claim to be, it
/// rejects them, takes them out of the history and returns none.
ChiralModes recall_modes(const ChiralOperator& a, ModeHistory& history, int count);

/// Hands the first `count` modes to the history, as the end of a search that aimed at `goal`.
void keep_modes(const ChiralOperator& a, const ModeHistory& history, const ChiralModes& modes,
                int count, double goal);

}  // namespace overlap::detail

#pragma once

#include <overlap/operators/overlap/overlap.hpp>

// Turns vectors from elsewhere into modes, by Rayleigh-Ritz in their span. Each function leaves its
// vectors as they are, and throws InputError unless they are finite and modes to 1e-4.
namespace overlap::detail {

/// Holds a copy of them, and four vectors. Also throws InputError unless they are independent.
Modes checked_kernel_modes(const HermitianOperator& h, const Field& vectors);

/// As halves, in the form of OverlapHistory: all of positive chirality, with the partners of the
/// negative ones among them, and those negative ones whose eigenvalue is at most `zero_threshold`.
struct ChiralLists {
  Modes positive, negative_zeros;
};
/// Holds up to three vectors for each.
ChiralLists checked_overlap_modes(const OverlapOperator& d, const Field& vectors,
                                  double zero_threshold);

}  // namespace overlap::detail

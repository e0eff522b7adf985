#pragma once

#include <cstdint>
#include <vector>

#include <overlap/core/fields/detail/padded_links.hpp>

// One level of a smearing: new links from the original links U and sums C of staples.
namespace overlap::detail {

enum class Blend : std::uint8_t {
  projected,   ///< the group's nearest matrix to (1 - alpha) U + alpha C / staples
  unitary,     ///< the nearest unitary matrix to the same
  exponential  ///< exp(alpha TA(C U^dagger) / staples) U
};

/// The rows that its results need, if the original links have so many.
int rows_after(Blend blend, int colours, int rows);

struct Level {
  Blend blend;
  double alpha;
  int staples;
};

/// Matrix `target` replaces U_mu, with the staples of these planes.
struct NewLink {
  int mu, target;
  int planes;
  Plane plane[3];
};

// These take up to four links. `source` must have its ghosts. They are collective, allocate
// nothing, and throw InputError if a link cannot be made.

void blend_links(const PaddedLinks& target, const PaddedLinks& original, const PaddedLinks& source,
                 const Level& level, const std::vector<NewLink>& links);
/// The same for all links, with C already in `sums`.
void blend_with_sums(const PaddedLinks& target, const PaddedLinks& original,
                     const PaddedLinks& sums, const Level& level);
/// Adds the staples to the targets in `sums`.
void add_staple_sums(const PaddedLinks& sums, const PaddedLinks& source,
                     const std::vector<NewLink>& links);

}  // namespace overlap::detail

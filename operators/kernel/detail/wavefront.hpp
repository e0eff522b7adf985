#pragma once

#include <vector>

#include <overlap/core/lattice/layout.hpp>

// An order in which several sweeps go through the lattice together, so that each finds in the last
// cache what the one before has left (time skewing: D. Wonnacott, Int. J. Parallel Prog. 30, 181).
//
// In each direction that is cut, sweep j starts j cells after the first, and a cell that lies u
// cells after its start gets the skewed coordinate u + 2 j. The neighbours of a cell then have no
// larger coordinate in sweep j - 1, also across the boundary. So boxes of these coordinates can be
// taken one after the other, each with its sweeps in turn, and every site meets the same numbers
// as in whole sweeps. The boxes are thin in time, and follow one another along it.
namespace overlap::detail {

struct WavefrontShape {
  int depth = 1;  ///< the sweeps that go together
  /// The boxes along each direction. With 1 it is not cut.
  Coordinates boxes{1, 1, 1, 1};
  /// The last direction of space is first cut in so many segments, which advance side by side.
  /// Threads then stay with the cache that they share, and with the pages that they touched first.
  int segments = 1;
  /// Whether sweep j takes only the sites of the parity of j. The depth is then even.
  bool in_halves = false;
};

/// The shape that moves least through memory, for a kernel that touches so many bytes at a site.
/// Its depth is 1 on a GPU, on a split lattice, and where the cache is too large or too small.
WavefrontShape choose_wavefront(const Layout& layout, std::size_t site_bytes,
                                bool in_halves = false);

struct Wavefront {
  /// It holds an int for each strip and sweep, unless the depth is 1.
  Wavefront(const Layout& layout, const WavefrontShape& shape);

  /// The strips of one sweep in one box, which do not depend on one another.
  struct Piece {
    int sweep;
    unsigned first, end;  ///< in `order`
  };

  int depth;
  /// A bit for each hop of a Stencil that may leave its box.
  unsigned hops_across_cuts = 0;
  /// To be taken in turn. A shorter chain leaves out the later sweeps.
  std::vector<Piece> pieces;
  memory::Buffer<int> order;
};

}  // namespace overlap::detail

#pragma once

#include <array>
#include <complex>
#include <limits>
#include <vector>

#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap::detail {

/// Strips in the order of a sweep. The first `early` need no face, and are swept while the faces
/// travel.
struct StripOrder {
  memory::Buffer<int> strips;
  int early = 0;
};

/// The tables of a nearest-neighbour stencil. Hop 2 mu fetches from x + mu, hop 2 mu + 1 from
/// x - mu.
struct Stencil {
  /// A forward hop across the lattice's boundary takes its direction's phase. What the sweep of a
  /// strip has read stays in cache for `strips_in_cache` more.
  Stencil(const Layout& layout, const std::array<std::complex<double>, 4>& phases,
          std::size_t face_site_bytes, int strips_in_cache);

  /// Where the marks of a strip lie: the first three have a bit for each hop.
  enum Mark : unsigned {
    crosses = 0,  ///< the hop crosses an edge
    unusual = 8,  ///< that edge has a second part or a twist
    cold = 16,    ///< the neighbour has probably left the cache
    in_pack = 24  ///< from here on, the strip's number within its pack
  };
  /// (strip, column): the neighbouring strip for each hop, and then the marks.
  memory::Buffer<unsigned> rows;

  /// Lane l gets `factor[l]` times lane `source[l]` of one strip of the neighbouring pack.
  struct Part {
    int strip = -1;  ///< within its pack; -1 for none
    std::vector<int> source, factor;
  };
  /// Across an edge, lanes draw on the neighbouring strip and perhaps on a second one, which comes
  /// from another rank if the hop has a face. The factors carry a boundary's phase if it is real.
  struct Edge {
    Part first, second;
    /// For each lane, the phase that is not; empty if no lane has one.
    std::vector<std::complex<double>> twist;
  };
  /// [strip within a pack][hop]
  std::vector<Edge> edges;
  /// For each edge, its second strip: counted from the first, or in a face from the pack's start.
  memory::Buffer<int> second_strip;
  static constexpr int no_second = std::numeric_limits<int>::min();
  /// A bit for each hop that has a twist at some edge.
  unsigned twisted = 0;
  /// [strip within a pack][lane]: 1 for a site and 0 for padding.
  std::vector<int> filled;

  /// The strips of the even and of the odd sites. They are empty unless the layout has parities,
  /// and on a GPU, where a half sweep would move nearly as much as a whole one.
  std::array<StripOrder, 2> halves;

  // The rest stays empty on one rank.

  /// The strips of hop h's face are number face_start[h] to face_start[h + 1] - 1 of all faces.
  std::array<int, 9> face_start{};
  /// The strips whose data the neighbouring ranks want, face after face.
  memory::Buffer<int> face_strips;
  /// (strip, mu): where its pack starts within a face across mu.
  memory::Buffer<int> place_in_face;
  /// All strips.
  StripOrder order;
  FaceExchange exchange;
};

}  // namespace overlap::detail

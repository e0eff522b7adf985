#pragma once

#include <array>
#include <vector>

#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap::detail {

/// The tables of a nearest-neighbour stencil. Hop 2 mu fetches from x + mu, hop 2 mu + 1 from
/// x - mu.
struct Stencil {
  Stencil(const Layout& layout, const std::array<bool, 4>& antiperiodic,
          std::size_t face_site_bytes);

  /// (pack, hop): the neighbouring pack, or its complement (~) if the hop crosses an edge.
  memory::Buffer<int> neighbours;

  /// Across an edge, lane l gets lane `source[l]` of: own neighbour x `own` + received face x
  /// `received`. The factors carry the antiperiodic sign.
  struct Edge {
    std::vector<int> source, own, received;
  };
  std::vector<Edge> edges;

  // The rest stays empty on one rank.

  /// The packs of hop h's face are number face_start[h] to face_start[h + 1] - 1 of all faces.
  std::array<int, 9> face_start{};
  /// The packs whose data the neighbouring ranks want, face after face.
  memory::Buffer<int> face_packs;
  /// (pack, mu): its place within a face across mu.
  memory::Buffer<int> place_in_face;
  /// All packs. The first `early_packs` need no face, and are swept while the faces travel.
  memory::Buffer<int> order;
  int early_packs = 0;
  FaceExchange exchange;
};

}  // namespace overlap::detail

#include <algorithm>
#include <numeric>

#include <overlap/core/lattice/neighbours.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/detail/stencil.hpp>

namespace overlap::detail {
namespace {

int step_of(int hop) { return hop % 2 == 0 ? 1 : -1; }

/// A table of (pack, column) in the index order of lattice data.
template <class Entry>
memory::Buffer<int> table_of(const char* label, const Layout& layout, int columns,
                             const Entry& entry) {
  const std::size_t packs = layout.packs();
  std::vector<int> table(packs * columns);
  for (std::size_t pack = 0; pack < packs; ++pack) {
    const Coordinates cell = layout.cell_of(static_cast<int>(pack));
    for (int column = 0; column < columns; ++column) {
      table[backend().site_fastest ? column * packs + pack : pack * columns + column] =
          entry(cell, column);
    }
  }
  return {label, table};
}

Stencil::Edge edge_of(const Layout& layout, int hop, bool antiperiodic) {
  const Lattice& lattice = layout.lattice();
  const int mu = hop / 2;
  const int count = layout.lane_grid()[mu];
  const bool outermost = step_of(hop) > 0
                             ? lattice.origin()[mu] + lattice.local()[mu] == lattice.global()[mu]
                             : lattice.origin()[mu] == 0;
  const std::vector<int> zeros(layout.lanes());
  Stencil::Edge edge{zeros, zeros, zeros};
  for (int lane = 0; lane < layout.lanes(); ++lane) {
    Coordinates from = site_at(lane, layout.lane_grid());
    from[mu] += step_of(hop);
    const bool leaves_rank = from[mu] < 0 || from[mu] == count;
    from[mu] = (from[mu] + count) % count;
    const auto source = static_cast<int>(position_of(from, layout.lane_grid()));
    edge.source[lane] = source;
    (leaves_rank && lattice.is_split(mu) ? edge.received : edge.own)[source] =
        leaves_rank && outermost && antiperiodic ? -1 : 1;
  }
  return edge;
}

void add_faces(Stencil& stencil, const Layout& layout, std::size_t face_site_bytes) {
  const Lattice& lattice = layout.lattice();
  std::vector<int> packs;
  std::vector<FaceExchange::Face> faces;
  for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
    const int mu = hop / 2;
    if (lattice.is_split(mu)) {
      const Coordinates face = with_coordinate(layout.cells(), mu, 1);
      const int depth = step_of(hop) > 0 ? 0 : layout.cells()[mu] - 1;
      for (std::size_t i = 0; i < volume_of(face); ++i)
        packs.push_back(layout.pack_at(with_coordinate(site_at(i, face), mu, depth)));
      faces.push_back({mu, -step_of(hop), volume_of(face) * layout.lanes() * face_site_bytes});
    }
    stencil.face_start[hop + 1] = static_cast<int>(packs.size());
  }
  stencil.face_packs = memory::Buffer<int>("overlap::stencil::face_packs", packs);
  stencil.exchange = FaceExchange(lattice, faces);
  stencil.place_in_face =
      table_of("overlap::stencil::place_in_face", layout, lattice.dimensions(),
               [&](const Coordinates& cell, int mu) {
                 return static_cast<int>(position_of(with_coordinate(cell, mu, 0),
                                                     with_coordinate(layout.cells(), mu, 1)));
               });
}

void add_order(Stencil& stencil, const Layout& layout) {
  // Coming back for the surface costs cache misses, so only as much is put off as the
  // wait is worth.
  const bool quick_messages =
      backend().host_memory && ranks::count_on_this_machine() == ranks::count();
  const int early_limit = quick_messages ? layout.packs() / 8 : layout.packs();
  std::vector<int> order(layout.packs());
  std::iota(order.begin(), order.end(), 0);
  const auto late =
      std::stable_partition(order.begin(), order.begin() + early_limit, [&](int pack) {
        const Coordinates cell = layout.cell_of(pack);
        for (int mu = 0; mu < 4; ++mu) {
          if (layout.lattice().is_split(mu) &&
              (cell[mu] == 0 || cell[mu] == layout.cells()[mu] - 1))
            return false;
        }
        return true;
      });
  stencil.early_packs = static_cast<int>(late - order.begin());
  stencil.order = memory::Buffer<int>("overlap::stencil::order", order);
}

}  // namespace

Stencil::Stencil(const Layout& layout, const std::array<bool, 4>& antiperiodic,
                 std::size_t face_site_bytes) {
  const Lattice& lattice = layout.lattice();
  const int hops = 2 * lattice.dimensions();
  neighbours =
      table_of("overlap::stencil::neighbours", layout, hops, [&](Coordinates cell, int hop) {
        const int mu = hop / 2;
        const int extent = layout.cells()[mu];
        const int next = cell[mu] + step_of(hop);
        cell[mu] = (next + extent) % extent;
        const bool plain = cell[mu] == next || (layout.lane_grid()[mu] == 1 && !antiperiodic[mu] &&
                                                !lattice.is_split(mu));
        return plain ? layout.pack_at(cell) : ~layout.pack_at(cell);
      });
  for (int hop = 0; hop < hops; ++hop) edges.push_back(edge_of(layout, hop, antiperiodic[hop / 2]));
  if (!lattice.is_split()) return;
  add_faces(*this, layout, face_site_bytes);
  add_order(*this, layout);
}

}  // namespace overlap::detail

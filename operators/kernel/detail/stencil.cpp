#include <algorithm>
#include <optional>

#include <overlap/core/lattice/neighbours.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/detail/stencil.hpp>

namespace overlap::detail {
namespace {

int step_of(int hop) { return hop % 2 == 0 ? 1 : -1; }

int strips_in_pack(const Layout& layout) { return layout.strips() / layout.packs(); }

/// In a table of (strip, column), which has the index order of lattice data.
std::size_t index_in_table(const Layout& layout, std::size_t columns, std::size_t strip,
                           std::size_t column) {
  return backend().site_fastest ? column * layout.strips() + strip : strip * columns + column;
}

Stencil::Edge edge_of(const Layout& layout, int hop, int strip, std::complex<double> phase) {
  const Lattice& lattice = layout.lattice();
  const int mu = hop / 2;
  const int count = layout.lane_grid()[mu];
  const int in_pack = strips_in_pack(layout);
  const bool outermost = step_of(hop) > 0
                             ? lattice.origin()[mu] + lattice.local()[mu] == lattice.global()[mu]
                             : lattice.origin()[mu] == 0;
  const std::vector<int> zeros(layout.width());
  Stencil::Edge edge{{-1, zeros, zeros}, {-1, zeros, zeros}, {}};
  for (int lane = strip; lane < layout.lanes(); lane += in_pack) {
    Coordinates from = site_at(lane, layout.lane_grid());
    from[mu] += step_of(hop);
    const bool wraps = from[mu] < 0 || from[mu] == count;
    from[mu] = (from[mu] + count) % count;
    const auto source = static_cast<int>(position_of(from, layout.lane_grid()));
    // Lanes that wrap around all draw on one strip, and so do the others.
    const bool is_first = !(wraps && lattice.is_split(mu)) &&
                          (edge.first.strip < 0 || edge.first.strip == source % in_pack);
    Stencil::Part& part = is_first ? edge.first : edge.second;
    part.strip = source % in_pack;
    part.source[lane / in_pack] = source / in_pack;
    part.factor[lane / in_pack] = wraps && outermost && phase == -1.0 ? -1 : 1;
    if (!wraps || !outermost || phase.imag() == 0) continue;
    edge.twist.resize(layout.width(), 1);
    edge.twist[lane / in_pack] = step_of(hop) > 0 ? phase : std::conj(phase);
  }
  edge.first.strip = std::max(edge.first.strip, 0);
  return edge;
}

bool is_unusual(const Stencil::Edge& edge) { return edge.second.strip >= 0 || !edge.twist.empty(); }

/// Whether each site gets the same lane of one strip, unchanged. What padding gets does not matter.
bool is_plain(const Stencil::Edge& edge) {
  for (std::size_t lane = 0; lane < edge.first.factor.size(); ++lane) {
    const int factor = edge.first.factor[lane];
    if (factor < 0 || (factor > 0 && edge.first.source[lane] != static_cast<int>(lane)))
      return false;
  }
  return !is_unusual(edge);
}

std::vector<unsigned> rows_of(const Layout& layout, const std::vector<Stencil::Edge>& edges,
                              int strips_in_cache) {
  const int hops = 2 * layout.lattice().dimensions();
  const int in_pack = strips_in_pack(layout);
  std::vector<unsigned> rows(std::size_t{1} * layout.strips() * (hops + 1));
  std::vector<int> last_read(layout.strips(), -strips_in_cache - 1);
  for (int strip = 0; strip < layout.strips(); ++strip) {
    const Coordinates cell = layout.cell_of(strip / in_pack);
    unsigned marks = static_cast<unsigned>(strip % in_pack) << Stencil::in_pack;
    for (int hop = 0; hop < hops; ++hop) {
      const int mu = hop / 2;
      const int next = cell[mu] + step_of(hop);
      const int wrapped = (next + layout.cells()[mu]) % layout.cells()[mu];
      const Stencil::Edge& edge = edges[strip % in_pack * hops + hop];
      const int neighbour = layout.pack_at(with_coordinate(cell, mu, wrapped)) * in_pack +
                            (wrapped == next ? strip % in_pack : edge.first.strip);
      rows[index_in_table(layout, hops + 1, strip, hop)] = neighbour;
      if (wrapped != next && !is_plain(edge)) marks |= 1U << (Stencil::crosses + hop);
      if (wrapped != next && is_unusual(edge)) marks |= 1U << (Stencil::unusual + hop);
      // A backward hop also reads a link, which only the neighbour's own sweep has read before.
      const int last = hop % 2 == 0         ? last_read[neighbour]
                       : neighbour <= strip ? neighbour
                                            : -strips_in_cache - 1;
      if (strip - last > strips_in_cache) marks |= 1U << (Stencil::cold + hop);
      last_read[neighbour] = strip;
    }
    last_read[strip] = strip;
    rows[index_in_table(layout, hops + 1, strip, hops)] = marks;
  }
  return rows;
}

void add_faces(Stencil& stencil, const Layout& layout, std::size_t face_site_bytes) {
  const Lattice& lattice = layout.lattice();
  const int in_pack = strips_in_pack(layout);
  std::vector<int> strips;
  std::vector<FaceExchange::Face> faces;
  for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
    const int mu = hop / 2;
    if (lattice.is_split(mu)) {
      const Coordinates face = with_coordinate(layout.cells(), mu, 1);
      const int depth = step_of(hop) > 0 ? 0 : layout.cells()[mu] - 1;
      for (std::size_t i = 0; i < volume_of(face); ++i) {
        const int pack = layout.pack_at(with_coordinate(site_at(i, face), mu, depth));
        for (int strip = 0; strip < in_pack; ++strip) strips.push_back(pack * in_pack + strip);
      }
      faces.push_back(
          {mu, -step_of(hop), volume_of(face) * in_pack * layout.width() * face_site_bytes});
    }
    stencil.face_start[hop + 1] = static_cast<int>(strips.size());
  }
  stencil.face_strips = memory::Buffer<int>("overlap::stencil::face_strips", strips);
  stencil.exchange = FaceExchange(lattice, faces);
  const int dimensions = lattice.dimensions();
  std::vector<int> places(std::size_t{1} * layout.strips() * dimensions);
  for (int strip = 0; strip < layout.strips(); ++strip) {
    const Coordinates cell = layout.cell_of(strip / in_pack);
    for (int mu = 0; mu < dimensions; ++mu) {
      places[index_in_table(layout, dimensions, strip, mu)] =
          in_pack * static_cast<int>(position_of(with_coordinate(cell, mu, 0),
                                                 with_coordinate(layout.cells(), mu, 1)));
    }
  }
  stencil.place_in_face = {"overlap::stencil::place_in_face", places};
}

/// Of the strips with this parity, or of all.
StripOrder order_of(const Layout& layout, std::optional<int> parity = {}) {
  // Coming back for the surface costs cache misses, so only as much is put off as the
  // wait is worth.
  const bool quick_messages =
      backend().host_memory && ranks::count_on_this_machine() == ranks::count();
  const int in_pack = strips_in_pack(layout);
  std::vector<int> order;
  for (int strip = 0; strip < layout.strips(); ++strip) {
    if (!parity || layout.parity_of(strip / in_pack) == *parity) order.push_back(strip);
  }
  const auto early_limit = static_cast<long>(order.size()) / (quick_messages ? 8 : 1);
  const auto late =
      std::stable_partition(order.begin(), order.begin() + early_limit, [&](int strip) {
        const Coordinates cell = layout.cell_of(strip / in_pack);
        for (int mu = 0; mu < 4; ++mu) {
          if (layout.lattice().is_split(mu) &&
              (cell[mu] == 0 || cell[mu] == layout.cells()[mu] - 1))
            return false;
        }
        return true;
      });
  return {{"overlap::stencil::order", order}, static_cast<int>(late - order.begin())};
}

}  // namespace

Stencil::Stencil(const Layout& layout, const std::array<std::complex<double>, 4>& phases,
                 std::size_t face_site_bytes, int strips_in_cache) {
  const Lattice& lattice = layout.lattice();
  const int pack_strips = strips_in_pack(layout);
  std::vector<int> seconds;
  for (int strip = 0; strip < pack_strips; ++strip) {
    for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
      const Edge& edge = edges.emplace_back(edge_of(layout, hop, strip, phases[hop / 2]));
      const int origin = lattice.is_split(hop / 2) ? 0 : edge.first.strip;
      seconds.push_back(edge.second.strip < 0 ? no_second : edge.second.strip - origin);
      if (!edge.twist.empty()) twisted |= 1U << hop;
    }
    for (int lane = 0; lane < layout.width(); ++lane)
      filled.push_back(lane * pack_strips + strip < layout.lanes() ? 1 : 0);
  }
  second_strip = {"overlap::stencil::edges", seconds};
  rows = {"overlap::stencil::rows", rows_of(layout, edges, strips_in_cache)};
  if (layout.has_parities() && !backend().site_fastest)
    halves = {order_of(layout, 0), order_of(layout, 1)};
  if (!lattice.is_split()) return;
  add_faces(*this, layout, face_site_bytes);
  order = order_of(layout);
}

}  // namespace overlap::detail

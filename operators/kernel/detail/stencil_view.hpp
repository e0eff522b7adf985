#pragma once

#include <algorithm>

#include <overlap/core/kokkos/launch.hpp>
#include <overlap/operators/kernel/detail/stencil.hpp>

namespace overlap::detail {

template <class View, class... Extents>
View view_of(const void* data, Extents... extents) {
  return View(static_cast<typename View::pointer_type>(const_cast<void*>(data)), extents...);
}

/// The lanes of a Stencil's edges, in the packs of one precision.
template <class Real>
struct EdgeLanes {
  using P = Pack<Real, lanes_for<Real>>;

  explicit EdgeLanes(const Stencil& stencil) {
    constexpr int words = words_in<P> / lanes_for<Real>;
    std::vector<ShuffleWord<P>> sources;
    std::vector<Real> factors;
    std::vector<Real> twists;
    for (const Stencil::Edge& edge : stencil.edges) {
      for (int k = 0; k < 2 * lanes_for<Real>; ++k) {
        const std::complex<double> z = edge.twist.empty() ? 1 : edge.twist[k % lanes_for<Real>];
        twists.push_back(static_cast<Real>(k < lanes_for<Real> ? z.real() : z.imag()));
      }
      for (const Stencil::Part* part : {&edge.first, &edge.second}) {
        factors.insert(factors.end(), part->factor.begin(), part->factor.end());
        for (int word = 0; word < words_in<P>; ++word)
          sources.push_back(part->source[word / words] * words + word % words);
      }
    }
    source = {"overlap::stencil::edges", sources};
    factor = {"overlap::stencil::edges", factors};
    twist = {"overlap::stencil::edges", twists};
    filled = {"overlap::stencil::edges",
              std::vector<Real>(stencil.filled.begin(), stencil.filled.end())};
  }

  memory::Buffer<ShuffleWord<P>> source;
  memory::Buffer<Real> factor, twist, filled;
};

/// A kernel's access to a Stencil, whose faces hold `Reals` packs for each strip.
template <int D, class Real, int Reals>
struct StencilView {
  using P = Pack<Real, lanes_for<Real>>;
  static constexpr int hops = 2 * D;

  StencilView(const Stencil& stencil, const EdgeLanes<Real>& lanes)
      : rows(view_of<decltype(rows)>(stencil.rows.data(), stencil.rows.size() / (hops + 1))),
        edge_source(view_of<decltype(edge_source)>(lanes.source.data(), 2 * stencil.edges.size())),
        edge_factor(view_of<Flat<const P>>(lanes.factor.data(), 2 * stencil.edges.size())),
        edge_twist(view_of<Flat<const P>>(lanes.twist.data(), 2 * stencil.edges.size())),
        filled(view_of<Flat<const P>>(lanes.filled.data(), stencil.edges.size() / hops)),
        second_strip(flat(stencil.second_strip)),
        twisted(stencil.twisted),
        face_strips(flat(stencil.face_strips)),
        place_in_face(view_of<decltype(place_in_face)>(stencil.place_in_face.data(),
                                                       stencil.order.strips.size())) {
    std::copy_n(stencil.face_start.begin(), hops + 1, face_start);
  }

  /// The faces of the next sweep are in these buffers.
  void use_faces(const FaceExchange& exchange, int columns) {
    face_columns = columns;
    outgoing = view_of<Flat<P>>(exchange.outgoing(), face_strips.size() * columns * Reals);
    incoming = view_of<Flat<P>>(exchange.incoming(), outgoing.size());
  }

  Array<const unsigned * [hops + 1]> rows;
  /// (2 edge + part)
  Flat<const ShuffleWords<P>> edge_source;
  Flat<const P> edge_factor;
  /// (2 edge + real or imaginary part)
  Flat<const P> edge_twist;
  Flat<const P> filled;
  Flat<const int> second_strip;
  unsigned twisted;

  Flat<P> outgoing, incoming;
  int face_columns = 1;
  Flat<const int> face_strips;
  Array<const int* [D]> place_in_face;
  int face_start[hops + 1]{};

  /// One strip's row of the table.
  class Row {
   public:
    OVERLAP_INLINE Row(const StencilView& stencil, long strip)
        : start_(site_fastest ? &stencil.rows(strip, 0) : stencil.rows.data() + strip * (hops + 1)),
          stride_(site_fastest ? stencil.rows.extent(0) : 1),
          marks_(start_[site_fastest ? hops * stride_ : hops]) {}

    OVERLAP_INLINE long neighbour(long hop) const {
      return start_[site_fastest ? hop * stride_ : hop];
    }
    OVERLAP_INLINE bool is(Stencil::Mark mark, long hop) const {
      return (marks_ >> (hop & ~1L) & 1U << (mark + (hop & 1L))) != 0;
    }
    OVERLAP_INLINE void mark(Stencil::Mark kind, unsigned of_hops) { marks_ |= of_hops << kind; }
    OVERLAP_INLINE long in_pack() const { return site_fastest ? 0 : marks_ >> Stencil::in_pack; }
    OVERLAP_INLINE long edge(long hop) const { return in_pack() * hops + hop; }

   private:
    const unsigned* start_;
    long stride_;
    unsigned marks_;
  };

  OVERLAP_INLINE bool has_second(long edge) const {
    return second_strip(edge) != Stencil::no_second;
  }
  OVERLAP_INLINE bool has_face(long hop) const { return face_start[hop] < face_start[hop + 1]; }
  /// The columns of one face follow one another, and so make one message.
  OVERLAP_INLINE long in_faces(long hop, long column, long place, long real) const {
    const long first = face_start[hop];
    const long strips = face_start[hop + 1] - first;
    return (first * face_columns + column * strips) * Reals +
           (site_fastest ? real * strips + place : place * Reals + real);
  }
};

}  // namespace overlap::detail

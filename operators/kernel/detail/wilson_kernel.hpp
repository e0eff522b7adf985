#pragma once

#include <overlap/operators/kernel/detail/link_product.hpp>
#include <overlap/operators/kernel/detail/site_access.hpp>
#include <overlap/operators/kernel/detail/spin.hpp>

// A GPU wants the directions unrolled, so that a site stays in registers. A CPU has too few for
// that anyway, and runs faster on a loop that fits its cache of decoded instructions.
#ifdef OVERLAP_ON_GPU
#define OVERLAP_UNROLL_ON_GPU OVERLAP_UNROLL
#else
#define OVERLAP_UNROLL_ON_GPU _Pragma("GCC unroll 1")
#endif

namespace overlap::detail {

/// The one hot kernel: a Sweep on one pack of sites. Its tables are those of a Stencil.
template <int D, int N, class Real, int Lanes>
struct WilsonKernel {
  using P = Pack<Real, Lanes>;
  using Z = ComplexPack<P>;
  using Indices = Pack<LaneIndex<Real>, Lanes>;
  using Projectors = SpinProjectors<D, N, Real>;
  static constexpr int hops = 2 * D;
  static constexpr int half = Projectors::half;
  static constexpr int entries = 2 * half * N;
  using Spinors = Array<P* [entries][2]>;

  Spinors in, out, sum;
  Real inverse_kappa, of_hops, of_out, of_new, of_old;
  bool reads_out, has_sum, prefetches;
  int tile_slice;  ///< the packs in one time slice of a tile

  Array<const P** [2]> links;
  Array<const int* [hops]> neighbours;
  Flat<const Indices> edge_source;
  Flat<const P> edge_own, edge_received;

  int face_start[hops + 1];
  Flat<P> outgoing, incoming;
  Flat<const int> face_packs, order;
  Array<const int* [D]> place_in_face;

  /// Sweeps one pack and returns its share of |out|^2.
  template <bool Compact>
  OVERLAP_KERNEL_BODY double sweep(long pack) const {
    const long ahead = pack + 1 < in.extent_int(0) ? pack + 1 : pack;
    P total[2 * entries];  // -D_W in / kappa
    const Real diagonal = -inverse_kappa;
    const Entries own(in, pack);
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * entries; ++k) total[k] = diagonal * own(k / 2, k % 2);
    OVERLAP_UNROLL_ON_GPU
    for (long mu = 0; mu < D; ++mu) {
      add_hop<false, Compact>(opaque(total), pack, mu, ahead);
      add_hop<true, Compact>(opaque(total), pack, mu, ahead);
    }
    return store(total, pack);
  }

  /// Writes the half spinors of one pack of a face for the rank that wants them.
  template <bool Compact>
  OVERLAP_KERNEL_BODY void fill_face(int item) const {
    int hop = 0;
    while (item >= face_start[hop + 1]) ++hop;
    const int pack = face_packs(item);
    HalfSpinor h = project(pack, hop);
    if (hop % 2 == 1) {
      const auto u = link<Compact>(pack, hop / 2);
      const HalfSpinor here = h;
      OVERLAP_UNROLL
      for (int k = 0; k < half * N; ++k)
        h.at[k % half][k / half] = u.template times<true>(k / half, here.at[k % half]);
    }
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) {
      outgoing(in_faces(hop, item - face_start[hop], 2 * k)) = h.at[k / N][k % N].re;
      outgoing(in_faces(hop, item - face_start[hop], 2 * k + 1)) = h.at[k / N][k % N].im;
    }
  }

 private:
  struct HalfSpinor {
    Z at[half][N];
  };

  static OVERLAP_INLINE const typename Projectors::Term& term(long hop, int s, int part) {
    static constexpr Projectors projectors;
    return projectors.terms[hop][s][part];
  }

  static OVERLAP_INLINE long pack_of(int neighbour) {
    return neighbour < 0 ? ~neighbour : neighbour;
  }

  OVERLAP_INLINE long in_faces(long hop, long place, long real) const {
    const long first = face_start[hop];
    return first * entries +
           (site_fastest ? real * (face_start[hop + 1] - first) + place : place * entries + real);
  }

  template <bool Compact>
  OVERLAP_INLINE LinkProduct<P, N, Compact> link(long pack, long mu) const {
    return LinkProduct<P, N, Compact>(
        Entries(links, pack, mu * LinkProduct<P, N, Compact>::rows * N));
  }

  OVERLAP_INLINE HalfSpinor project(long pack, long hop) const {
    HalfSpinor h;
    const Entries upper(in, pack);
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * half; ++k) {
      const auto& rule = term(hop, k / 2, k % 2);
      const auto lower = upper.from(rule.place);
      OVERLAP_UNROLL
      for (int c = 0; c < N; ++c)
        (k % 2 == 0 ? h.at[k / 2][c].re : h.at[k / 2][c].im) =
            upper(k / 2 * N + c, k % 2) + rule.sign * lower(c);
    }
    return h;
  }

  OVERLAP_INLINE void cross_edge(HalfSpinor& h, long pack, long hop) const {
    const P own = edge_own(hop);
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) h.at[k / N][k % N] = scaled(h.at[k / N][k % N], own);
    if (face_start[hop] < face_start[hop + 1]) {
      const P received = edge_received(hop);
      const long place = place_in_face(pack, hop / 2);
      OVERLAP_UNROLL
      for (int k = 0; k < half * N; ++k) {
        h.at[k / N][k % N].re += received * incoming(in_faces(hop, place, 2 * k));
        h.at[k / N][k % N].im += received * incoming(in_faces(hop, place, 2 * k + 1));
      }
    }
    const Indices source = edge_source(hop);
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k)
      h.at[k / N][k % N] = {shuffle(h.at[k / N][k % N].re, source),
                            shuffle(h.at[k / N][k % N].im, source)};
  }

  template <bool Backward, bool Compact>
  OVERLAP_INLINE void add_hop(P* total, long pack, long mu, long ahead) const {
    const long hop = 2 * mu + (Backward ? 1 : 0);
    const int neighbour = neighbours(pack, hop);
    const long from = pack_of(neighbour);
    HalfSpinor h = project(from, hop);
    if (!Backward && neighbour < 0) cross_edge(h, pack, hop);
    if (Lanes > 1 && prefetches) fetch_ahead<Backward, Compact>(ahead, mu, 0);

    const auto u = link<Compact>(Backward ? from : pack, mu);
    HalfSpinor moved;
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k)
      moved.at[k % half][k / half] = u.template times<Backward>(k / half, h.at[k % half]);
    if (Backward && neighbour < 0) cross_edge(moved, pack, hop);
    if (Lanes > 1 && prefetches) fetch_ahead<Backward, Compact>(ahead, mu, 1);

    OVERLAP_UNROLL
    for (int k = 0; k < 2 * half; ++k) {
      const auto& rule = term(hop, k / 2, k % 2);
      const Real sign = rule.sign;
      P* const lower = opaque(total + rule.place);
      OVERLAP_UNROLL
      for (int c = 0; c < N; ++c) {
        const P& value = k % 2 == 0 ? moved.at[k / 2][c].re : moved.at[k / 2][c].im;
        total[2 * (k / 2 * N + c) + k % 2] += value;
        lower[2 * c] += sign * value;
      }
    }
  }

  /// Asks for what the next pack needs and the cache lacks, in small portions so that no queue
  /// fills up: its links and result, the slice after it, and its neighbours in other tiles.
  template <bool Backward, bool Compact>
  OVERLAP_INLINE void fetch_ahead(long ahead, long mu, int step) const {
    constexpr int link_entries = LinkProduct<P, N, Compact>::rows * N;
    constexpr int share = (entries + D - 1) / D;
    const int quarter = (Backward ? 2 : 0) + step;
    Entries(links, ahead, mu * link_entries).template prefetch<2 * link_entries, 4>(quarter);
    Entries(out, ahead).from(2 * mu * share).template prefetch<2 * share, 4>(quarter);
    Entries(in, pack_of(neighbours(ahead, 2 * (D - 1))))
        .from(2 * mu * share)
        .template prefetch<2 * share, 4>(quarter);
    if (has_sum) Entries(sum, ahead).from(2 * mu * share).template prefetch<2 * share, 4>(quarter);
    const long next = pack_of(neighbours(ahead, 2 * mu + (Backward ? 1 : 0)));
    if (mu == D - 1 || (next - ahead < tile_slice && ahead - next < tile_slice)) return;
    Entries(in, next).template prefetch<2 * entries, 2>(step);
    if (Backward)
      Entries(links, next, mu * link_entries).template prefetch<2 * link_entries, 2>(step);
  }

  OVERLAP_KERNEL_BODY double store(P* total, long pack) const {
    // Copies, which the stores below cannot change.
    const Real scale = of_hops;
    const Real keep = of_out;
    const Real add_new = of_new;
    const Real add_old = of_old;
    const Entries stored(out, pack);
    P value[2 * entries];
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * entries; ++k) value[k] = (k < entries ? -scale : scale) * total[k];
    if (reads_out) {
      OVERLAP_UNROLL
      for (int k = 0; k < 2 * entries; ++k) value[k] += keep * stored(k / 2, k % 2);
    }
    if (has_sum) {
      const Entries gathered(sum, pack);
      const Entries old(reads_out ? out : in, pack);  // of_old is then 0
      OVERLAP_UNROLL
      for (int k = 0; k < 2 * entries; ++k)
        gathered(k / 2, k % 2) += add_new * value[k] + add_old * old(k / 2, k % 2);
    }
    P norm2[2]{};
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * entries; ++k) {
      stored(k / 2, k % 2) = value[k];
      norm2[k % 2] += value[k] * value[k];
    }
    return sum_of_lanes(norm2[0] + norm2[1]);
  }
};

}  // namespace overlap::detail

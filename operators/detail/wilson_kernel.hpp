#pragma once

#include <utility>

#include <overlap/core/detail/launch.hpp>
#include <overlap/operators/detail/spin.hpp>

#ifndef PF
#define PF 2
#endif
#ifndef PD
#define PD 1
#endif

namespace overlap::detail {

/// The one hot kernel: a Sweep on one pack of sites. Its tables are those of a Stencil.
template <int D, int N, class Real, int Lanes>
struct WilsonKernel {
  using P = Pack<Real, Lanes>;
  using Z = ComplexPack<P>;
  using Indices = Pack<LaneIndex<Real>, Lanes>;
  static constexpr int hops = 2 * D;
  static constexpr int half = Spin<D>::half;
  static constexpr int entries = 2 * half * N;
  using HalfSpinor = SpinColour<P, half, N>;
  using Spinor = SpinColour<P, 2 * half, N>;
  using Spinors = Array<P* [entries][2]>;

  Spinors in, out, sum;
  Real of_site, of_hops, of_out, of_new, of_old;
  bool reads_out, has_sum;

  Array<const P** [2]> links;
  int rows;
  Array<const int* [hops]> neighbours;
  Flat<const Indices> edge_source;
  Flat<const P> edge_own, edge_received;

  int face_start[hops + 1];
  Flat<P> outgoing, incoming;
  Flat<const int> face_packs, order;
  Array<const int* [D]> place_in_face;

  /// Sweeps one pack and returns its share of |out|^2.
  template <bool Prefetch>
  OVERLAP_KERNEL_BODY double sweep(int pack) const {
    const int ahead = pack + PD < in.extent_int(0) ? pack + PD : pack;
    Spinor hopped;
    add_hops<Prefetch>(hopped, pack, ahead, std::make_integer_sequence<int, hops>());
    if (has_sum) return reads_out ? store<true, true>(hopped, pack) : store<false, true>(hopped, pack);
    return reads_out ? store<true, false>(hopped, pack) : store<false, false>(hopped, pack);
  }

  /// Writes the half spinors of one pack of a face for the rank that wants them.
  OVERLAP_KERNEL_BODY void fill_face(int item) const {
    const int pack = face_packs(item);
    int hop = 0;
    HalfSpinor h = project(pack, 0);
    OVERLAP_UNROLL
    for (int later = 1; later < hops; ++later) {
      if (item < face_start[later] || item >= face_start[later + 1]) continue;
      hop = later;
      h = project(pack, later);
    }
    if (hop % 2 == 1) h = transport<true>(pack, hop / 2, h, [](int) {});
    for (int k = 0; k < half * N; ++k) {
      outgoing(in_faces(hop, item - face_start[hop], 2 * k)) = h.at[k / N][k % N].re;
      outgoing(in_faces(hop, item - face_start[hop], 2 * k + 1)) = h.at[k / N][k % N].im;
    }
  }

 private:
  template <class View>
  static OVERLAP_INLINE Z load(const View& view, int pack, int entry) {
    return {view(pack, entry, 0), view(pack, entry, 1)};
  }

  OVERLAP_INLINE long in_faces(int hop, long place, long real) const {
    const long first = face_start[hop];
    return first * entries + (site_fastest ? real * (face_start[hop + 1] - first) + place : place * entries + real);
  }

  OVERLAP_INLINE HalfSpinor project(int pack, int hop) const {
    HalfSpinor h;
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) {
      const int s = k / N;
      const Z lower = load(in, pack, (half + Spin<D>::partner(hop, s)) * N + k % N);
      h.at[s][k % N] = load(in, pack, k) + times_i(lower, Spin<D>::power(hop, s));
    }
    return h;
  }

  /// U h or U^dagger h. `meanwhile(step)` is called before each of the half x N entries.
  template <bool Adjoint, class Meanwhile>
  OVERLAP_INLINE HalfSpinor transport(int pack, int mu, const HalfSpinor& h, const Meanwhile& meanwhile) const {
    ColourMatrix<P, N> u;
    const int first = mu * rows * N;
    OVERLAP_UNROLL
    for (int k = 0; k < (N - 1) * N; ++k) u.at[k / N][k % N] = load(links, pack, first + k);
    if (N > 1 && rows < N) {
      complete_last_row(u);
    } else {
      OVERLAP_UNROLL
      for (int j = 0; j < N; ++j) u.at[N - 1][j] = load(links, pack, first + (N - 1) * N + j);
    }
    HalfSpinor result;
    OVERLAP_UNROLL
    for (int step = 0; step < half * N; ++step) {
      meanwhile(step);
      const int i = step / half;
      const int s = step % half;
      OVERLAP_UNROLL
      for (int j = 0; j < N; ++j) {
        const Z entry = Adjoint ? conjugate(u.at[j][i]) : u.at[i][j];
        result.at[s][i] = j == 0 ? entry * h.at[s][j] : add_product(result.at[s][i], entry, h.at[s][j]);
      }
    }
    return result;
  }

  OVERLAP_INLINE void cross_edge(HalfSpinor& h, int pack, int hop) const {
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) h.at[k / N][k % N] = scaled(h.at[k / N][k % N], edge_own(hop));
    if (face_start[hop] < face_start[hop + 1]) {
      const int place = place_in_face(pack, hop / 2);
      OVERLAP_UNROLL
      for (int k = 0; k < half * N; ++k) {
        h.at[k / N][k % N].re += edge_received(hop) * incoming(in_faces(hop, place, 2 * k));
        h.at[k / N][k % N].im += edge_received(hop) * incoming(in_faces(hop, place, 2 * k + 1));
      }
    }
    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) {
      Z& z = h.at[k / N][k % N];
      z = {shuffle(z.re, edge_source(hop)), shuffle(z.im, edge_source(hop))};
    }
  }

  /// Asks for share `step` of `Steps` of the `Packs` packs at `data`.
  template <int Packs, int Steps>
  static OVERLAP_INLINE void prefetch([[maybe_unused]] const P* data, [[maybe_unused]] int step) {
#ifndef OVERLAP_ON_GPU
    constexpr int lines = (Packs * sizeof(P) + 63) / 64;
    OVERLAP_UNROLL
    for (long line = step * lines / Steps; line < (step + 1) * lines / Steps; ++line) {
      __builtin_prefetch(reinterpret_cast<const char*>(data) + 64 * line, 0, PF);
    }
#endif
  }

  template <bool Prefetch, int Hop>
  OVERLAP_INLINE void add_hop(Spinor& hopped, int pack, int ahead) const {
    constexpr bool backward = Hop % 2 == 1;
    constexpr int steps = half * N;
    const int neighbour = neighbours(pack, Hop);
    const int from = neighbour < 0 ? ~neighbour : neighbour;
    // The same hop of the next pack is fetched in small portions, so that no queue fills up.
    const int next = neighbours(ahead, Hop) < 0 ? ~neighbours(ahead, Hop) : neighbours(ahead, Hop);
    const auto fetch_ahead = [&](int step) __attribute__((always_inline)) {
      if (!Prefetch) return;
      if (Hop >= 2) prefetch<2 * entries, steps>(&in(next, 0, 0), step);
      if (Hop != 1) prefetch<2 * N*(N > 1 ? N - 1 : 1), steps>(&links(backward ? next : ahead, Hop / 2 * rows * N, 0), step);
      if (Hop == 0) prefetch<2 * entries, steps>(&out(ahead, 0, 0), step);
      if (Hop == 1) prefetch<2 * entries, steps>(&sum(ahead, 0, 0), step);
    };

    HalfSpinor h = project(from, Hop);
    if (!backward && neighbour < 0) cross_edge(h, pack, Hop);
    h = transport<backward>(backward ? from : pack, Hop / 2, h, fetch_ahead);
    if (backward && neighbour < 0) cross_edge(h, pack, Hop);

    OVERLAP_UNROLL
    for (int k = 0; k < half * N; ++k) {
      const int s = k / N;
      Z& upper = hopped.at[s][k % N];
      Z& lower = hopped.at[half + Spin<D>::partner(Hop, s)][k % N];
      const Z turned = times_i(h.at[s][k % N], 4 - Spin<D>::power(Hop, s));
      upper = Hop == 0 ? h.at[s][k % N] : upper + h.at[s][k % N];
      lower = Hop == 0 ? turned : lower + turned;
    }
  }

  template <bool Prefetch, int... Hop>
  OVERLAP_INLINE void add_hops(Spinor& hopped, int pack, int ahead, std::integer_sequence<int, Hop...> /*unused*/) const {
    (add_hop<Prefetch, Hop>(hopped, pack, ahead), ...);
  }

  template <bool ReadsOut, bool HasSum>
  OVERLAP_INLINE double store(const Spinor& hopped, int pack) const {
    const Real site = of_site;  // copies, which the stores below cannot change
    const Real hop = of_hops;
    const Real keep = of_out;
    P norm2[2]{};
    OVERLAP_UNROLL
    for (int k = 0; k < entries; ++k) {
      OVERLAP_UNROLL
      for (int part = 0; part < 2; ++part) {
        const Z& z = hopped.at[k / N][k % N];
        const P& own = in(pack, k, part);
        const P& others = part == 0 ? z.re : z.im;
        P value = k < half * N ? site * own - hop * others : hop * others - site * own;
        if constexpr (ReadsOut) value += keep * out(pack, k, part);
        if constexpr (HasSum && ReadsOut) sum(pack, k, part) += of_old * out(pack, k, part);
        if constexpr (HasSum) sum(pack, k, part) += of_new * value;
        out(pack, k, part) = value;
        norm2[part] += value * value;
      }
    }
    return sum_of_lanes(norm2[0] + norm2[1]);
  }
};

}  // namespace overlap::detail

#pragma once

#include <overlap/operators/kernel/detail/clover_term.hpp>
#include <overlap/operators/kernel/detail/site_access.hpp>
#include <overlap/operators/kernel/detail/spin.hpp>
#include <overlap/operators/kernel/detail/stencil_view.hpp>

namespace overlap::detail {

/// All that the parts of the Wilson kernel are handed, and the types that they share.
template <int D, int N, class Number, bool Compact>
struct SweepData {
  using Real = Number;
  using P = Pack<Real, lanes_for<Real>>;
  using Link = LinkProduct<P, N, Compact>;
  static constexpr int dimensions = D;
  static constexpr int half = SpinProjectors<D, N, Real>::half;
  static constexpr int entries = 2 * half * N;
  static constexpr int link_entries = Link::rows * N;
  /// A half spinor is worked on in parts of so many spins and real numbers.
  static constexpr int spins = spins_at_once(half, N);
  static constexpr int reals = 2 * spins * N;
  using Part = ColourVectors<P, spins, N>;
  using Spinor = Entries<P, entries>;
  using StoredLink = Entries<const P, D * link_entries>;
  static constexpr int clover_size = clover_entries(D, N);
  using CloverBlocks = Entries<const P, clover_size>;
  using Pairs = SpinPairs<D, N, spins, Real, Spinor, false>;
  using BackwardPairs = SpinPairs<D, N, spins, Real, Spinor, true>;
  using LocalPairs = SpinPairs<D, N, spins, Real, LocalEntries<P>, false>;
  using Tables = StencilView<D, Real, entries>;
  using Row = typename Tables::Row;

  Tables stencil;
  StripArray<const P, D * link_entries> links;
  StripArray<const P, clover_size> clover{};
  /// The first columns.
  StripArray<P, entries> in{}, out{}, sum{};
  /// out <- of_in gamma5 in + (of_upper_hops or of_lower_hops, by the spin) hops + of_out out, and
  /// the rest as in a Sweep.
  Real of_in = 0, of_upper_hops = 0, of_lower_hops = 0, of_out = 0, of_new = 0, of_old = 0;
  bool reads_out = false, has_sum = false, with_norm2 = false, prefetches = false,
       has_clover = false;
  /// A bit for each hop whose neighbours are prefetched whatever the stencil says.
  unsigned cold_hops = 0;

  OVERLAP_INLINE long packs_before(long column) const {
    return column * in.extent_int(0) * 2 * entries;
  }
  OVERLAP_INLINE StoredLink link_at(long strip, long mu) const {
    return StoredLink(links, strip).from(2 * mu * link_entries);
  }
};

/// A strip of a column, with its row of the stencil.
template <class Data>
struct Sites {
  OVERLAP_INLINE Sites(const Data& data, long its_strip, long its_column)
      : strip(its_strip),
        column(its_column),
        before(data.packs_before(its_column)),
        row(data.stencil, its_strip) {}

  long strip, column;
  long before;  ///< the packs in earlier columns
  typename Data::Row row;
};

}  // namespace overlap::detail

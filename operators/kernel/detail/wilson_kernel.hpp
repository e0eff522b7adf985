#pragma once

#include <overlap/operators/kernel/detail/clover_product.hpp>
#include <overlap/operators/kernel/detail/edges.hpp>
#include <overlap/operators/kernel/detail/prefetch.hpp>
#include <overlap/operators/kernel/detail/sweep_result.hpp>

namespace overlap::detail {

/// The one hot kernel: a Sweep on one strip of sites.
///
/// On a CPU the two hops of a direction are worked out together, as their sum goes to the upper
/// spins and their difference to the lower. That halves the visits to the total, for which it has
/// no registers left. A GPU keeps the total in registers, and has room for one hop beside it.
/// Its local objects are not const, as g++ 12 would then keep them in memory.
template <class Data>
class WilsonKernel {
 public:
  /// Returns the strip's share of |out|^2. The `next` strip is prefetched.
  static OVERLAP_HOT_BODY double sweep(const Data& data, long strip, long next, long column) {
    Sites<Data> sites(data, strip, column);
    Lookahead<Data> ahead(data, next, column);
    Total total;
    P norm2{};
    if constexpr (site_fastest) {
      OVERLAP_UNROLL
      for (P& value : total) value = -P{};  // which, unlike +0, the compiler need not add
      add_hops_from<0>(total, data, sites);
      add_clover(total, data, sites);
      store_total(total, norm2, data, sites);
    } else if constexpr (directions_unrolled) {
      add_direction<Turn::first>(total, norm2, data, sites, ahead, 0);
      OVERLAP_UNROLL
      for (long mu = 1; mu < last_mu; ++mu)
        add_direction<Turn::between>(total, norm2, data, sites, ahead, mu);
      add_clover(total, data, sites);
      add_direction<Turn::last>(total, norm2, data, sites, ahead, last_mu);
    } else {
      OVERLAP_UNROLL
      for (P& value : total) value = P{};
      OVERLAP_KEEP_LOOP
      for (long mu = 0; mu <= last_mu; ++mu)
        add_direction<Turn::between>(total, norm2, data, sites, ahead, mu);
      add_clover(total, data, sites);
      store_total(total, norm2, data, sites);
    }
    return data.with_norm2 ? sum_of_lanes(norm2) : 0;
  }

 private:
  using P = typename Data::P;
  using Part = typename Data::Part;
  using Spinor = typename Data::Spinor;
  using Total = P[2 * Data::entries];
  using TotalPairs = typename Data::LocalPairs;
  static constexpr long last_mu = Data::dimensions - 1;
  static constexpr int spins = Data::spins;

  /// The first direction sets the total, and the last stores the result without writing it.
  enum class Turn { first, between, last };

  template <Turn Now>
  static OVERLAP_INLINE void add_direction(Total& total, P& norm2, const Data& data,
                                           const Sites<Data>& sites, const Lookahead<Data>& ahead,
                                           long mu) {
    forget_loads();
    const long forward = 2 * mu;
    const long backward = 2 * mu + 1;
    const EdgeCrossing<Data> forward_edge(data, sites, forward);
    const EdgeCrossing<Data> backward_edge(data, sites, backward);
    Spinor next(data.in, sites.row.neighbour(forward), sites.before);
    Spinor previous(data.in, sites.row.neighbour(backward), sites.before);
    auto own_link = data.link_at(sites.strip, mu);
    auto previous_link = data.link_at(sites.row.neighbour(backward), mu);
    const typename Data::Link u(own_link);
    const typename Data::Link v(previous_link);

    OVERLAP_UNROLL
    for (int first = 0; first < Data::half; first += spins) {
      forget_loads();
      Part h = typename Data::Pairs(next, mu, first).projected();
      forward_edge.apply(h, data, sites, forward, first);
      ahead.fetch(data, mu, 2 * first / spins);
      Part a = u.template times<false, spins>(own_link, h);
      ahead.fetch(data, mu, 2 * first / spins + 1);
      Part b = v.template times<true, spins>(previous_link,
                                             typename Data::BackwardPairs(previous, mu, first));
      backward_edge.apply(b, data, sites, backward, first);

      TotalPairs so_far({total}, mu, first);
      if constexpr (Now == Turn::last) {
        SweepResult<Data> result;
        combine<Now>(result, so_far, a, b);
        result.store(data, sites, first, norm2);
      } else {
        combine<Now>(so_far, so_far, a, b);
        keep_in_memory(total);
      }
    }
  }

  /// A recursion, since clang declines to unroll so long a loop and then keeps the total in memory.
  template <long Hop>
  static OVERLAP_INLINE void add_hops_from(Total& total, const Data& data,
                                           const Sites<Data>& sites) {
    constexpr long mu = Hop / 2;
    constexpr bool backward = Hop % 2 == 1;
    const EdgeCrossing<Data> edge(data, sites, Hop);
    const Spinor psi(data.in, sites.row.neighbour(Hop), sites.before);
    const auto stored = data.link_at(backward ? sites.row.neighbour(Hop) : sites.strip, mu);
    Part h;
    if constexpr (backward) {
      h = typename Data::BackwardPairs(psi, mu, 0).projected();
    } else {
      h = typename Data::Pairs(psi, mu, 0).projected();
      edge.apply(h, data, sites, Hop, 0);
    }
    Part moved = typename Data::Link(stored).template times<backward, spins>(stored, h);
    if constexpr (backward) edge.apply(moved, data, sites, Hop, 0);

    const TotalPairs sum({total}, mu, 0);
    OVERLAP_UNROLL
    for (int k = 0; k < Data::reals; ++k) {
      sum.upper(k) += moved.real(k);
      sum.lower(k) += (backward ? -sum.sign(k) : sum.sign(k)) * moved.real(k);
    }
    OVERLAP_UNROLL
    for (P& value : total) finish_here(value);
    if constexpr (Hop < 2 * last_mu + 1) add_hops_from<Hop + 1>(total, data, sites);
  }

  static OVERLAP_INLINE void add_clover(Total& total, const Data& data, const Sites<Data>& sites) {
    if (OVERLAP_RARELY(data.has_clover))
      CloverProduct<Data>::add(total, data, sites.strip, sites.before);
  }

  template <Turn Now, class Target>
  static OVERLAP_INLINE void combine(Target& target, const TotalPairs& so_far, const Part& a,
                                     const Part& b) {
    OVERLAP_UNROLL
    for (int k = 0; k < Data::reals; ++k) {
      const P p = a.real(k);
      const P q = b.real(k);
      if constexpr (Now == Turn::first) {
        target.upper(k) = p + q;
        target.lower(k) = so_far.sign(k) > 0 ? p - q : q - p;
      } else {
        target.upper(k) = so_far.upper(k) + (p + q);
        target.lower(k) = so_far.lower(k) + so_far.sign(k) * (p - q);
      }
    }
  }

  static OVERLAP_INLINE void store_total(Total& total, P& norm2, const Data& data,
                                         const Sites<Data>& sites) {
    OVERLAP_UNROLL
    for (int first = 0; first < Data::half; first += spins) {
      TotalPairs pairs({total}, last_mu, first);
      SweepResult<Data> result;
      OVERLAP_UNROLL
      for (int k = 0; k < Data::reals; ++k) {
        result.upper(k) = pairs.upper(k);
        result.lower(k) = pairs.lower(k);
      }
      result.store(data, sites, first, norm2);
    }
  }
};

}  // namespace overlap::detail

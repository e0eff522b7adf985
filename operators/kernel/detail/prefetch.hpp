#pragma once

#include <overlap/operators/kernel/detail/sweep_data.hpp>

namespace overlap::detail {

/// Asks for what the next strip needs and the cache lacks: its links, its result, its clover term,
/// and the neighbours that the stencil marks as cold. A CPU's own prefetcher falls behind on these.
template <class Data>
class Lookahead {
 public:
  /// Each direction asks in so many small portions, half for each hop, so that no queue fills up.
  static constexpr int steps = 2 * Data::half / Data::spins;

  OVERLAP_INLINE Lookahead(const Data& data, long next, long column)
      : next_(data, next, column),
        links_(data.links, next_.strip),
        out_(data.out, next_.strip, next_.before),
        sum_(data.sum, next_.strip, next_.before) {
    next_.row.mark(Stencil::cold, data.cold_hops);
  }

  OVERLAP_INLINE void fetch(const Data& data, long mu, int step) const {
    if (site_fastest || !data.prefetches) return;
    const bool backward = step >= for_each_hop;
    if (!backward)
      links_.from(2 * mu * Data::link_entries)
          .template prefetch<Data::link_entries, for_each_hop>(step);
    if (step == for_each_hop - 1) out_.from(2 * mu * share).template prefetch<share, 1, true>();
    if (step == steps - 1 && data.has_sum)
      sum_.from(2 * mu * share).template prefetch<share, 1, true>();

    if (OVERLAP_RARELY(data.has_clover)) {
      typename Data::CloverBlocks(data.clover, next_.strip)
          .from(2 * mu * clover_share)
          .template prefetch<clover_share, steps>(step);
    }

    const long hop = 2 * mu + (backward ? 1 : 0);
    if (!next_.row.is(Stencil::cold, hop)) return;
    const long neighbour = next_.row.neighbour(hop);
    Spinor(data.in, neighbour, next_.before)
        .template prefetch<Data::entries, for_each_hop>(step % for_each_hop);
    if (backward)
      data.link_at(neighbour, mu)
          .template prefetch<Data::link_entries, for_each_hop>(step % for_each_hop);
  }

 private:
  using Spinor = typename Data::Spinor;
  static constexpr int for_each_hop = steps / 2;
  static constexpr int share = (Data::entries + Data::dimensions - 1) / Data::dimensions;
  static constexpr int clover_share = (Data::clover_size + Data::dimensions - 1) / Data::dimensions;

  Sites<Data> next_;
  typename Data::StoredLink links_;
  Spinor out_, sum_;
};

}  // namespace overlap::detail

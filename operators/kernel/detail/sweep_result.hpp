#pragma once

#include <overlap/operators/kernel/detail/sweep_data.hpp>

namespace overlap::detail {

/// The sum of all hops, for some upper spins and the lower numbers that the last direction pairs
/// with them. Its steps turn it into a sweep's result.
template <class Data>
class SweepResult {
 public:
  using P = typename Data::P;
  static constexpr int reals = Data::reals;

  OVERLAP_INLINE P& upper(int k) { return value_[k]; }
  OVERLAP_INLINE P& lower(int k) { return value_[reals + k]; }

  /// Writes these numbers of `out` and of the sum, and adds their squares to `norm2`.
  OVERLAP_INLINE void store(const Data& data, const Sites<Data>& sites, int first, P& norm2) {
    add_site_term(data, sites, first);
    Pairs out = pairs_of(data.out, sites, first);
    if (!OVERLAP_RARELY(!data.reads_out)) {
      const Real keep = data.of_out;  // a copy, which no store can change
      OVERLAP_UNROLL
      for (int k = 0; k < 2 * reals; ++k) value_[k] += keep * at(out, k);
    }
    if (OVERLAP_RARELY(data.has_sum)) add_to_sum(data, sites, first);
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * reals; ++k) at(out, k) = value_[k];
    if (data.with_norm2) norm2 += squares();
  }

 private:
  using Real = typename Data::Real;
  using Pairs = typename Data::Pairs;

  template <class View>
  static OVERLAP_INLINE Pairs pairs_of(const View& field, const Sites<Data>& sites, int first) {
    return {typename Data::Spinor(field, sites.strip, sites.before), Data::dimensions - 1, first};
  }
  static OVERLAP_INLINE P& at(const Pairs& pairs, int k) {
    return k < reals ? pairs.upper(k) : pairs.lower(k - reals);
  }

  /// The identity of D_W has its place here, with gamma5. The hops also bring
  /// something to the lanes of padding, which `filled` puts back to zero.
  OVERLAP_INLINE void add_site_term(const Data& data, const Sites<Data>& sites, int first) {
    Pairs own = pairs_of(data.in, sites, first);
    const P filled = data.stencil.filled(sites.row.in_pack());
    const P of_upper = data.of_upper_hops * filled;
    const P of_lower = data.of_lower_hops * filled;
    const Real of_in = data.of_in;
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * reals; ++k) {
      const P on_site = of_in * at(own, k);
      value_[k] = k < reals ? of_upper * value_[k] + on_site : of_lower * value_[k] - on_site;
    }
  }

  OVERLAP_INLINE void add_to_sum(const Data& data, const Sites<Data>& sites, int first) const {
    forget_loads();
    const Real of_new = data.of_new;
    const Real of_old = data.of_old;
    Pairs sum = pairs_of(data.sum, sites, first);
    Pairs old = pairs_of(data.reads_out ? data.out : data.in, sites, first);  // of_old is then 0
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * reals; ++k)
      at(sum, k) = at(sum, k) + of_new * value_[k] + of_old * at(old, k);
  }

  OVERLAP_INLINE P squares() const {
    P chains[4];
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * reals; ++k)
      chains[k % 4] = k < 4 ? value_[k] * value_[k] : chains[k % 4] + value_[k] * value_[k];
    return (chains[0] + chains[1]) + (chains[2] + chains[3]);
  }

  P value_[2 * reals];
};

}  // namespace overlap::detail

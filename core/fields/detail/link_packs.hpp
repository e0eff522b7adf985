#pragma once

#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/detail/padded_block.hpp>

namespace overlap::detail {

/// Gauge kernels work on full packs of any sites from a list, whatever the layout's own lanes.
/// Each link then meets the same instructions however the lattice is split, and so gets
/// the same bits.
template <int N>
class LinkPacks {
 public:
  using P = Pack<double, full_lanes>;
  using Link = ColourMatrix<P, N>;
  /// Padded positions. A last, short pack repeats its last site.
  struct Sites {
    long at[full_lanes];
    int count;
  };

  LinkPacks(const GaugeField& gauge, const PaddedBlock& block,
            const memory::Buffer<long>& positions)
      : values_(gauge.links(), gauge.entries()),
        ghosts_(flat(block.ghosts())),
        slots_(flat(block.slots())),
        positions_(flat(positions)),
        dimensions_(gauge.lattice().dimensions()),
        rows_(gauge.rows()),
        lanes_(gauge.layout().lanes()),
        volume_(static_cast<int>(gauge.lattice().local_volume())) {
    for (int mu = 0; mu < 4; ++mu) strides_[mu] = block.stride(mu);
  }

  std::size_t packs() const { return (positions_.size() + full_lanes - 1) / full_lanes; }

  KOKKOS_INLINE_FUNCTION Sites sites(long pack) const {
    Sites list{};
    const long left = static_cast<long>(positions_.size()) - pack * full_lanes;
    list.count = left < full_lanes ? static_cast<int>(left) : full_lanes;
    for (int lane = 0; lane < full_lanes; ++lane)
      list.at[lane] = positions_(pack * full_lanes + (lane < left ? lane : left - 1));
    return list;
  }

  KOKKOS_INLINE_FUNCTION int slot(const Sites& list, int lane) const {
    return slots_(list.at[lane]);
  }

  OVERLAP_KERNEL_BODY Link load(const Sites& list, int mu, long offset = 0) const {
    std::int64_t from[full_lanes];
    for (int lane = 0; lane < full_lanes; ++lane) from[lane] = slots_(list.at[lane] + offset);
    const Place pack{from[0] / full_lanes, 0};
    std::int64_t differing_bits = 0;
    for (const std::int64_t other : from) differing_bits |= other ^ from[0];
    Link u;
    if (lanes_ == full_lanes && differing_bits < full_lanes && from[0] < volume_) {
      Pack<std::int64_t, full_lanes> source;
      memcpy(&source, from, sizeof source);
      source &= full_lanes - 1;
      const P* stored = reinterpret_cast<const P*>(&values_(pack, mu * rows_ * N, 0));
      const auto whole = [&](int k, int part) -> const P& {
        return site_fastest ? reinterpret_cast<const P&>(values_(pack, mu * rows_ * N + k, part))
                            : stored[2 * k + part];
      };
      OVERLAP_UNROLL
      for (int k = 0; k < N * N; ++k) {
        if (k >= (N - 1) * N && rows_ < N) continue;
        u.at[k / N][k % N] = {shuffle(whole(k, 0), source), shuffle(whole(k, 1), source)};
      }
    } else {
      u = gather(list, mu, offset);
    }
    if (N > 1 && rows_ < N) complete_last_row(u);
    return u;
  }

  OVERLAP_KERNEL_BODY void store(const Sites& list, int mu, const Link& u) const {
    for (int lane = 0; lane < list.count; ++lane) {
      const Place place = values_.places.of(slot(list, lane));
      for (int k = 0; k < N * N && k < rows_ * N; ++k) {
        values_(place, mu * rows_ * N + k, 0) = lane_of(u.at[k / N][k % N].re, lane);
        values_(place, mu * rows_ * N + k, 1) = lane_of(u.at[k / N][k % N].im, lane);
      }
    }
  }

  /// U_nu(x + mu) U_mu(x + nu)^dagger U_nu(x)^dagger, which closes a plaquette after U_mu(x).
  OVERLAP_KERNEL_BODY Link upper_staple(const Sites& list, int mu, int nu) const {
    return product<false, true>(
        product<false, true>(load(list, nu, strides_[mu]), load(list, mu, strides_[nu])),
        load(list, nu));
  }

  /// The sum of all 2 (d - 1) staples.
  OVERLAP_KERNEL_BODY Link staples(const Sites& list, int mu) const {
    Link sum{};
    for (int nu = 0; nu < dimensions_; ++nu) {
      if (nu == mu) continue;
      const long below = -strides_[nu];
      add_to(sum, upper_staple(list, mu, nu));
      add_to(sum, product<true, false>(
                      product(load(list, mu, below), load(list, nu, below + strides_[mu])),
                      load(list, nu, below)));
    }
    return sum;
  }

 private:
  OVERLAP_KERNEL_BODY Link gather(const Sites& list, int mu, long offset) const {
    Link u{};
    for (int lane = 0; lane < full_lanes; ++lane) {
      const int from = slots_(list.at[lane] + offset);
      const Place place = values_.places.of(from);
      for (int k = 0; k < N * N && k < rows_ * N; ++k) {
        const int entry = mu * rows_ * N + k;
        const long ghost =
            2 * (static_cast<long>(from - volume_) * dimensions_ * rows_ * N + entry);
        set_lane(u.at[k / N][k % N].re, lane,
                 from < volume_ ? values_(place, entry, 0) : ghosts_(ghost));
        set_lane(u.at[k / N][k % N].im, lane,
                 from < volume_ ? values_(place, entry, 1) : ghosts_(ghost + 1));
      }
    }
    return u;
  }

  SiteValues<double> values_;
  Flat<double> ghosts_;
  Flat<int> slots_;
  Flat<long> positions_;
  long strides_[4]{};
  int dimensions_, rows_, lanes_, volume_;
};

}  // namespace overlap::detail

#pragma once

#include <functional>

#include <overlap/core/kokkos/colour.hpp>
#include <overlap/core/kokkos/launch.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/operators/observables/slice_sums.hpp>

namespace overlap::detail {

/// Where a kernel leaves the values of some channels at each site, to be summed over slices.
struct SiteChannels {
  SiteView sites;
  int local[4];
  /// [site of this rank, x fastest][channel]
  Flat<ComplexPack<double>> values;
  int first, count;

  KOKKOS_INLINE_FUNCTION ComplexPack<double>* of(long site) const {
    const auto x = sites.local_coordinates(site);
    long position = 0;
    for (int mu = 3; mu >= 0; --mu) position = position * local[mu] + x[mu];
    return &values(position * count);
  }
};

/// Spin matrices are small enough to travel with a kernel for so many channels.
constexpr int most_channels_at_once = 6;

/// Calls `fill` for a few channels at a time, and sums what it leaves. Collective.
SliceSums sum_channels(const SpinorSpace& spinors, int channels, const Projection& projection,
                       const std::function<void(const SiteChannels&)>& fill);

}  // namespace overlap::detail

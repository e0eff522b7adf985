#pragma once

#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/kokkos/colour.hpp>

namespace overlap::detail {

/// A kernel's access to single links.
template <int N>
class Links {
 public:
  explicit Links(const GaugeField& gauge)
      : values_(gauge.links(), gauge.entries()), rows_(gauge.rows()) {}

  KOKKOS_INLINE_FUNCTION ColourMatrix<double, N> load(long slot, int mu) const {
    const Place place = values_.places.of(slot);
    ColourMatrix<double, N> u{};
    for (int k = 0; k < rows_ * N; ++k)
      u.at[k / N][k % N] = {at(place, mu, k, 0), at(place, mu, k, 1)};
    if (rows_ < N) complete_last_row(u);
    return u;
  }

  KOKKOS_INLINE_FUNCTION void store(long slot, int mu, const ColourMatrix<double, N>& u) const {
    const Place place = values_.places.of(slot);
    for (int k = 0; k < rows_ * N; ++k) {
      at(place, mu, k, 0) = u.at[k / N][k % N].re;
      at(place, mu, k, 1) = u.at[k / N][k % N].im;
    }
  }

 private:
  KOKKOS_INLINE_FUNCTION double& at(const Place& place, int mu, int k, int part) const {
    return values_(place, mu * rows_ * N + k, part);
  }

  SiteValues<double> values_;
  int rows_;
};

/// Calls `action` with the number of colours as a compile-time constant.
template <class Action>
auto with_colours(int colours, const Action& action) {
  if (colours == 1) return action(std::integral_constant<int, 1>());
  if (colours == 2) return action(std::integral_constant<int, 2>());
  return action(std::integral_constant<int, 3>());
}

}  // namespace overlap::detail

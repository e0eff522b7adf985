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
      : values_(by_site(gauge.links(), gauge.entries())),
        rows_(gauge.rows()),
        lanes_(gauge.layout().lanes()) {}

  KOKKOS_INLINE_FUNCTION ColourMatrix<double, N> load(long slot, int mu) const {
    ColourMatrix<double, N> u{};
    for (int k = 0; k < rows_ * N; ++k)
      u.at[k / N][k % N] = {at(slot, mu, k, 0), at(slot, mu, k, 1)};
    if (rows_ < N) complete_last_row(u);
    return u;
  }

  KOKKOS_INLINE_FUNCTION void store(long slot, int mu, const ColourMatrix<double, N>& u) const {
    for (int k = 0; k < rows_ * N; ++k) {
      at(slot, mu, k, 0) = u.at[k / N][k % N].re;
      at(slot, mu, k, 1) = u.at[k / N][k % N].im;
    }
  }

 private:
  KOKKOS_INLINE_FUNCTION double& at(long slot, int mu, int k, int part) const {
    const int index = static_cast<int>(slot);
    return values_(index / lanes_, mu * rows_ * N + k, part, index % lanes_);
  }

  Array<double****> values_;
  int rows_, lanes_;
};

/// Calls `action` with the number of colours as a compile-time constant.
template <class Action>
auto with_colours(int colours, const Action& action) {
  if (colours == 1) return action(std::integral_constant<int, 1>());
  if (colours == 2) return action(std::integral_constant<int, 2>());
  return action(std::integral_constant<int, 3>());
}

}  // namespace overlap::detail

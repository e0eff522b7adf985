#include <overlap/core/fields/detail/link_extremes.hpp>
#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::detail {

template <int N>
struct LinkExtreme {
  using value_type = double;
  Links<N> links;
  int dimensions;
  bool is_of_phase;

  KOKKOS_INLINE_FUNCTION void operator()(long slot, double& largest) const {
    for (int mu = 0; mu < dimensions; ++mu) {
      const ColourMatrix<double, N> u = links.load(slot, mu);
      largest = fmax(largest, is_of_phase ? determinant_phase(u) : norm_bound(u));
    }
  }

  static KOKKOS_INLINE_FUNCTION double determinant_phase(const ColourMatrix<double, N>& u) {
    ComplexPack<double> det = u(0, 0);
    if constexpr (N > 1) {
      det = {};
      for (int k = 0; k < N; ++k)
        det = add_product(det, conjugate(implied_entry<N>(u, k)), u(N - 1, k));
    }
    return squared_size(det) > 0 ? fabs(atan2(det.im, det.re)) : 0;
  }

  /// No eigenvalue of U U^dagger exceeds its largest sum along a row.
  static KOKKOS_INLINE_FUNCTION double norm_bound(const ColourMatrix<double, N>& u) {
    const ColourMatrix<double, N> square = product<false, true>(u, u);
    double largest = 0;
    for (int i = 0; i < N; ++i) {
      double row = 0;
      for (int j = 0; j < N; ++j) row += sqrt(squared_size(square(i, j)));
      largest = fmax(largest, row);
    }
    return sqrt(largest);
  }
};

inline double link_extreme(const GaugeField& gauge, bool is_of_phase) {
  return ranks::max(with_colours(gauge.colours(), [&](auto colours) {
    constexpr int n = decltype(colours)::value;
    const LinkExtreme<n> kernel{Links<n>(gauge), gauge.lattice().dimensions(), is_of_phase};
    return max_over("overlap::gauge::extreme", gauge.lattice().local_volume(), kernel);
  }));
}

double largest_determinant_phase(const GaugeField& gauge) { return link_extreme(gauge, true); }
double largest_link_norm(const GaugeField& gauge) { return link_extreme(gauge, false); }

}  // namespace overlap::detail

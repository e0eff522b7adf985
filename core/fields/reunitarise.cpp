#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/reunitarise.hpp>
#include <overlap/core/kokkos/group.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace detail {

/// Makes the link unitary, and returns by how much that changed it; infinity if it cannot be.
template <int N>
KOKKOS_INLINE_FUNCTION double reunitarise_link(ColourMatrix<double, N>& u) {
  const ColourMatrix<double, N> stored = u;
  if (trace(product<false, true>(u, u)).re == 0) return 0;
  project_on_group(u);
  // The diagonal is what Gram-Schmidt has left of each row. Rounding alone leaves some 1e-16.
  const ColourMatrix<double, N> left = product<false, true>(stored, u);
  double largest = 0;
  for (int i = 0; i < N; ++i) {
    double norm2 = 0;
    for (int j = 0; j < N; ++j) {
      const ComplexPack<double> change = u.at[i][j] - stored.at[i][j];
      largest = fmax(largest, fmax(fabs(change.re), fabs(change.im)));
      norm2 += (conjugate(stored.at[i][j]) * stored.at[i][j]).re;
    }
    if ((i < N - 1 || N == 1) && !(left.at[i][i].re > 1e-10 * sqrt(norm2))) return HUGE_VAL;
  }
  return largest;
}

template <int N>
double reunitarise_links(const GaugeField& to, const GaugeField& from) {
  const Links<N> target(to);
  const Links<N> source(from);
  const int dimensions = to.lattice().dimensions();
  return max_over(
      "overlap::gauge::reunitarise", to.lattice().local_volume(),
      KOKKOS_LAMBDA(long slot, double& largest) {
        for (int mu = 0; mu < dimensions; ++mu) {
          ColourMatrix<double, N> u = source.load(slot, mu);
          largest = fmax(largest, reunitarise_link(u));
          target.store(slot, mu, u);
        }
      });
}

}  // namespace detail

Reunitarised reunitarised(const GaugeField& gauge) {
  const GaugeField field = gauge.stored_as(GaugeField::Storage::compact);
  const double change = ranks::max(detail::with_colours(gauge.colours(), [&](auto n) {
    return detail::reunitarise_links<decltype(n)::value>(field, gauge);
  }));
  if (!std::isfinite(change))
    throw InputError("a link cannot be made unitary, as its rows are not finite and independent");
  return {field, change};
}

}  // namespace overlap

#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/gauge/stout.hpp>

namespace overlap {
namespace detail {

template <int N>
struct StoutStep {
  using Link = typename LinkPacks<N>::Link;
  /// Exact to rounding for a norm of up to 1/2.
  static constexpr int taylor_order = 14;

  LinkPacks<N> from, to;
  int dimensions;
  int squarings;
  double scaled_rho;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const {
    const auto sites = from.sites(pack);
    for (int mu = 0; mu < dimensions; ++mu) {
      const Link u = from.load(sites, mu);
      to.store(sites, mu, product(exponential(generator(product(u, from.staples(sites, mu)))), u));
    }
  }

  /// iQ / 2^squarings, from the sum of the plaquettes that start with the link.
  KOKKOS_INLINE_FUNCTION Link generator(const Link& loop) const {
    Link x;
    for (int i = 0; i < N; ++i) {
      for (int j = 0; j < N; ++j)
        x.at[i][j] = scaled(conjugate(loop.at[j][i]) - loop.at[i][j], scaled_rho / 2);
    }
    const auto mean = scaled(trace(x), N > 1 ? 1.0 / N : 0.0);
    for (int i = 0; i < N; ++i) x.at[i][i] = x.at[i][i] - mean;
    return x;
  }

  OVERLAP_KERNEL_BODY Link exponential(const Link& x) const {
    Link result = x;
    for (int order = taylor_order; order > 0; --order) {
      for (int k = 0; k < N * N; ++k)
        result.at[k / N][k % N] = scaled(result.at[k / N][k % N], 1.0 / order);
      for (int i = 0; i < N; ++i) result.at[i][i].re += 1.0;
      if (order > 1) result = product(x, result);
    }
    for (int i = 0; i < squarings; ++i) result = product(result, result);
    return result;
  }
};

template <int N>
GaugeField smear(const GaugeField& gauge, int steps, double rho) {
  const int dimensions = gauge.lattice().dimensions();
  // Q has a norm of at most 4/3 rho for each staple, and is halved until the series is exact.
  int squarings = 0;
  while (std::ldexp(rho * 2 * (dimensions - 1) * 4 / 3, -squarings) > 0.5) ++squarings;
  PaddedBlock block(gauge);
  const memory::Buffer<long> positions = block.positions();
  std::vector<GaugeField> buffers;
  GaugeField current = gauge;
  for (int step = 0; step < steps; ++step) {
    if (step < 2) buffers.push_back(gauge.stored_as(gauge.storage()));
    if (step > 0) block.refresh(current);
    const StoutStep<N> kernel{{current, block, positions},
                              {buffers[step % 2], block, positions},
                              dimensions,
                              squarings,
                              std::ldexp(rho, -squarings)};
    for_each("overlap::stout", kernel.from.packs(), 2e3 * N * N, kernel);
    current = buffers[step % 2];
    report_progress("smearing", step + 1, steps);
  }
  fence();
  return current;
}

}  // namespace detail

GaugeField stout_smeared(const GaugeField& gauge, int steps, double rho) {
  if (!(rho >= 0 && rho <= 1))
    throw InputError("the smearing's rho must be from 0 to 1; it is " + std::to_string(rho));
  if (steps <= 0) return gauge;
  return detail::with_colours(gauge.colours(), [&](auto n) {
    return detail::smear<decltype(n)::value>(gauge, steps, rho);
  });
}

}  // namespace overlap

#include <overlap/core/fields/detail/finite_links.hpp>
#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/observables/polyakov_loop.hpp>

namespace overlap {
namespace detail {

template <int N>
Complex sum_of_polyakov_loops(const GaugeField& gauge) {
  using Line = ColourMatrix<double, N>;
  const Lattice& lattice = gauge.lattice();
  const int time = lattice.dimensions() - 1;
  const long steps = lattice.local()[time];
  const long sites = static_cast<long>(lattice.local_volume()) / steps;
  const int blocks = lattice.global()[time] / lattice.local()[time];

  const Links<N> links(gauge);
  const memory::Buffer<int> table("overlap::polyakov::slots",
                                  gauge.layout().slots_in_array_order());
  const memory::Buffer<Line> products("overlap::polyakov::lines", sites);
  const auto slots = flat(table);
  Line* const lines = products.data();
  // Each rank's piece of a line travels backwards in time, until all have the whole loop.
  FaceExchange ring;
  if (blocks > 1) ring = FaceExchange(lattice, {{time, -1, sites * sizeof(Line)}});
  auto* const outgoing = reinterpret_cast<Line*>(ring.outgoing());
  const auto* const incoming = reinterpret_cast<const Line*>(ring.incoming());

  for (int block = 0; block < blocks; ++block) {
    if (block > 0) ring.run_beside([] {});
    for_each(
        "overlap::polyakov::multiply", sites, 30.0 * N * N * static_cast<double>(steps),
        KOKKOS_LAMBDA(long site) {
          Line piece = block == 0 ? links.load(slots(site), time) : incoming[site];
          for (long t = 1; block == 0 && t < steps; ++t)
            piece = product(piece, links.load(slots(site + t * sites), time));
          lines[site] = block == 0 ? piece : product(lines[site], piece);
          if (outgoing != nullptr) outgoing[site] = piece;
        });
  }
  double parts[2];
  for (const int part : {0, 1}) {
    parts[part] = sum_over(
        "overlap::polyakov::trace", sites, N, KOKKOS_LAMBDA(long site, double& sum) {
          sum += part == 0 ? trace(lines[site]).re : trace(lines[site]).im;
        });
  }
  ranks::sum(parts, 2);
  return Complex(from_finite_links(parts[0]), from_finite_links(parts[1])) / (1.0 * N * blocks);
}

}  // namespace detail

Complex polyakov_loop(const GaugeField& gauge) {
  const Lattice& lattice = gauge.lattice();
  const Complex sum = detail::with_colours(gauge.colours(), [&](auto n) {
    return detail::sum_of_polyakov_loops<decltype(n)::value>(gauge);
  });
  return sum * (lattice.global()[lattice.dimensions() - 1] / static_cast<double>(lattice.volume()));
}

}  // namespace overlap

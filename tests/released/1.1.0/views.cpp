// A user's kernel on the accessors and copies of version 1.1.0.
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/views.hpp>
#include <overlap/core/runtime/runtime.hpp>

#include "expect.hpp"

namespace {

using namespace overlap;
using Number = Kokkos::complex<double>;

void call_views() {
  const Lattice lattice({4, 2});
  const Kokkos::View<Number*****> links("links", 2, 4, 2, 1, 1);
  Kokkos::deep_copy(links, Number(0, 1));
  const GaugeField gauge = gauge_from_view(lattice, links);
  const SpinorSpace spinors = gauge.spinors();
  const Kokkos::View<Number****> spinor("spinor", 2, 4, 2, 1);
  Kokkos::deep_copy(spinor, Number(2, 0));
  const Field x = spinors.make("released", 2);
  copy_from_view(spinors, x[0], spinor);

  const GaugeField written = gauge.blank(GaugeField::Storage::full);
  const Halo halo(spinors);
  const SiteView sites(gauge.layout());
  const NeighbourView next(gauge.layout());
  const LinkView u(gauge);
  const WritableLinkView v(written);
  const SpinorView in(spinors, x[0], halo);
  const SpinorView out(spinors, x[1]);
  Kokkos::parallel_for(
      "released", sites.size(), KOKKOS_LAMBDA(long site) {
        const double ahead = sites.coordinates(next.forward(site, 0))[0];
        out.set(site, 1, 0, ahead * u(site, 0, 0, 0) * in(next.backward(site, 1), 0, 0));
        v.set(site, 1, 0, 0, static_cast<double>(sites.position(site)));
      });
  copy_to_view(spinors, spinor, x[1]);
  copy_to_view(links, written);
  EXPECT(Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), spinor)(1, 2, 1, 0) ==
         Number(0, 6));
  EXPECT(Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), links)(1, 2, 1, 0, 0) ==
         Number(6, 0));
  copy_from_view(gauge, links);
  EXPECT(gauge.to_array() == written.to_array());

  const Kokkos::View<Number*> flat("flat", x.space().size);
  copy_to_view(flat, x[1]);
  copy_from_view(x[0], flat);
  EXPECT(to_host(x[0]) == to_host(x[1]));
}

}  // namespace

int main(int argc, char** argv) try {
  const Runtime runtime(argc, argv);
  call_views();
  return released::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

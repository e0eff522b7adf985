#include "user_kernels.hpp"

#include <overlap/core/fields/views.hpp>

namespace overlap::test {

using Number = Kokkos::complex<double>;
using FiveExtents = std::array<std::size_t, 5>;
using Axes = std::array<int, 5>;

/// Calls `action` with a View that holds `values`, and returns what it holds afterwards.
template <class Value, class Action>
Vector with_view_of(const FiveExtents& n, ViewKind kind, const Vector& values,
                    const Action& action) {
  FiveExtents strides{};
  std::size_t span = kind == ViewKind::strided ? 3 : 1;
  for (const int axis : kind == ViewKind::left      ? Axes{0, 1, 2, 3, 4}
                        : kind == ViewKind::strided ? Axes{2, 0, 4, 1, 3}
                                                    : Axes{4, 3, 2, 1, 0}) {
    strides[axis] = span;
    span *= n[axis];
  }
  const auto place = [&](std::size_t i) {
    std::size_t at = 0;
    for (int axis = 4; axis >= 0; i /= n[axis--]) at += i % n[axis] * strides[axis];
    return at;
  };
  const Kokkos::View<Value*> storage("test", span);
  const auto host = Kokkos::create_mirror_view(storage);
  for (std::size_t i = 0; i < values.size(); ++i)
    host(place(i)) = Value(Number(values[i].real(), values[i].imag()));
  Kokkos::deep_copy(storage, host);
  if (kind == ViewKind::left) {
    action(
        Kokkos::View<Value*****, Kokkos::LayoutLeft>(storage.data(), n[0], n[1], n[2], n[3], n[4]));
  } else if (kind == ViewKind::strided) {
    action(Kokkos::View<Value*****, Kokkos::LayoutStride>(
        storage.data(), Kokkos::LayoutStride(n[0], strides[0], n[1], strides[1], n[2], strides[2],
                                             n[3], strides[3], n[4], strides[4])));
  } else {
    action(Kokkos::View<Value*****, Kokkos::LayoutRight>(storage.data(), n[0], n[1], n[2], n[3],
                                                         n[4]));
  }
  Kokkos::deep_copy(host, storage);
  Vector result(n[0] * n[1] * n[2] * n[3] * n[4]);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = {host(place(i)).real(), host(place(i)).imag()};
  return result;
}

template <class Action>
Vector with_view(const FiveExtents& n, ViewKind kind, const Vector& values, const Action& action) {
  return kind == ViewKind::single ? with_view_of<Kokkos::complex<float>>(n, kind, values, action)
                                  : with_view_of<Number>(n, kind, values, action);
}

FiveExtents link_extents(const Lattice& lattice, std::size_t colours) {
  return {static_cast<std::size_t>(lattice.local()[1]),
          static_cast<std::size_t>(lattice.local()[0]), 2, colours, colours};
}

FiveExtents spinor_extents(const SpinorSpace& spinors, std::size_t columns) {
  const FiveExtents n = link_extents(spinors.lattice(), spinors.colours());
  return {columns, n[0], n[1], 2, n[4]};
}

Vector links_through_view(const GaugeField& gauge, ViewKind kind) {
  return with_view(link_extents(gauge.lattice(), gauge.colours()), kind, {},
                   [&](const auto& view) { copy_to_view(view, gauge); });
}

GaugeField gauge_through_view(const Lattice& lattice, int colours, const Vector& links,
                              ViewKind kind) {
  std::vector<GaugeField> made;
  with_view(link_extents(lattice, colours), kind, links, [&](const auto& view) {
    made.push_back(
        gauge_from_view(lattice, typename std::decay_t<decltype(view)>::const_type(view)));
  });
  return made.front();
}

void overwrite_through_view(const GaugeField& gauge, int colours, const Vector& links) {
  with_view(link_extents(gauge.lattice(), colours), ViewKind::left, links,
            [&](const auto& view) { copy_from_view(gauge, view); });
}

Vector spinors_through_view(const SpinorSpace& spinors, const Field& x, int columns,
                            ViewKind kind) {
  return with_view(spinor_extents(spinors, columns), kind, {},
                   [&](const auto& view) { copy_to_view(spinors, view, x); });
}

void fill_through_view(const SpinorSpace& spinors, const Field& x, const Vector& values,
                       ViewKind kind) {
  with_view(spinor_extents(spinors, x.columns()), kind, values,
            [&](const auto& view) { copy_from_view(spinors, x, view); });
}

GaugeField copied_through_4d_views(const GaugeField& gauge, const Field& to, const Field& from) {
  const Coordinates& n = gauge.lattice().local();
  const Kokkos::View<Number******> spinor("test", n[3], n[2], n[1], n[0], 4, gauge.colours());
  copy_to_view(gauge.spinors(), spinor, from);
  copy_from_view(gauge.spinors(), to, spinor);
  const Kokkos::View<Number**** [4][3][3]> links("test", n[3], n[2], n[1], n[0]);
  copy_to_view(links, gauge);
  return gauge_from_view(gauge.lattice(), links);
}

void copy_through_flat_view(const Field& to, const Field& from) {
  const Kokkos::View<Number**> block("test", from.columns(), from.space().size);
  copy_to_view(block, from);
  for (int i = 0; i < to.columns(); ++i)
    copy_from_view(to[i], Kokkos::subview(block, i, Kokkos::ALL));
}

void hop_by_accessors(const GaugeField& gauge, int mu, const Field& out, const Field& in) {
  const Halo link_halo(gauge);
  const Halo spinor_halo(gauge.spinors());
  const SiteView sites(gauge.layout());
  const NeighbourView next(gauge.layout());
  const LinkView u(gauge, link_halo);
  const SpinorView psi(gauge.spinors(), in, spinor_halo);
  const SpinorView result(gauge.spinors(), out);
  Kokkos::parallel_for(
      "test", sites.size(), KOKKOS_LAMBDA(long x) {
        const auto factor = static_cast<double>(1 + sites.position(x));
        const long down = next.backward(x, mu);
        for (int k = 0; k < psi.spins() * psi.colours(); ++k) {
          const int spin = k / psi.colours();
          const int a = k % psi.colours();
          Number sum = 0;
          for (int b = 0; b < psi.colours(); ++b)
            sum += factor * u(x, mu, a, b) * psi(next.forward(x, mu), spin, b) +
                   Kokkos::conj(u(down, mu, b, a)) * psi(down, spin, b);
          result.set(x, spin, a, sum);
        }
      });
  Kokkos::fence();
}

void copy_links_by_accessors(const GaugeField& to, const GaugeField& from) {
  const WritableLinkView target(to);
  const LinkView u(from);
  Kokkos::parallel_for(
      "test", SiteView(to.layout()).size(), KOKKOS_LAMBDA(long x) {
        const int n = u.colours();
        for (int k = 0; k < u.dimensions() * n * n; ++k)
          target.set(x, k / n / n, k / n % n, k % n, u(x, k / n / n, k / n % n, k % n));
      });
}

std::string regions_during(const std::function<void()>& work) {
  namespace tools = Kokkos::Tools::Experimental;
  static std::string heard;
  heard.clear();
  tools::set_push_region_callback([](const char* name) { heard.append(name).append("("); });
  tools::set_pop_region_callback([] { heard += ")"; });
  work();
  tools::set_push_region_callback(nullptr);
  tools::set_pop_region_callback(nullptr);
  return heard;
}

}  // namespace overlap::test

#include <utility>

#include <overlap/core/fields/density.hpp>
#include <overlap/core/fields/spinor_view.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/contractions.hpp>
#include <overlap/operators/observables/detail/gamma.hpp>

namespace overlap {
namespace detail {

template <std::size_t Count>
struct PropagatorColumns {
  SpinorView at[Count];
};

template <std::size_t... Numbers>
PropagatorColumns<sizeof...(Numbers)> views_of(const SpinorSpace& spinors,
                                               const std::vector<Field>& columns,
                                               std::index_sequence<Numbers...>) {
  if (spinors.lattice().dimensions() != 4)
    throw InputError("mesons and the nucleon need a lattice of four dimensions");
  if (columns.size() != sizeof...(Numbers))
    throw InputError("this contraction needs " + std::to_string(sizeof...(Numbers)) + " spinors");
  return {{SpinorView(spinors, columns[Numbers])...}};
}

/// Adds weight tr[A G A^dagger G^dagger], for A = gamma5 Gamma.
struct MesonKernel {
  PropagatorColumns<4> g;
  Gamma a;
  double weight;
  Flat<double> sums;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    double sum = 0;
    for (int p = 0; p < 4; ++p) {
      for (int q = 0; q < 4; ++q) {
        for (int i = 0; i < g.at[0].colours(); ++i) {
          const auto turned = a.times(p, a.times(q, g.at[a.column[q]](site, a.column[p], i), true));
          sum += (turned * Kokkos::conj(g.at[q](site, p, i))).real();
        }
      }
    }
    sums(site) += weight * sum;
  }
};

struct NucleonKernel {
  using Number = Kokkos::complex<double>;
  /// [sink colour][source colour][sink spin][source spin]
  using Quark = Number[3][3][4][4];

  SiteView sites;
  PropagatorColumns<12> columns;
  Gamma b, time;
  int source_slice;
  Number across;
  Flat<double> sums;

  /// The trace with 1 + gamma_t of one term of the colour sums.
  KOKKOS_INLINE_FUNCTION Number term(const Number (&first)[4][4], const Number (&second)[4][4],
                                     const Number (&third)[4][4]) const {
    Number diquark_trace(0);
    Number third_trace(0);
    Number exchange(0);
    for (int s = 0; s < 4; ++s) {
      for (int c = 0; c < 4; ++c) {
        Number diquark(0);
        for (int a = 0; a < 4; ++a)
          diquark += b.times(a, b.times(s, first[b.column[a]][b.column[s]], true)) * second[a][c];
        const Number projected = third[c][s] + time.times(c, third[time.column[c]][s]);
        exchange += diquark * projected;
        if (s != c) continue;
        diquark_trace += diquark;
        third_trace += projected;
      }
    }
    return diquark_trace * third_trace + exchange;
  }

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    Quark g;
    for (int column = 0; column < 12; ++column) {
      for (int row = 0; row < 12; ++row)
        g[row % 3][column % 3][row / 3][column / 3] = columns.at[column](site, row / 3, row % 3);
    }
    Number sum(0);
    // The six orders of the colours: the three cyclic ones are even.
    for (int sink = 0; sink < 6; ++sink) {
      for (int source = 0; source < 6; ++source) {
        const int i = sink % 3;
        const int j = (i + 1 + sink / 3) % 3;
        const int l = source % 3;
        const int m = (l + 1 + source / 3) % 3;
        const Number own = term(g[i][l], g[j][m], g[3 - i - j][3 - l - m]);
        sum += sink / 3 == source / 3 ? own : -own;
      }
    }
    if (sites.coordinates(site)[3] < source_slice) sum *= across;
    sums(site) = sum.real() / 2;
  }
};

inline std::vector<Gamma> gammas_of(Meson meson) {
  switch (meson) {
    case Meson::pseudoscalar:
      return {gamma_5};
    case Meson::scalar:
      return {gamma_one};
    case Meson::vector:
      return {gamma_x, gamma_y, gamma_z};
    case Meson::axial:
      return {gamma_x * gamma_5, gamma_y * gamma_5, gamma_z * gamma_5};
    case Meson::axial_t:
      return {gamma_t * gamma_5};
  }
  throw InputError("there is no such meson");
}

}  // namespace detail

std::vector<double> contract_meson(const SpinorSpace& spinors, Meson meson,
                                   const std::vector<Field>& spins) {
  const auto g = detail::views_of(spinors, spins, std::make_index_sequence<4>());
  const Density sums(spinors);
  const std::vector<detail::Gamma> gammas = detail::gammas_of(meson);
  for (const detail::Gamma& gamma : gammas) {
    const detail::MesonKernel kernel{g, detail::gamma_5 * gamma,
                                     1.0 / static_cast<double>(gammas.size()),
                                     detail::flat(sums.values())};
    detail::for_each("overlap::meson", kernel.sums.size(), 2e3, kernel);
  }
  return sums.slice_sums();
}

std::vector<double> contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                     int source_slice, Complex boundary_phase) {
  if (spinors.colours() != 3) throw InputError("the nucleon needs three colours");
  const auto g = detail::views_of(spinors, columns, std::make_index_sequence<12>());
  const Density sums(spinors);
  const Complex across = boundary_phase * boundary_phase * boundary_phase;
  const detail::NucleonKernel kernel{SiteView(spinors.layout()),
                                     g,
                                     detail::gamma_y * detail::gamma_t * detail::gamma_5,
                                     detail::gamma_t,
                                     source_slice,
                                     Kokkos::complex<double>(across.real(), across.imag()),
                                     detail::flat(sums.values())};
  detail::for_each("overlap::nucleon", kernel.sums.size(), 4e4, kernel);
  return sums.slice_sums();
}

}  // namespace overlap

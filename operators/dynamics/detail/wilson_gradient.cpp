#include <algorithm>
#include <tuple>

#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/fields/link_view.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/operators/dynamics/detail/wilson_gradient.hpp>
#include <overlap/operators/observables/gamma.hpp>

namespace overlap::detail {

/// Re(psi(x)^dagger M dU psi(x + offset)), for M = first - second or for the first alone.
struct SpinTerm {
  Gamma first, second;
  bool has_second;
  long offset;
};

/// Adds the gradient of term k to matrix k.
template <int N>
struct SpinOuterProducts {
  using Z = ComplexPack<FullPack>;

  SiteList list;
  LinkPacks<N> sums;
  PackAccess spinor;
  SpinTerm terms[6];
  int count;
  double weight;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { add(list[pack]); }

  OVERLAP_KERNEL_BODY void add(const SitePack& sites) const {
    const int spins = terms[0].first.spins;
    Z rooms[2][4 * N];
    const Z* const here = spinor.read(sites, 0, 0, spins * N, rooms[0]);
    OVERLAP_KEEP_LOOP
    for (int k = 0; k < count; ++k) {
      const SpinTerm& term = terms[k];
      const Z* const there = spinor.read(sites, term.offset, 0, spins * N, rooms[1]);
      auto sum = sums.load(sites, k);
      for (int spin = 0; spin < spins; ++spin) {
        OVERLAP_UNROLL
        for (int j = 0; j < N; ++j) {
          Z turned = times_i(there[term.first.column[spin] * N + j], term.first.power[spin]);
          if (term.has_second)
            turned =
                turned - times_i(there[term.second.column[spin] * N + j], term.second.power[spin]);
          const Z factor = scaled(conjugate(turned), weight);
          OVERLAP_UNROLL
          for (int i = 0; i < N; ++i)
            sum.at[i][j] = add_product(sum(i, j), here[spin * N + i], factor);
        }
      }
      sums.store(sites, k, sum);
    }
  }
};

inline void add_outer_products(const PaddedLinks& sums, const PaddedLinks& spinor,
                               const std::vector<SpinTerm>& terms, double weight) {
  with_colours(sums.colours(), [&](auto colours) {
    constexpr int n = decltype(colours)::value;
    SpinOuterProducts<n> kernel{
        SiteList(sums.block().positions()),
        LinkPacks<n>(sums),
        PackAccess(sums.block(), spinor.values(), spinor.entries(), spinor.ghosts()),
        {},
        static_cast<int>(terms.size()),
        weight};
    std::copy(terms.begin(), terms.end(), kernel.terms);
    for_each("overlap::wilson::gradient", kernel.list.packs(), 30.0 * n * n * kernel.count, kernel);
  });
}

/// Multiplies the matrices of the links that cross the edge along mu.
struct TurnEdge {
  SiteView sites;
  WritableLinkView links;
  int mu;
  Kokkos::complex<double> phase;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    if (sites.coordinates(site)[mu] + 1 != sites.extent(mu)) return;
    const int n = links.colours();
    for (int k = 0; k < n * n; ++k)
      links.set(site, mu, k / n, k % n, phase * links(site, mu, k / n, k % n));
  }
};

inline Gamma gamma_along(int mu, int dimensions) {
  return gamma_named({'g', "xyzt"[mu]}, dimensions);
}

WilsonGradient::WilsonGradient(const PaddedBlock& block, const WilsonOperator& h)
    : h_(h),
      sums_(h.gauge().blank(GaugeField::Storage::full)),
      of_links_(block, sums_),
      spinor_(block, Field(), 1, sums_.lattice().spins(), sums_.colours()) {
  const int d = sums_.lattice().dimensions();
  if (h.parameters().clover != 0)
    of_planes_ =
        whole_matrices(block, "overlap::wilson::gradient", d * (d - 1) / 2, sums_.colours());
}

void WilsonGradient::add(double weight, const Field& x) {
  const int d = of_links_.count();
  const Gamma five = gamma_named("g5", d);
  std::vector<SpinTerm> hops;
  std::vector<SpinTerm> planes;
  for (int nu = 0; nu < d; ++nu) {
    hops.push_back({five, five * gamma_along(nu, d), true, of_links_.block().stride(nu)});
    for (int mu = 0; mu < nu && of_planes_; ++mu)
      planes.push_back({five * gamma_along(mu, d) * gamma_along(nu, d), five, false, 0});
  }
  spinor_.switch_to(x);
  // The backward hop is the conjugate of the forward one.
  add_outer_products(of_links_, spinor_.fetch_ghosts(), hops, -2 * h_.parameters().kappa * weight);
  if (of_planes_)
    add_outer_products(*of_planes_, spinor_, planes,
                       -h_.parameters().kappa * h_.parameters().clover * weight);
  spinor_.switch_to({});
}

/// Each plaquette has the plane's gradient G at its four corners. Two of those dress each of its
/// links as G U + U G, and the rest is a staple.
void WilsonGradient::add_clover_term() {
  PaddedLinks links(of_links_.block(), h_.gauge());
  PaddedLinks work = whole_matrices(links.block(), "overlap::wilson::gradient", 1, links.colours());
  const LinkRef dressed{&work, 0};
  links.fetch_ghosts();
  for (int nu = 1, plane = 0; nu < links.count() && of_planes_; ++nu) {
    for (int mu = 0; mu < nu; ++mu, ++plane) {
      const LinkRef g = LinkRef{&*of_planes_, plane}.with_ghosts();
      for (const auto& [along, across, weight] : {std::tuple{mu, nu, 0.25}, {nu, mu, -0.25}}) {
        const LinkRef side{&links, across};
        add_link_product(dressed, 0, weight, {g}, {side});
        add_link_product(dressed, 1, weight, {side}, {g, false, across});
        add_staple_term({&of_links_, along}, 1,
                        {dressed.with_ghosts(), {&links, along}, side, along, across});
        add_staple_term({&of_links_, along}, 1,
                        {side, {&links, along}, dressed, along, across, -1, -1});
      }
    }
  }
}

PaddedLinks WilsonGradient::finish(const Flux& flux) {
  for (int mu = 0; mu < of_links_.count(); ++mu) {
    const Complex phase = h_.parameters().boundary_phase(mu);
    if (phase == 1.0) continue;
    const TurnEdge kernel{
        SiteView(sums_.layout()), WritableLinkView(sums_), mu, {phase.real(), -phase.imag()}};
    for_each("overlap::wilson::gradient_edge", sums_.lattice().local_volume(), 50, kernel);
  }
  if (of_planes_) add_clover_term();
  of_planes_.reset();
  Flux back = flux;
  for (int& units : back) units = -units;
  return {of_links_.block(), with_flux(sums_, back)};
}

}  // namespace overlap::detail

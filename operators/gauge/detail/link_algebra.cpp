#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/kokkos/exponential.hpp>
#include <overlap/core/kokkos/group.hpp>
#include <overlap/core/kokkos/random.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/operators/gauge/detail/link_algebra.hpp>

namespace overlap::detail {

/// A LinkRef within a kernel.
template <int N>
struct MatrixPacks {
  using Link = typename LinkPacks<N>::Link;

  explicit MatrixPacks(LinkRef link) : packs(*link.field), matrix(link.matrix) {}

  OVERLAP_INLINE Link load(const SitePack& sites, long offset = 0) const {
    return packs.load(sites, matrix, offset);
  }
  OVERLAP_INLINE Link kept(const SitePack& sites, double keep) const {
    return keep == 0 ? Link{} : combined(keep, load(sites), 0, Link{});
  }
  OVERLAP_INLINE void store(const SitePack& sites, const Link& u) const {
    packs.store(sites, matrix, u);
  }

  LinkPacks<N> packs;
  int matrix;
};

/// Launches `make(n)` on each pack of these sites.
template <class Make>
void for_each_pack(const char* label, const memory::Buffer<long>& sites, int colours,
                   double products, const Make& make) {
  with_colours(colours, [&](auto n) {
    for_each(label, SiteList(sites).packs(), 15 * products * colours * colours,
             make(n, SiteList(sites)));
  });
}

template <int N>
struct AddStapleTerm {
  SiteList list;
  MatrixPacks<N> target, first, middle, third;
  long along, across;
  double keep, upper, lower;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { add(list[pack]); }

  OVERLAP_KERNEL_BODY void add(const SitePack& sites) const {
    auto sum = target.kept(sites, keep);
    PackAccess::Z rooms[3][N * N];
    const auto at = [&](const MatrixPacks<N>& from, long offset, int room) {
      return from.packs.whole(sites, from.matrix, offset, rooms[room]);
    };
    if (upper != 0)
      add_staple<false, true>(sum, upper, at(first, 0, 0), at(middle, across, 1),
                              at(third, along, 2), false);
    if (lower != 0) {
      add_staple<false, false>(sum, lower, at(first, -across, 0), at(middle, -across, 1),
                               at(third, along - across, 2), false);
    }
    target.store(sites, sum);
  }
};

template <int N>
struct AddLinkProduct {
  using Link = typename LinkPacks<N>::Link;

  SiteList list;
  MatrixPacks<N> target, a, b;
  long offsets[2];
  bool adjoints[2];
  double keep, weight;
  bool projects;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { add(list[pack]); }

  OVERLAP_KERNEL_BODY void add(const SitePack& sites) const {
    Link factors[]{a.load(sites, offsets[0]), b.load(sites, offsets[1])};
    for (int i = 0; i < 2; ++i) {
      const Link plain = factors[i];
      for (int k = 0; k < N * N && adjoints[i]; ++k)
        factors[i].at[k / N][k % N] = conjugate(plain(k % N, k / N));
    }
    const Link both = product(factors[0], factors[1]);
    target.store(sites, combined(1, target.kept(sites, keep), weight,
                                 projects ? in_algebra(anti_hermitian_part(both, 1)) : both));
  }
};

template <int N>
struct StoutStep {
  using Link = typename LinkPacks<N>::Link;

  SiteList list;
  MatrixPacks<N> staples, link, of_result, of_link;
  double weight;
  bool is_backward;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { step(list[pack]); }

  OVERLAP_KERNEL_BODY void step(const SitePack& sites) const {
    const Link u = link.load(sites);
    const Link c = staples.load(sites);
    const Link x = in_algebra(anti_hermitian_part(product<false, true>(c, u), weight));
    const Link turn = exponential(x);
    const Link v = product(turn, u);
    if (!is_backward) return staples.store(sites, v);
    const Link g = of_result.load(sites);
    const Link of_x =
        through_exponential(x, in_algebra(anti_hermitian_part(product<false, true>(g, v), weight)));
    staples.store(sites, product(of_x, u));
    of_link.store(
        sites, combined(1, combined(1, of_link.load(sites), 1, product<true, false>(turn, g)), -1,
                        product(of_x, c)));
  }

  /// The sum of (-ad x)^k y / (k + 1)!, for x and y in the algebra.
  static OVERLAP_INLINE Link through_exponential(const Link& x, const Link& y) {
    constexpr int most_terms = 200;
    const FullPack negligible = 1e-32 * real_overlap(y, y);
    Link term = y;
    Link sum = y;
    for (int k = 2; k < most_terms && in_any_lane(real_overlap(term, term) > negligible); ++k) {
      term = anti_hermitian_part(product(x, term), -2.0 / k);
      sum = combined(1, sum, 1, term);
    }
    return sum;
  }
};

template <int N>
struct DriftLinks {
  SiteList list;
  LinkPacks<N> links, momenta;
  double time;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const {
    const SitePack sites = list[pack];
    const int dimensions = links.dimensions();
    OVERLAP_KEEP_LOOP
    for (int mu = 0; mu < dimensions; ++mu) turn(sites, mu);
  }

  OVERLAP_KERNEL_BODY void turn(const SitePack& sites, int mu) const {
    auto u = product(exponential(anti_hermitian_part(momenta.load(sites, mu), time)),
                     links.load(sites, mu));
    orthonormalise_rows<1>(u);
    complete_last_row(u);
    links.store(sites, mu, u);
  }
};

template <int N>
struct DrawMomenta {
  SiteView sites;
  SiteValues<double> values;
  int count;
  double width;
  std::uint64_t seed;

  KOKKOS_INLINE_FUNCTION void operator()(long slot) const {
    RandomStream random(seed, Purpose::momentum, sites.position(slot), 0);
    const Place place = values.places.of(slot);
    for (int mu = 0; mu < count; ++mu) {
      ColourMatrix<double, N> noise;
      for (int k = 0; k < N * N; ++k) {
        const RandomStream::Pair pair = random.normal();
        noise.at[k / N][k % N] = {pair.first, pair.second};
      }
      const ColourMatrix<double, N> p = in_algebra(anti_hermitian_part(noise, width));
      for (int k = 0; k < N * N; ++k) {
        values(place, mu * N * N + k, 0) = p(k / N, k % N).re;
        values(place, mu * N * N + k, 1) = p(k / N, k % N).im;
      }
    }
  }
};

PaddedLinks whole_matrices(const PaddedBlock& block, const std::string& label, int count,
                           int colours) {
  return {block, label, count, colours, colours};
}

void add_staple_term(LinkRef target, double keep, const StapleTerm& term,
                     const memory::Buffer<long>* sites) {
  const PaddedBlock& block = target.field->block();
  for_each_pack("overlap::links::staples", sites != nullptr ? *sites : block.positions(),
                target.field->colours(), 5, [&](auto n, const SiteList& list) {
                  using Packs = MatrixPacks<decltype(n)::value>;
                  return AddStapleTerm<decltype(n)::value>{list,
                                                           Packs(target),
                                                           Packs(term.first),
                                                           Packs(term.middle),
                                                           Packs(term.third),
                                                           block.stride(term.mu),
                                                           block.stride(term.nu),
                                                           keep,
                                                           term.upper,
                                                           term.lower};
                });
}

void add_link_product(LinkRef target, double keep, double weight, LinkFactor a, LinkFactor b,
                      bool projects) {
  const PaddedBlock& block = target.field->block();
  const auto offset = [&](const LinkFactor& factor) {
    return factor.step < 0 ? 0 : block.stride(factor.step);
  };
  for_each_pack("overlap::links::product", block.positions(), target.field->colours(), 2,
                [&](auto n, const SiteList& list) {
                  using Packs = MatrixPacks<decltype(n)::value>;
                  return AddLinkProduct<decltype(n)::value>{list,
                                                            Packs(target),
                                                            Packs(a.link),
                                                            Packs(b.link),
                                                            {offset(a), offset(b)},
                                                            {a.is_adjoint, b.is_adjoint},
                                                            keep,
                                                            weight,
                                                            projects};
                });
}

inline void launch_stout_step(LinkRef staples, LinkRef link, double weight, LinkRef of_result,
                              LinkRef of_link, bool is_backward) {
  for_each_pack("overlap::links::stout", staples.field->block().positions(),
                staples.field->colours(), 20, [&](auto n, const SiteList& list) {
                  using Packs = MatrixPacks<decltype(n)::value>;
                  return StoutStep<decltype(n)::value>{
                      list,           Packs(staples), Packs(link), Packs(of_result),
                      Packs(of_link), weight,         is_backward};
                });
}

void stout_forward(LinkRef staples, LinkRef link, double weight) {
  launch_stout_step(staples, link, weight, link, link, false);
}

void stout_backward(LinkRef staples, LinkRef link, double weight, LinkRef of_result,
                    LinkRef of_link) {
  launch_stout_step(staples, link, weight, of_result, of_link, true);
}

void drift_links(const PaddedLinks& links, const PaddedLinks& momenta, double time) {
  for_each_pack("overlap::links::drift", links.block().positions(), links.colours(), 30,
                [&](auto n, const SiteList& list) {
                  using Packs = LinkPacks<decltype(n)::value>;
                  return DriftLinks<decltype(n)::value>{list, Packs(links), Packs(momenta), time};
                });
}

void draw_momenta(const PaddedLinks& momenta, std::uint64_t seed) {
  const Layout& layout = momenta.block().layout();
  with_colours(momenta.colours(), [&](auto n) {
    const DrawMomenta<decltype(n)::value> kernel{
        SiteView(layout), SiteValues(momenta.values(), momenta.entries()), momenta.count(),
        sqrt(0.5 / kinetic_weight(n)), seed};
    for_each("overlap::links::momenta", layout.lattice().local_volume(), 100.0 * momenta.entries(),
             kernel);
  });
}

}  // namespace overlap::detail

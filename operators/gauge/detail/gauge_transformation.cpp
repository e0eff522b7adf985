#include <algorithm>

#include <overlap/core/fields/detail/finite_links.hpp>
#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/kokkos/group.hpp>
#include <overlap/core/kokkos/quaternion.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/gauge/detail/gauge_transformation.hpp>

namespace overlap::detail {

/// From a multiple of the best turn. The tangent of its angle grows by 1 + (omega - 1) cos^2, which
/// never lowers the functional.
OVERLAP_INLINE Quaternion<FullPack> over_relaxed(Quaternion<FullPack> turn, double omega) {
  const FullPack one = FullPack{} + 1.0;
  const FullPack along = turn.a.re * turn.a.re;
  const FullPack across = turn.a.im * turn.a.im + squared_size(turn.b);
  // Among links that are zero, any g will do.
  const auto is_decided = along + across > 1e-100 * one;
  const FullPack stretch = (omega * along + across) / (is_decided ? along + across : one);
  const FullPack unit = 1.0 / square_root(is_decided ? along + stretch * stretch * across : one);
  return {{is_decided ? turn.a.re * unit : one, turn.a.im * stretch * unit},
          scaled(turn.b, stretch * unit)};
}

template <int N>
struct VisitTransformation {
  using value_type = double;
  using Link = typename LinkPacks<N>::Link;
  using Work = GaugeTransformation::Work;

  SiteList list;
  LinkPacks<N> links, matrices;
  int directions;
  Work work;
  double omega;

  KOKKOS_INLINE_FUNCTION void operator()(long pack, double& sum) const {
    sum += visit(list[pack], list.after(pack));
  }

  OVERLAP_KERNEL_BODY double visit(const SitePack& sites, const SitePack& next) const {
    if (work == Work::start) {
      Link one{};
      for (int i = 0; i < N; ++i) one.at[i][i].re += 1.0;
      matrices.store(sites, 0, one);
      return 0;
    }
    Link around{};
    OVERLAP_KEEP_LOOP
    for (int mu = 0; mu < directions; ++mu) {
      const long step = links.stride(mu);
      links.prefetch(next, mu);
      matrices.prefetch(next, 0, step);
      links.template add_link_to_site<false>(around, sites, mu, 0, matrices, step);
      links.prefetch(next, mu, -step);
      matrices.prefetch(next, 0, -step);
      links.template add_link_to_site<true>(around, sites, mu, -step, matrices, -step);
    }
    Link g = matrices.load(sites, 0);
    // The sum of the transformed links that leave the site.
    Link w = product(g, around);
    if (work == Work::functional) return sites.sum(trace(w).re) / N;
    const Link divergence = in_algebra(anti_hermitian_part(w, 1));
    if (work == Work::relax) {
      raise_trace(g, w);
      matrices.store(sites, 0, g);
    }
    return sites.sum(real_overlap(divergence, divergence)) / N;
  }

  OVERLAP_INLINE void raise_trace(Link& g, Link& w) const {
    if constexpr (N == 1) {
      g.at[0][0] =
          over_relaxed(Quaternion<FullPack>{conjugate(w(0, 0)), {FullPack{}, FullPack{}}}, omega)
              .a *
          g(0, 0);
    } else {
      OVERLAP_UNROLL
      for (int subgroup = 0; subgroup < N * (N - 1) / 2; ++subgroup) {
        const int i = subgroup / 2;
        const int j = subgroup > 0 ? N - 1 : 1;
        Quaternion<FullPack> best{conjugate(w(i, i)) + w(j, j), conjugate(w(j, i)) - w(i, j)};
        // Three diagonal turns would undo each other's over-relaxation in the two diagonal
        // directions, and take ten times the iterations. So each generator is turned once.
        if (subgroup > 0) best.a.im = FullPack{};
        const Quaternion<FullPack> turn = over_relaxed(best, omega);
        rotate_rows(w, i, j, turn);
        rotate_rows(g, i, j, turn);
      }
    }
    if constexpr (N == 3) turn_eighth_generator(g, w);
    orthonormalise_rows<1>(g);
  }

  /// By diag(z, z, z^-2), with a step that the largest curvature allows. The last row is implied.
  OVERLAP_INLINE void turn_eighth_generator(Link& g, const Link& w) const {
    const ComplexPack<FullPack> upper = w(0, 0) + w(1, 1);
    const FullPack curvature =
        square_root(squared_size(upper)) + 4.0 * square_root(squared_size(w(2, 2))) + 1e-100;
    const ComplexPack<FullPack> z{FullPack{} + 1.0,
                                  omega * (2.0 * w(2, 2).im - upper.im) / curvature};
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * N; ++k) g.at[k / N][k % N] = z * g(k / N, k % N);
  }
};

template <int N>
struct TransformLinks {
  SiteList list;
  LinkPacks<N> target, links, matrices;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const {
    const SitePack sites = list[pack];
    const int dimensions = links.dimensions();
    OVERLAP_KEEP_LOOP
    for (int mu = 0; mu < dimensions; ++mu) transform(sites, mu);
  }

  OVERLAP_KERNEL_BODY void transform(const SitePack& sites, int mu) const {
    target.store(sites, mu,
                 product<false, true>(product(matrices.load(sites, 0), links.load(sites, mu)),
                                      matrices.load(sites, 0, links.stride(mu))));
  }
};

GaugeTransformation::GaugeTransformation(const GaugeField& gauge, GaugeCondition type)
    : gauge_(gauge),
      directions_(gauge.lattice().dimensions() - (type == GaugeCondition::coulomb ? 1 : 0)),
      block_(gauge.layout()),
      links_(block_, gauge),
      g_(block_, "overlap::gauge_fixing::g", 1, std::max(1, gauge.colours() - 1), gauge.colours()) {
  links_.fetch_ghosts();
  visit(block_.positions(), Work::start);
  g_.fetch_ghosts();
}

double GaugeTransformation::visit(const memory::Buffer<long>& sites, Work work,
                                  double omega) const {
  return with_colours(gauge_.colours(), [&](auto colours) {
    constexpr int n = decltype(colours)::value;
    const VisitTransformation<n> kernel{
        SiteList(sites), LinkPacks<n>(links_), LinkPacks<n>(g_), directions_, work, omega};
    return sum_over("overlap::gauge_fixing", kernel.list.packs(), 200.0 * n * n, kernel);
  });
}

double GaugeTransformation::as_mean(double own_sum) const {
  return from_finite_links(ranks::sum(own_sum)) / static_cast<double>(gauge_.lattice().volume());
}

double GaugeTransformation::relax(double omega) {
  if (sets_.empty()) sets_ = block_.independent_sets();
  double sum = 0;
  for (const memory::Buffer<long>& set : sets_) {
    sum += visit(set, Work::relax, omega);
    g_.fetch_ghosts();
  }
  return as_mean(sum);
}

GaugeField GaugeTransformation::transformed_links() const {
  GaugeField result = gauge_.blank(gauge_.storage());
  const PaddedLinks target(block_, result);
  with_colours(gauge_.colours(), [&](auto colours) {
    constexpr int n = decltype(colours)::value;
    const TransformLinks<n> kernel{SiteList(block_.positions()), LinkPacks<n>(target),
                                   LinkPacks<n>(links_), LinkPacks<n>(g_)};
    for_each("overlap::gauge_fixing::links", kernel.list.packs(), 200.0 * n * n, kernel);
  });
  return result;
}

}  // namespace overlap::detail

#include <algorithm>

#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/gauge/detail/action_staples.hpp>
#include <overlap/operators/gauge/detail/group_sampling.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>

namespace overlap {
namespace detail {

/// They draw no random numbers, so they decorrelate cheaply. Changing this changes every chain.
constexpr int over_relaxations = 4;

template <int N>
void draw_links(const GaugeField& gauge, std::uint64_t seed) {
  const Links<N> links(gauge);
  const SiteView map(gauge.layout());
  const int dimensions = gauge.lattice().dimensions();
  for_each(
      "overlap::hot_start", gauge.lattice().local_volume(), 2e3, KOKKOS_LAMBDA(long slot) {
        RandomStream random(seed, Purpose::hot_start, map.position(slot), 0);
        for (int mu = 0; mu < dimensions; ++mu) {
          ColourMatrix<double, N> u{};
          for (int k = 0; k < N * (N > 1 ? N - 1 : 1); ++k) {
            const RandomStream::Pair entry = random.normal();
            u.at[k / N][k % N] = {entry.first, entry.second};
          }
          project_on_group(u);
          links.store(slot, mu, u);
        }
      });
}

/// Updates U_mu at sites that share no plaquette, one SU(2) subgroup after another.
template <int N, bool HasGiven>
struct LinkUpdate {
  using P = FullPack;
  using Link = typename LinkPacks<N>::Link;
  using Positions = std::uint64_t[full_lanes];  ///< on the whole lattice

  SiteList list;
  LinkPacks<N> links;
  SiteView map;
  double beta;
  std::uint64_t seed;
  std::uint32_t sweep;
  int mu;
  bool over_relax;
  /// The staples of an action with rectangles, which are worked out beforehand.
  LinkPacks<N> given;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { update(list[pack], list.after(pack)); }

  OVERLAP_KERNEL_BODY void update(const SitePack& sites, const SitePack& next) const {
    Positions positions{};
    for (int lane = 0; lane < full_lanes && !over_relax; ++lane)
      positions[lane] = map.position(links.slot(sites, lane));
    Link u = links.load(sites, mu);
    Link loop =
        product<false, true>(u, HasGiven ? given.load(sites, 0) : links.staples(sites, mu, next));
    OVERLAP_UNROLL
    for (int subgroup = 0; subgroup < (N == 3 ? 3 : 1); ++subgroup) {
      const int i = subgroup / 2;
      const int j = N == 1 ? 0 : (subgroup + 3) / 2;
      Quaternion<P> part{N > 1 ? loop.at[i][i] + conjugate(loop.at[j][j]) : copy_of(loop.at[i][i]),
                         N > 1 ? loop.at[i][j] - conjugate(loop.at[j][i]) : ComplexPack<P>{}};
      part.a.re += 1e-100;  // gives staples that cancel exactly a direction
      const Quaternion<P> change = over_relax ? reflection(part) : fresh(part, positions, subgroup);
      rotate_rows(u, i, j, change);
      rotate_rows(loop, i, j, change);
    }
    orthonormalise_rows<1>(u);
    if (!links.is_compact()) complete_last_row(u);
    links.store(sites, mu, u);
  }

  /// Twice the turn that takes `part` to the identity.
  static OVERLAP_INLINE Quaternion<P> reflection(const Quaternion<P>& part) {
    const P real2 = part.a.re * part.a.re;
    const P rest2 = part.a.im * part.a.im + squared_size(part.b);
    const P inverse = 1.0 / (real2 + rest2);
    const P factor = -2.0 * part.a.re * inverse;
    return {{(real2 - rest2) * inverse, part.a.im * factor}, scaled(part.b, factor)};
  }

  OVERLAP_INLINE Quaternion<P> fresh(const Quaternion<P>& part, const Positions& positions,
                                     int subgroup) const {
    const P size = square_root(squared_size(part.a) + squared_size(part.b));
    return draw(positions, subgroup, size) *
           Quaternion<P>{scaled(part.a, 1.0 / size), scaled(part.b, 1.0 / size)}.adjoint();
  }

  OVERLAP_KERNEL_BODY Quaternion<P> draw(const Positions& positions, int subgroup,
                                         const P& size) const {
    RandomStream streams[full_lanes];
    OVERLAP_UNROLL
    for (int lane = 0; lane < full_lanes; ++lane) {
      streams[lane] =
          RandomStream(seed, Purpose::heat_bath, (positions[lane] * 4 + mu) * 4 + subgroup, sweep);
    }
    const P strength = beta / N * size;
    if constexpr (N > 1) {
      return draw_su2(strength, streams);
    } else {
      Quaternion<P> drawn{};
      for (int lane = 0; lane < full_lanes; ++lane) {
        const ComplexPack<double> phase = draw_u1(lane_of(strength, lane), streams[lane]);
        set_lane(drawn.a.re, lane, phase.re);
        set_lane(drawn.a.im, lane, phase.im);
      }
      return drawn;
    }
  }
};

template <int N>
bool has_zero_link(const GaugeField& gauge) {
  const Links<N> links(gauge);
  const int dimensions = gauge.lattice().dimensions();
  return 0 < ranks::max(max_over(
                 "overlap::heat_bath::zero_links", gauge.lattice().local_volume(),
                 KOKKOS_LAMBDA(long slot, double& found) {
                   for (int mu = 0; mu < dimensions; ++mu) {
                     const ColourMatrix<double, N> u = links.load(slot, mu);
                     double norm2 = 0;
                     for (int k = 0; k < N; ++k) norm2 += squared_size(u.at[0][k]);
                     if (norm2 == 0) found = 1;
                   }
                 }));
}

template <int N, bool HasRectangles>
void run_sweeps(const GaugeField& gauge, double beta, int sweeps, std::uint64_t seed,
                long first_sweep, double c1) {
  const PaddedBlock block(gauge.layout());
  PaddedLinks links(block, gauge);
  links.fetch_ghosts();
  links.known_unitary = true;  // as the first round makes them
  const int dimensions = gauge.lattice().dimensions();
  std::vector<std::vector<memory::Buffer<long>>> sets(dimensions, block.independent_sets());
  for (int mu = 0; mu < dimensions && HasRectangles; ++mu)
    sets[mu] = sets_without_rectangles(block, mu);
  ActionStaples staples(links, 1 - 8 * c1, c1);
  PaddedLinks sums =
      HasRectangles ? whole_matrices(block, "overlap::heat_bath::staples", 1, N) : links;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (int round = 0; round <= over_relaxations; ++round) {
      for (int mu = 0; mu < dimensions; ++mu) {
        for (const memory::Buffer<long>& set : sets[mu]) {
          if (HasRectangles) staples.set_at({&sums, 0}, mu, set);
          const LinkUpdate<N, HasRectangles> update{SiteList(set),
                                                    LinkPacks<N>(links),
                                                    SiteView(gauge.layout()),
                                                    beta,
                                                    seed,
                                                    static_cast<std::uint32_t>(first_sweep + sweep),
                                                    mu,
                                                    round > 0,
                                                    LinkPacks<N>(sums)};
          for_each("overlap::heat_bath", update.list.packs(), 500.0 * N * N, update);
          links.fetch_ghosts(mu);
        }
      }
    }
    report_progress("gauge sweeps", sweep + 1, sweeps);
  }
}

}  // namespace detail

void hot_start(const GaugeField& gauge, std::uint64_t seed) {
  detail::with_colours(gauge.colours(),
                       [&](auto n) { detail::draw_links<decltype(n)::value>(gauge, seed); });
}

void heat_bath(const GaugeField& gauge, double beta, int sweeps, std::uint64_t seed,
               long first_sweep) {
  heat_bath(gauge, beta, sweeps, seed, first_sweep, GaugeAction::wilson);
}

void heat_bath(const GaugeField& gauge, double beta, int sweeps, std::uint64_t seed,
               long first_sweep, GaugeAction action) {
  check_gauge_action(action, gauge.lattice().dimensions());
  // Rejection sampling would never end on NaN.
  if (!(beta >= 0 && beta <= 1e9))
    throw InputError("beta must be from 0 to 1e9; it is " + std::to_string(beta));
  if (!std::isfinite(link_trace(gauge) + plaquette(gauge)))
    throw InputError("the links hold NaN or infinity");
  detail::with_colours(gauge.colours(), [&](auto n) {
    if (detail::has_zero_link<decltype(n)::value>(gauge))
      throw InputError("links that are zero, as at an open boundary, cannot be updated");
    constexpr int colours = decltype(n)::value;
    const auto run = action == GaugeAction::wilson ? detail::run_sweeps<colours, false>
                                                   : detail::run_sweeps<colours, true>;
    run(gauge, beta, sweeps, seed, first_sweep, rectangle_weight(action));
  });
}

}  // namespace overlap

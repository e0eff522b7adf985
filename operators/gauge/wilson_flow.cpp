#include <algorithm>

#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/kokkos/exponential.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/gauge/detail/action_staples.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>

namespace overlap {
namespace detail {

/// A stage's exponent is `of_force` TA(C U^dagger) + `of_earlier` times that of the stage before.
struct FlowStage {
  double of_force, of_earlier;
};

/// The last row of a generator follows from the others, as it is anti-Hermitian and traceless.
inline int generator_rows(int colours) { return std::max(1, colours - 1); }

template <int N>
struct FlowExponents {
  SiteList list;
  LinkPacks<N> links, exponents;
  FlowStage stage;
  /// The staples of an action with rectangles, which are worked out beforehand.
  LinkPacks<N> given;
  bool has_given;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const {
    const SitePack sites = list[pack];
    const SitePack next = list.after(pack);
    const int dimensions = links.dimensions();
    OVERLAP_KEEP_LOOP
    for (int mu = 0; mu < dimensions; ++mu) update(sites, mu, next);
  }

  OVERLAP_KERNEL_BODY void update(const SitePack& sites, int mu, const SitePack& next) const {
    exponents.prefetch(next, mu);
    const auto loops = product<false, true>(
        has_given ? given.load(sites, mu) : links.staples(sites, mu, next), links.load(sites, mu));
    exponents.store(sites, mu,
                    combined(stage.of_force, in_algebra(anti_hermitian_part(loops, 1)),
                             stage.of_earlier, exponents.load_rows(sites, mu)));
  }
};

/// Sums the squares of the exponents, which shows any NaN.
template <int N>
struct FlowLinks {
  using value_type = double;
  SiteList list;
  LinkPacks<N> links, exponents;

  KOKKOS_INLINE_FUNCTION void operator()(long pack, double& sum) const {
    const SitePack sites = list[pack];
    const SitePack next = list.after(pack);
    const int dimensions = links.dimensions();
    OVERLAP_KEEP_LOOP
    for (int mu = 0; mu < dimensions; ++mu) sum += turn(sites, mu, next);
  }

  OVERLAP_KERNEL_BODY double turn(const SitePack& sites, int mu, const SitePack& next) const {
    links.prefetch(next, mu);
    exponents.prefetch(next, mu);
    auto x = exponents.load_rows(sites, mu);
    for (int k = 0; k < N - 1; ++k) {
      x.at[N - 1][k] = {-x(k, N - 1).re, x(k, N - 1).im};
      x.at[N - 1][N - 1].im -= x(k, k).im;
    }
    links.store(sites, mu, product(exponential(x), links.load(sites, mu)));
    return sum_of_lanes(real_overlap(x, x));
  }
};

template <int N>
double run_flow_stage(const PaddedLinks& gauge, const PaddedLinks& generators, FlowStage stage,
                      const PaddedLinks* staples) {
  const SiteList list(gauge.block().positions());
  const LinkPacks<N> links(gauge);
  const LinkPacks<N> exponents(generators);
  const FlowExponents<N> first{list,
                               links,
                               exponents,
                               stage,
                               LinkPacks<N>(staples != nullptr ? *staples : gauge),
                               staples != nullptr};
  for_each("overlap::flow::exponents", list.packs(), 500.0 * N * N, first);
  const FlowLinks<N> second{list, links, exponents};
  return sum_over("overlap::flow::links", list.packs(), 150.0 * N * N, second);
}

}  // namespace detail

struct WilsonFlow::WorkSpace {
  WorkSpace(const GaugeField& field, double c1)
      : block(field.layout()),
        links(block, field),
        exponents(block, "overlap::flow::exponents", field.lattice().dimensions(),
                  detail::generator_rows(field.colours()), field.colours()),
        staples(links, 1 - 8 * c1, c1) {
    if (c1 != 0)
      sums =
          detail::whole_matrices(block, "overlap::flow::staples", links.count(), field.colours());
    links.known_unitary = detail::has_unitary_rows(field);
  }

  detail::PaddedBlock block;
  detail::PaddedLinks links, exponents;
  detail::ActionStaples staples;
  std::optional<detail::PaddedLinks> sums;
};

WilsonFlow::WilsonFlow(const GaugeField& gauge, GaugeAction action)
    : field_(gauge.stored_as(gauge.storage())),
      work_(std::make_shared<WorkSpace>(field_, rectangle_weight(action))) {
  check_gauge_action(action, gauge.lattice().dimensions());
}

int WilsonFlow::entries_held(const LinkShape& links, GaugeAction action) {
  const int staples = action == GaugeAction::wilson ? 0 : links.dimensions + 4;
  return links.entries() + staples * links.colours * links.colours +
         links.dimensions * detail::generator_rows(links.colours) * links.colours;
}

void WilsonFlow::advance(double step) {
  if (!(step >= 0 && step <= 1))
    throw InputError("the flow's step must be from 0 to 1; it is " + std::to_string(step));
  // Z_0 / 4, then 8/9 Z_1 - 17/36 Z_0, then 3/4 Z_2 - 8/9 Z_1 + 17/36 Z_0.
  const detail::FlowStage stages[]{{step / 4, 0}, {step * 8 / 9, -17.0 / 9}, {step * 3 / 4, -1}};
  double squares = 0;
  for (const detail::FlowStage& stage : stages) {
    work_->links.fetch_ghosts();
    detail::PaddedLinks* const sums = work_->sums ? &*work_->sums : nullptr;
    if (sums != nullptr) work_->staples.add_all(*sums, 0);
    squares += detail::with_colours(field_.colours(), [&](auto n) {
      return detail::run_flow_stage<decltype(n)::value>(work_->links, work_->exponents, stage,
                                                        sums);
    });
  }
  if (!std::isfinite(ranks::sum(squares)))
    throw InputError("the flow fails, as the links hold NaN or infinity");
}

}  // namespace overlap

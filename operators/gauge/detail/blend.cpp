#include <algorithm>

#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/kokkos/exponential.hpp>
#include <overlap/core/kokkos/projection.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/gauge/detail/blend.hpp>

namespace overlap::detail {

struct NewLinks {
  explicit NewLinks(const std::vector<NewLink>& links) : count(static_cast<int>(links.size())) {
    std::copy(links.begin(), links.end(), at);
  }

  int count;
  NewLink at[4]{};
};

template <int N>
OVERLAP_INLINE void add_staples_of(const NewLink& link, ColourMatrix<FullPack, N>& sum,
                                   const LinkPacks<N>& source, const SitePack& sites,
                                   const SitePack& next) {
  OVERLAP_KEEP_LOOP
  for (int i = 0; i < link.planes; ++i) source.add_staples(sum, sites, link.plane[i], next);
}

/// Counts the links that fail.
template <int N>
struct BlendLinks {
  using value_type = double;
  using Link = typename LinkPacks<N>::Link;

  SiteList list;
  LinkPacks<N> target, original, source;
  NewLinks links;
  Level level;

  KOKKOS_INLINE_FUNCTION void operator()(long pack, double& failures) const {
    const SitePack sites = list[pack];
    const SitePack next = list.after(pack);
    OVERLAP_KEEP_LOOP
    for (int i = 0; i < links.count; ++i) failures += make(links.at[i], sites, next);
  }

  OVERLAP_KERNEL_BODY double make(const NewLink& link, const SitePack& sites,
                                  const SitePack& next) const {
    original.prefetch(next, link.mu);
    target.prefetch(next, link.target);
    if (link.planes == 0) source.prefetch(next, link.mu);
    Link staples = link.planes == 0 ? source.load(sites, link.mu) : Link{};
    add_staples_of(link, staples, source, sites, next);
    const Projected<FullPack, N> made = blended(original.load(sites, link.mu), staples);
    target.store(sites, link.target, made.link);
    return in_any_lane(made.failed > 0.0) ? sites.sum(made.failed) : 0;
  }

  OVERLAP_INLINE Projected<FullPack, N> blended(const Link& u, const Link& staples) const {
    const double weight = level.alpha / level.staples;
    if (level.blend == Blend::exponential) {
      const Link turned = product(
          exponential(in_algebra(anti_hermitian_part(product<false, true>(staples, u), weight))),
          u);
      return {turned, one_unless<FullPack>(real_overlap(turned, turned) < 1e300)};
    }
    const Link m = combined(1 - level.alpha, u, weight, staples);
    return level.blend == Blend::projected ? nearest_link<true>(m) : nearest_link<false>(m);
  }
};

template <int N>
struct AddStapleSums {
  SiteList list;
  LinkPacks<N> sums, source;
  NewLinks links;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const {
    const SitePack sites = list[pack];
    const SitePack next = list.after(pack);
    OVERLAP_KEEP_LOOP
    for (int i = 0; i < links.count; ++i) {
      sums.prefetch(next, links.at[i].target);
      auto sum = sums.load(sites, links.at[i].target);
      add_staples_of(links.at[i], sum, source, sites, next);
      sums.store(sites, links.at[i].target, sum);
    }
  }
};

template <int N>
double count_failed_blends(const PaddedLinks& target, const PaddedLinks& original,
                           const PaddedLinks& source, const Level& level, const NewLinks& links) {
  const SiteList list(target.block().positions());
  const BlendLinks<N> kernel{
      list, LinkPacks<N>(target), LinkPacks<N>(original), LinkPacks<N>(source), links, level};
  return sum_over("overlap::smearing::blend", list.packs(), 200.0 * links.count * N * N, kernel);
}

template <int N>
void launch_staple_sums(const PaddedLinks& sums, const PaddedLinks& source, const NewLinks& links) {
  const SiteList list(sums.block().positions());
  const AddStapleSums<N> kernel{list, LinkPacks<N>(sums), LinkPacks<N>(source), links};
  for_each("overlap::smearing::staples", list.packs(), 100.0 * N * N, kernel);
}

int rows_after(Blend blend, int colours, int rows) {
  if (blend == Blend::projected) return std::max(1, colours - 1);
  // A sum of SU(2) matrices is a multiple of one.
  return blend == Blend::unitary && colours == 3 ? 3 : rows;
}

void blend_links(const PaddedLinks& target, const PaddedLinks& original, const PaddedLinks& source,
                 const Level& level, const std::vector<NewLink>& links) {
  const NewLinks listed(links);
  const double failures = ranks::sum(with_colours(target.colours(), [&](auto n) {
    return count_failed_blends<decltype(n)::value>(target, original, source, level, listed);
  }));
  if (failures == 0) return;
  const std::string where = "smearing fails at " + std::to_string(static_cast<long>(failures)) +
                            (failures == 1 ? " link: " : " links: ");
  if (level.blend == Blend::exponential) throw InputError(where + "the result is not finite");
  throw InputError(
      where +
      "no one matrix of the group is nearest to the blend of link and staples, as that "
      "is singular, not finite or midway between two. Change alpha; links that are "
      "zero, as at an open boundary, need stout, hex or flow");
}

void blend_with_sums(const PaddedLinks& target, const PaddedLinks& original,
                     const PaddedLinks& sums, const Level& level) {
  std::vector<NewLink> links(target.count());
  for (int mu = 0; mu < target.count(); ++mu) links[mu] = {mu, mu, 0, {}};
  blend_links(target, original, sums, level, links);
}

void add_staple_sums(const PaddedLinks& sums, const PaddedLinks& source,
                     const std::vector<NewLink>& links) {
  const NewLinks listed(links);
  with_colours(sums.colours(),
               [&](auto n) { launch_staple_sums<decltype(n)::value>(sums, source, listed); });
}

}  // namespace overlap::detail

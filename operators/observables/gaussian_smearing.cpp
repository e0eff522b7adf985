#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/link_extremes.hpp>
#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/gaussian_smearing.hpp>

namespace overlap {
namespace detail {

/// The phase that a hop takes across the lattice's edge.
struct SpatialBoundary {
  ComplexPack<double> phase;
  /// The padded coordinates whose links cross it, or -1.
  int below, last;
};

/// So many spins of one field go to as many of another, or to other spins of the same.
struct SpinRange {
  int from, to, count;
};

template <int N>
struct GaussianStep {
  using Z = ComplexPack<FullPack>;
  using Link = typename LinkPacks<N>::Link;

  SiteList list;
  LinkPacks<N> links;
  PackAccess from, to;
  SpinRange spins;
  SpatialBoundary boundaries[3];
  double of_site, of_hops;

  KOKKOS_INLINE_FUNCTION void operator()(long pack) const { step(list[pack]); }

  OVERLAP_KERNEL_BODY void step(const SitePack& sites) const {
    Z hops[4 * N]{};
    Z room[4 * N];
    const int entries = spins.count * N;
    const int neighbours = 2 * (links.dimensions() - 1);
    OVERLAP_KEEP_LOOP
    for (int hop = 0; hop < neighbours; ++hop) {
      const long offset = (hop % 2 == 0 ? 1 : -1) * links.stride(hop / 2);
      const Link u = link_for(sites, hop / 2, offset);
      const Z* const psi = from.read(sites, offset, spins.from * N, entries, room);
      OVERLAP_KEEP_LOOP
      for (int first = 0; first < entries; first += N) {
        OVERLAP_UNROLL
        for (int k = 0; k < N * N; ++k)
          hops[first + k % N] =
              add_product(hops[first + k % N], u(k % N, k / N), psi[first + k / N]);
      }
    }
    const Z* const psi = from.read(sites, 0, spins.from * N, entries, room);
    for (int k = 0; k < entries; ++k) hops[k] = scaled(psi[k], of_site) + scaled(hops[k], of_hops);
    to.write<4 * N>(sites, spins.to * N, entries, [&](int k) -> const Z& { return hops[k]; });
  }

  /// That which brings a spinor from this offset.
  OVERLAP_INLINE Link link_for(const SitePack& sites, int mu, long offset) const {
    const long start = offset < 0 ? offset : 0;
    Link u = links.load(sites, mu, start);
    if (const SpatialBoundary& edge = boundaries[mu]; edge.phase.re != 1 || edge.phase.im != 0) {
      Z phases{};
      for (int lane = 0; lane < full_lanes; ++lane) {
        const long x = (sites.at[lane] + start) % links.stride(mu + 1) / links.stride(mu);
        const bool crosses = x == edge.below || x == edge.last;
        set_lane(phases.re, lane, crosses ? edge.phase.re : 1.0);
        set_lane(phases.im, lane, crosses ? edge.phase.im : 0.0);
      }
      for (int k = 0; k < N * N; ++k) u.at[k / N][k % N] = phases * u(k / N, k % N);
    }
    Link turned;
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k)
      turned.at[k / N][k % N] = offset < 0 ? conjugate(u(k % N, k / N)) : copy_of(u(k / N, k % N));
    return turned;
  }
};

}  // namespace detail

class GaussianSmearing::Steps {
 public:
  Steps(const WilsonOperator& h, int its_count, double its_alpha)
      : gauge(h.gauge()),
        block(gauge.layout()),
        count(its_count),
        alpha(its_alpha),
        links_(block, gauge) {
    links_.fetch_ghosts();
    const Lattice& lattice = gauge.lattice();
    for (int mu = 0; mu < 3; ++mu) {
      const Complex phase = h.parameters().boundary_phase(mu);
      const bool is_last = lattice.origin()[mu] + lattice.local()[mu] == lattice.global()[mu];
      boundaries_[mu] = {{phase.real(), phase.imag()},
                         lattice.origin()[mu] == 0 ? 0 : -1,
                         is_last ? lattice.local()[mu] : -1};
    }
  }

  /// The sum of the weights of all hops.
  double hop_weight() const { return 2 * (gauge.lattice().dimensions() - 1) * alpha; }

  void step(const memory::Buffer<long>& sites, const detail::PaddedLinks& from, const Field& to,
            detail::SpinRange spins) const {
    launch(sites, from, to, spins, 1 / (1 + hop_weight()), alpha / (1 + hop_weight()));
  }
  void clear(const memory::Buffer<long>& sites, const detail::PaddedLinks& field, int spin) const {
    launch(sites, field, field.values(), {spin ^ 1, spin, 1}, 0, 0);
  }

  const memory::Buffer<long>& sites_of_slice(int slice) {
    const int time = gauge.lattice().dimensions() - 1;
    if (slice != slice_)
      slice_sites_ = block.positions([&](const Coordinates& x) { return x[time] == slice; });
    slice_ = slice;
    return slice_sites_;
  }

  GaugeField gauge;
  detail::PaddedBlock block;
  int count;
  double alpha;

 private:
  void launch(const memory::Buffer<long>& sites, const detail::PaddedLinks& from, const Field& to,
              detail::SpinRange spins, double of_site, double of_hops) const {
    detail::with_colours(gauge.colours(), [&](auto colours) {
      constexpr int n = decltype(colours)::value;
      const detail::GaussianStep<n> kernel{
          detail::SiteList(sites),
          detail::LinkPacks<n>(links_),
          detail::PackAccess(block, from.values(), from.entries(), from.ghosts()),
          detail::PackAccess(block, to, from.entries()),
          spins,
          {boundaries_[0], boundaries_[1], boundaries_[2]},
          of_site,
          of_hops};
      detail::for_each("overlap::gaussian_smearing", kernel.list.packs(),
                       50.0 * n * n * spins.count, kernel);
    });
  }

  detail::PaddedLinks links_;
  detail::SpatialBoundary boundaries_[3]{};
  int slice_ = -1;
  memory::Buffer<long> slice_sites_;
};

GaussianSmearing::GaussianSmearing(const WilsonOperator& h, int steps, double alpha) {
  if (steps < 0 || !(alpha >= 0 && std::isfinite(alpha)))
    throw InputError("a Gaussian source's steps and alpha must be 0 or more");
  steps_ = std::make_shared<Steps>(h, steps, alpha);
}

void GaussianSmearing::apply(const Field& x) const {
  const SpinorSpace spinors = steps_->gauge.spinors();
  const bool is_half = x.space() == spinors.half_space();
  if (!is_half) detail::ShapeCheck("GaussianSmearing").in_space({"x", x}, spinors.space());
  if (steps_->count == 0 || x.columns() == 0) return;
  const int spins = spinors.lattice().spins() / (is_half ? 2 : 1);
  const Field work("overlap::gaussian_smearing::work", x.space());
  detail::PaddedLinks from(steps_->block, work, 1, spins, spinors.colours());
  for (int column = 0; column < x.columns(); ++column) {
    const Field both[]{x[column], work};
    for (int step = 0; step < steps_->count; ++step) {
      from.switch_to(both[step % 2]);
      steps_->step(steps_->block.positions(), from.fetch_ghosts(), both[1 - step % 2],
                   {0, 0, spins});
    }
    if (steps_->count % 2 == 1) copy(x[column], work);
  }
}

void GaussianSmearing::fill_source(const Field& b, const Coordinates& site, int spin,
                                   int colour) const {
  const SpinorSpace spinors = steps_->gauge.spinors();
  spinors.fill_point(b, site, spin, colour);
  if (steps_->count == 0) return;
  // The steps go to and fro between two spins of b, and end on the right one.
  int now = spin ^ (steps_->count % 2);
  if (now != spin) spinors.fill_point(b, site, now, colour);
  const memory::Buffer<long>& slice =
      steps_->sites_of_slice(site[spinors.lattice().dimensions() - 1]);
  detail::PaddedLinks padded(steps_->block, b, spinors.lattice().spins(), 1, spinors.colours());
  for (int step = 0; step < steps_->count; ++step, now ^= 1) {
    padded.fetch_ghosts(now);
    steps_->step(slice, padded, b, {now, now ^ 1, 1});
  }
  steps_->clear(slice, padded, spin ^ 1);
}

double GaussianSmearing::norm_bound() const {
  const double hops = steps_->hop_weight();
  return std::pow((1 + hops * detail::largest_link_norm(steps_->gauge)) / (1 + hops),
                  steps_->count);
}

}  // namespace overlap

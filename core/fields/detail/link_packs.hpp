#pragma once

#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/detail/padded_links.hpp>
#include <overlap/core/fields/detail/site_packs.hpp>
#include <overlap/core/kokkos/staple.hpp>

namespace overlap::detail {

/// A kernel's access to PaddedLinks, a pack of sites at a time.
template <int N>
class LinkPacks {
 public:
  using Link = ColourMatrix<FullPack, N>;

  explicit LinkPacks(const PaddedLinks& links)
      : access_(links.block(), links.values(), links.entries(), links.ghosts()),
        dimensions_(links.block().layout().lattice().dimensions()),
        stored_(links.rows() * N),
        unitary_(links.known_unitary) {
    for (int mu = 0; mu < 4; ++mu) strides_[mu] = links.block().stride(mu);
  }

  KOKKOS_INLINE_FUNCTION int dimensions() const { return dimensions_; }
  KOKKOS_INLINE_FUNCTION bool is_compact() const { return N > 1 && stored_ < N * N; }
  KOKKOS_INLINE_FUNCTION long stride(int mu) const { return strides_[mu]; }
  KOKKOS_INLINE_FUNCTION int slot(const SitePack& sites, int lane) const {
    return access_.slot(sites, lane);
  }

  /// The rows that are stored; any other is zero.
  OVERLAP_INLINE Link load_rows(const SitePack& sites, int matrix, long offset = 0) const {
    Z room[N * N];
    const Z* const stored = read(sites, matrix, offset, room);
    Link u;
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k)
      u.at[k / N][k % N] = k < N * (N - 1) || !is_compact() ? copy_of(stored[k]) : Z{};
    return u;
  }
  OVERLAP_KERNEL_BODY Link load(const SitePack& sites, int matrix, long offset = 0) const {
    Link u = load_rows(sites, matrix, offset);
    if (is_compact()) set_last_row(u.at[N - 1], u.at[0], u.at[N / 2]);
    return u;
  }
  /// All its entries, row after row: where they lie if they can be, and else in `room`.
  OVERLAP_INLINE const PackAccess::Z* whole(const SitePack& sites, int matrix, long offset,
                                            PackAccess::Z (&room)[N * N]) const {
    const Z* const stored = read(sites, matrix, offset, room);
    if (!is_compact()) return stored;
    Z last[N];
    set_last_row(last, stored, stored + N * (N / 3));
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k) room[k] = copy_of(k < N * (N - 1) ? stored[k] : last[k % N]);
    return room;
  }
  OVERLAP_KERNEL_BODY void store(const SitePack& sites, int matrix, const Link& u) const {
    access_.write<N * N>(sites, matrix * stored_, stored_,
                         [&](int k) -> const Z& { return u(k / N, k % N); });
  }
  OVERLAP_INLINE void prefetch(const SitePack& sites, int matrix, long offset = 0) const {
    access_.prefetch<N * N>(sites, offset, matrix * stored_, stored_);
  }

  /// Adds U_nu(x) U_mu(x + nu) U_nu(x + mu)^dagger, at x = sites + offset.
  OVERLAP_KERNEL_BODY void add_upper_staple(Link& sum, const SitePack& sites, const Plane& plane,
                                            long offset = 0) const {
    Z rooms[3][N * N];
    add_path<true>(sum, 1, read(sites, plane.across, offset, rooms[0]),
                   read(sites, plane.along, offset + strides_[plane.nu], rooms[1]),
                   read(sites, plane.across, offset + strides_[plane.mu], rooms[2]));
  }
  /// Adds `sign` times U_nu(x - nu)^dagger U_mu(x - nu) U_nu(x - nu + mu).
  OVERLAP_KERNEL_BODY void add_lower_staple(Link& sum, const SitePack& sites, const Plane& plane,
                                            long offset, double sign) const {
    const long below = offset - strides_[plane.nu];
    Z rooms[3][N * N];
    add_path<false>(sum, sign, read(sites, plane.across, below, rooms[0]),
                    read(sites, plane.along, below, rooms[1]),
                    read(sites, plane.across, below + strides_[plane.mu], rooms[2]));
  }

  /// Adds U g^dagger, or U^dagger g^dagger, for this link and the first matrix of a field in the
  /// group. Each has its own offset.
  template <bool Adjoint>
  OVERLAP_KERNEL_BODY void add_link_to_site(Link& sum, const SitePack& sites, int mu, long offset,
                                            const LinkPacks& group, long its_offset) const {
    Z rooms[2][N * N];
    const Z* const u = read(sites, mu, offset, rooms[0]);
    const LinkInPlace<(N > 1), FullPack, N> g(group.read(sites, 0, its_offset, rooms[1]));
    if (is_compact()) return add_two_links<Adjoint>(sum, LinkInPlace<(N > 1), FullPack, N>(u), g);
    add_two_links<Adjoint>(sum, LinkInPlace<false, FullPack, N>(u), g);
  }

  /// Adds both staples, and meanwhile asks the caches for those of the `next` sites.
  OVERLAP_INLINE void add_staples(Link& sum, const SitePack& sites, const Plane& plane,
                                  const SitePack& next, long offset = 0,
                                  double lower_sign = 1) const {
    const long below = offset - strides_[plane.nu];
    prefetch(next, plane.across, offset);
    prefetch(next, plane.along, offset + strides_[plane.nu]);
    prefetch(next, plane.across, offset + strides_[plane.mu]);
    add_upper_staple(sum, sites, plane, offset);
    prefetch(next, plane.across, below);
    prefetch(next, plane.along, below);
    prefetch(next, plane.across, below + strides_[plane.mu]);
    add_lower_staple(sum, sites, plane, offset, lower_sign);
  }

  /// C_mu, the sum of all 2 (d - 1) staples of a gauge field.
  OVERLAP_KERNEL_BODY Link staples(const SitePack& sites, int mu, const SitePack& next) const {
    Link sum{};
    prefetch(next, mu);
    OVERLAP_KEEP_LOOP
    for (int nu = 0; nu < dimensions_; ++nu) {
      if (nu != mu) add_staples(sum, sites, Plane{mu, nu, mu, nu}, next);
    }
    return sum;
  }

 private:
  using Z = PackAccess::Z;

  OVERLAP_INLINE const Z* read(const SitePack& sites, int matrix, long offset,
                               Z (&room)[N * N]) const {
    return access_.read(sites, offset, matrix * stored_, stored_, room);
  }
  template <bool Upper>
  OVERLAP_INLINE void add_path(Link& sum, double sign, const Z* a, const Z* b, const Z* c) const {
    if (is_compact()) return add_staple<(N > 1), Upper>(sum, sign, a, b, c, unitary_);
    add_staple<false, Upper>(sum, sign, a, b, c, unitary_);
  }

  PackAccess access_;
  long strides_[4]{};
  int dimensions_, stored_;
  bool unitary_;
};

}  // namespace overlap::detail

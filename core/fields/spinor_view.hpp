#pragma once

#include <overlap/core/fields/detail/site_entries.hpp>

namespace overlap {

/// One spinor by site, spin and colour, for use inside Kokkos kernels. Sites are those of a
/// SiteView. Like an unmanaged View, it allocates nothing and does not keep the data alive.
class SpinorView {
 public:
  /// Throws InputError unless the field is one spinor of this space.
  SpinorView(const SpinorSpace& spinors, const Field& field)
      : SpinorView(spinors, field, nullptr) {}
  /// Also reads ghost sites, which it fetches into `halo` now. Collective.
  SpinorView(const SpinorSpace& spinors, const Field& field, const Halo& halo)
      : SpinorView(spinors, field, &halo) {}
  SpinorView(const SpinorSpace&, const Field&, const Halo&&) = delete;

  KOKKOS_INLINE_FUNCTION int spins() const { return spins_; }
  KOKKOS_INLINE_FUNCTION int colours() const { return colours_; }

  KOKKOS_INLINE_FUNCTION Kokkos::complex<double> operator()(long site, int spin, int colour) const {
    return entries_.get(site, spin * colours_ + colour);
  }
  /// For a site of this rank.
  KOKKOS_INLINE_FUNCTION void set(long site, int spin, int colour,
                                  const Kokkos::complex<double>& value) const {
    entries_.set(site, spin * colours_ + colour, value);
  }

 private:
  SpinorView(const SpinorSpace& spinors, const Field& field, const Halo* halo)
      : entries_("SpinorView", field, spinors.layout(), spinors.entries(), halo),
        spins_(spinors.lattice().spins()),
        colours_(spinors.colours()) {}

  detail::SiteEntries entries_;
  int spins_, colours_;
};

}  // namespace overlap

#pragma once

#include <Kokkos_Core.hpp>

#include <overlap/core/fields/detail/places.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/halo.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap::detail {

/// The complex numbers of each site of a field, and of its ghosts. The library gives the strides at
/// run time, so they are right whatever a user's file is compiled with.
class SiteEntries {
 public:
  SiteEntries(const char* user, const Field& field, const Layout& layout, int entries,
              const Halo* halo)
      : sites_(static_cast<long>(layout.lattice().local_volume())), places_(layout.space(entries)) {
    ShapeCheck(user).is_vector({"field", field}, layout.space(entries));
    const std::size_t strips = layout.strips();
    const std::size_t lanes = layout.width();
    const std::size_t count = entries;
    values_ =
        Values(field.data(), backend().site_fastest
                                 ? Kokkos::LayoutStride(strips, 1, count, strips, 2, strips * count,
                                                        lanes, 2 * strips * count)
                                 : Kokkos::LayoutStride(strips, 2 * count * lanes, count, 2 * lanes,
                                                        2, lanes, lanes, 1));
    if (halo == nullptr) return;
    halo->fetch(field);
    ghosts_ = Ghosts(halo->data(), halo->ghosts(), count);
  }

  KOKKOS_INLINE_FUNCTION Kokkos::complex<double> get(long site, long entry) const {
    if (site < sites_) return {own(site, entry, 0), own(site, entry, 1)};
    if (site - sites_ >= static_cast<long>(ghosts_.extent(0)))
      Kokkos::abort(
          "overlap: a kernel read a site of another rank through a view that has no Halo");
    return {ghosts_(site - sites_, entry, 0L), ghosts_(site - sites_, entry, 1L)};
  }

  KOKKOS_INLINE_FUNCTION void set(long site, long entry,
                                  const Kokkos::complex<double>& value) const {
    if (site >= sites_) Kokkos::abort("overlap: a kernel wrote to a site of another rank");
    own(site, entry, 0) = value.real();
    own(site, entry, 1) = value.imag();
  }

 private:
  using Values = Kokkos::View<double****, Kokkos::LayoutStride, Kokkos::MemoryUnmanaged>;
  using Ghosts = Kokkos::View<double** [2], Kokkos::LayoutRight, Kokkos::MemoryUnmanaged>;

  KOKKOS_INLINE_FUNCTION double& own(long site, long entry, long part) const {
    const Place place = places_.of(site);
    return values_(place.strip, entry, part, place.lane);
  }

  Values values_;
  Ghosts ghosts_;
  long sites_;
  Places places_;
};

}  // namespace overlap::detail

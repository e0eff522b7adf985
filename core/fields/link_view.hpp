#pragma once

#include <overlap/core/fields/detail/site_entries.hpp>
#include <overlap/core/kokkos/colour.hpp>

namespace overlap {

/// The entries of U_mu(site), for use inside Kokkos kernels. Sites are those of a SiteView. A last
/// row that is not stored is worked out. Like an unmanaged View, it allocates nothing and does not
/// keep the links alive.
class LinkView {
 public:
  explicit LinkView(const GaugeField& gauge) : LinkView(gauge, nullptr) {}
  /// Also reads ghost sites, which it fetches into `halo` now. Collective.
  /// Throws InputError if the halo was made for another shape.
  LinkView(const GaugeField& gauge, const Halo& halo) : LinkView(gauge, &halo) {}
  LinkView(const GaugeField&, const Halo&&) = delete;

  KOKKOS_INLINE_FUNCTION int dimensions() const { return dimensions_; }
  KOKKOS_INLINE_FUNCTION int colours() const { return colours_; }

  KOKKOS_INLINE_FUNCTION Kokkos::complex<double> operator()(long site, int mu, int row,
                                                            int column) const {
    if (row < rows_) return entries_.get(site, entry(mu, row, column));
    const auto stored = [&](int i, int j) {
      const Kokkos::complex<double> z = entries_.get(site, entry(mu, i, j));
      return detail::ComplexPack<double>{z.real(), z.imag()};
    };
    const detail::ComplexPack<double> z = colours_ == 2 ? detail::implied_entry<2>(stored, column)
                                                        : detail::implied_entry<3>(stored, column);
    return {z.re, z.im};
  }

 protected:
  KOKKOS_INLINE_FUNCTION int entry(int mu, int row, int column) const {
    return (mu * rows_ + row) * colours_ + column;
  }

  detail::SiteEntries entries_;

 private:
  LinkView(const GaugeField& gauge, const Halo* halo)
      : entries_("LinkView", gauge.links(), gauge.layout(), gauge.entries(), halo),
        dimensions_(gauge.lattice().dimensions()),
        rows_(gauge.rows()),
        colours_(gauge.colours()) {}

  int dimensions_, rows_, colours_;
};

/// The same for a kernel that makes links. GaugeField::compacted() can drop their
/// last rows afterwards.
class WritableLinkView : public LinkView {
 public:
  /// Throws InputError for compact storage, in which a last row would be lost unseen.
  explicit WritableLinkView(const GaugeField& gauge) : LinkView(gauge) {
    if (gauge.storage() == GaugeField::Storage::compact)
      detail::ShapeCheck("WritableLinkView").refuse("gauge must have GaugeField::Storage::full");
  }

  /// For a site of this rank.
  KOKKOS_INLINE_FUNCTION void set(long site, int mu, int row, int column,
                                  const Kokkos::complex<double>& value) const {
    entries_.set(site, entry(mu, row, column), value);
  }
};

}  // namespace overlap

#pragma once

#include <memory>
#include <string>
#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap {

/// "U(1)", "SU(2)" or "SU(3)".
std::string group_name(int colours);

namespace detail {
/// A last row counts as implied if it is this near, which is the rounding of working it out.
constexpr double implied_row_tolerance = 2e-15;
/// Far above single-precision rounding, far below any damage that matters.
constexpr double off_the_group = 1e-4;
/// Overwrites the last row of a link on the host with the one that the others imply.
void complete_last_row(Complex* link, int colours);
}  // namespace detail

/// What decides the memory of a site's links.
struct LinkShape {
  int dimensions, colours;
  int rows;  ///< that are stored

  /// The complex numbers of a site.
  int entries() const { return dimensions * rows * colours; }
};

/// Links U_mu(x) of U(1), SU(2) or SU(3) (1, 2 or 3 colours). A copy shares the links.
/// Whatever makes new links may throw MemoryError. The accessors allocate and throw nothing.
class GaugeField {
 public:
  /// Compact storage leaves out the last row of an SU(N) matrix, which the others determine.
  enum class Storage { compact, full };

  /// All links are 1. Throws InputError for any other number of colours.
  GaugeField(const Lattice& lattice, int colours, Storage storage = Storage::compact);
  /// Takes `links` as they are stored. Throws InputError unless they are one vector of this layout.
  GaugeField(std::shared_ptr<const Layout> layout, int colours, Storage storage, Field links);
  /// Takes this rank's block as [t, z, y, x, mu, N, N]; the links are used as they are. It holds
  /// two copies of them for a while. Throws InputError if they are too many or too few.
  static GaugeField from_array(const Lattice& lattice, int colours,
                               const std::vector<Complex>& links);
  /// The reverse. The work space is one copy of the links.
  std::vector<Complex> to_array() const;

  const Lattice& lattice() const { return layout_->lattice(); }
  const Layout& layout() const { return *layout_; }
  SpinorSpace spinors() const { return {layout_, colours_}; }
  int colours() const { return colours_; }
  int rows() const { return rows_; }
  Storage storage() const { return rows_ < colours_ ? Storage::compact : Storage::full; }
  /// The stored [mu][row][column] entries of each site.
  int entries() const { return lattice().dimensions() * rows_ * colours_; }
  LinkShape shape() const { return {lattice().dimensions(), colours_, rows_}; }
  const Field& links() const { return links_; }
  /// What one sweep of the Wilson operator touches per site, in double precision.
  std::size_t sweep_bytes_per_site() const;

  /// Whole matrices, [slot][mu][N][N], whatever the storage. The work space is one copy of them.
  /// Throws InputError for a slot that this rank lacks.
  std::vector<Complex> read(const std::vector<int>& slots) const;
  /// The reverse, under the same conditions. Compact storage drops the last rows unseen.
  void write(const std::vector<int>& slots, const Complex* matrices) const;

  /// A field with the same layout and group, whose links are all zero.
  GaugeField blank(Storage storage) const { return {layout_, colours_, storage}; }
  /// A copy with links of its own. Compact storage drops the last rows unseen.
  GaugeField stored_as(Storage storage) const;
  /// A compact copy if that changes no link by more than double-precision rounding;
  /// else this field.
  GaugeField compacted() const;
  /// By how much leaving out the last rows would change an entry, at most, over all ranks.
  double last_row_defect() const;

 private:
  GaugeField(std::shared_ptr<const Layout> layout, int colours, Storage storage);

  std::shared_ptr<const Layout> layout_;
  int colours_;
  int rows_;
  Field links_;
};

}  // namespace overlap

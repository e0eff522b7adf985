#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap {

/// Gives flat fields their meaning as spinors: sites, each with [spin][colour] entries.
/// Unless it says otherwise, a function acts on every column and allocates nothing. Each that takes
/// a field throws InputError if that is not in space().
class SpinorSpace {
 public:
  /// Throws InputError without a layout or a colour.
  SpinorSpace(std::shared_ptr<const Layout> layout, int colours);

  const Layout& layout() const { return *layout_; }
  const Lattice& lattice() const { return layout_->lattice(); }
  int colours() const { return colours_; }
  int entries() const { return lattice().spins() * colours_; }
  VectorSpace space() const { return layout_->space(entries()); }
  /// New spinors, all zero. Throws InputError for negative `columns`, and MemoryError.
  Field make(const std::string& label, int columns = 1) const { return {label, space(), columns}; }

  /// Standard normal real and imaginary parts, the same on any back end and any number of ranks.
  /// Column j is vector `number` + j of this seed.
  void fill_random(const Field& x, std::uint64_t seed, int number = 0) const;
  /// Cheaper, uniform, and independent of fill_random(): for the start vectors of eigensolvers.
  void fill_start_vector(const Field& x, std::uint64_t seed) const;
  /// 1 at one entry of a site of the whole lattice, 0 elsewhere. Throws InputError if there is no
  /// such entry, or x has several columns.
  void fill_point(const Field& x, const Coordinates& site, int spin, int colour) const;

  /// A factor for each chirality: gamma5 is {1, -1}, and the projector on +1 is {1, 0}.
  struct Chiral {
    double plus, minus;
  };
  /// y = a x + b y. Where a factor is 0, its vector may hold anything. y may be x.
  /// Throws InputError if they differ in columns, or overlap in any other way.
  void chiral_axpby(const Field& y, Chiral a, const Field& x, Chiral b) const;

  /// That of the entries of one chirality alone.
  VectorSpace half_space() const { return layout_->space(entries() / 2); }
  /// The part of `chirality` +1 or -1. Throws InputError for any other number, and unless the two
  /// have equally many columns and share no memory.
  void take_half(const Field& half, const Field& whole, int chirality) const;
  /// The reverse, with zero for the other chirality, under the same conditions.
  void fill_from_half(const Field& whole, const Field& half, int chirality) const;

  /// The sum of |x|^2 over each time slice, all columns and all ranks. Takes one double a site.
  std::vector<double> slice_norms(const Field& x) const;

  /// This rank's block as [column, t, z, y, x, spin, colour]. Takes one vector of work space.
  std::vector<Complex> to_array(const Field& x) const;
  /// The reverse, in the same work space. Throws InputError unless the values are as many as in x.
  void from_array(const Field& x, const std::vector<Complex>& values) const;

 private:
  std::shared_ptr<const Layout> layout_;
  int colours_;
};

}  // namespace overlap

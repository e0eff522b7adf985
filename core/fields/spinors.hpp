#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap {

/// Gives flat fields their meaning as spinors: sites, each with [spin][colour] entries.
class SpinorSpace {
 public:
  SpinorSpace(std::shared_ptr<const Layout> layout, int colours)
      : layout_(std::move(layout)), colours_(colours) {}

  const Layout& layout() const { return *layout_; }
  const Lattice& lattice() const { return layout_->lattice(); }
  int colours() const { return colours_; }
  int entries() const { return lattice().spins() * colours_; }
  VectorSpace space() const { return layout_->space(entries()); }
  Field make(const std::string& label, int columns = 1) const { return {label, space(), columns}; }

  /// Standard normal real and imaginary parts, the same on any back end and any number of ranks.
  void fill_random(const Field& x, std::uint64_t seed, int number = 0) const;
  /// Cheaper, uniform, and independent of fill_random(): for the start vectors of eigensolvers.
  void fill_start_vector(const Field& x, std::uint64_t seed) const;
  /// 1 at one entry of a site of the whole lattice, 0 elsewhere.
  void fill_point(const Field& x, const Coordinates& site, int spin, int colour) const;

  /// A factor for each chirality: gamma5 is {1, -1}, and the projector on +1 is {1, 0}.
  struct Chiral {
    double plus, minus;
  };
  /// y = a x + b y. Where a factor is 0, its vector may hold anything. y may be x.
  void chiral_axpby(const Field& y, Chiral a, const Field& x, Chiral b) const;

  /// The sum of |x|^2 over each time slice.
  std::vector<double> slice_norms(const Field& x) const;

  /// This rank's block as [t, z, y, x, spin, colour].
  std::vector<Complex> to_array(const Field& x) const;
  void from_array(const Field& x, const std::vector<Complex>& values) const;

 private:
  std::shared_ptr<const Layout> layout_;
  int colours_;
};

}  // namespace overlap

#pragma once

#include <cstddef>

namespace overlap {

/// What a solver knows of its vectors. Two fields can meet only if their spaces are equal.
struct VectorSpace {
  std::size_t size = 0;  ///< complex numbers on this rank
  int lanes = 1;  ///< on a CPU and without padding, real and imaginary parts alternate in such runs

  /// Set only where the lanes do not fill the processor's vectors. Each pack of `lanes` sites, with
  /// `entries` numbers a site, is then dealt out to strips of `width`, whose spare lanes hold zero.
  struct Padding {
    int width = 0, entries = 0;
  };
  Padding padding{};

  bool is_padded() const { return padding.width > 0; }
  int width() const { return is_padded() ? padding.width : lanes; }
  /// How many hold one pack.
  int strips() const { return is_padded() ? (lanes + width() - 1) / width() : 1; }
  /// The complex numbers in memory.
  std::size_t stored() const { return is_padded() ? size / lanes * strips() * width() : size; }

  friend bool operator==(const VectorSpace& a, const VectorSpace& b) {
    return a.size == b.size && a.lanes == b.lanes && a.padding.width == b.padding.width &&
           a.padding.entries == b.padding.entries;
  }
  friend bool operator!=(const VectorSpace& a, const VectorSpace& b) { return !(a == b); }
};

}  // namespace overlap

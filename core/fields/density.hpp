#pragma once

#include <vector>

#include <overlap/core/fields/spinors.hpp>

namespace overlap {

/// A real number at each site. Like a Field, a copy shares them.
class Density {
 public:
  /// All zero. Throws MemoryError.
  explicit Density(SpinorSpace spinors);

  /// Adds weight |x|^2, summed over the entries of each site and over the columns. Allocates
  /// nothing. Throws InputError unless x holds spinors of this space, or halves of them.
  void add(const Field& x, double weight = 1) const;

  /// The volume times the sum of the squares, which is 1 for an even density of sum 1. Collective.
  double inverse_participation_ratio() const;
  /// The sum over each time slice of the whole lattice, and that of a power. Collective.
  std::vector<double> slice_sums() const { return slice_sums(1); }
  std::vector<double> slice_sums(int power) const;
  /// For kernels: this rank's values in the order of storage.
  const memory::Buffer<double>& values() const { return values_; }
  /// This rank's values in the order of storage, on the host.
  std::vector<double> by_slot() const { return values_.on_host(); }

 private:
  SpinorSpace spinors_;
  memory::Buffer<double> values_;
};

}  // namespace overlap

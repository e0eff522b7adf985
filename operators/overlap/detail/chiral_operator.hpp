#pragma once

#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/massive_overlap.hpp>

namespace overlap::detail {

/// A = D D^dagger in one chirality, on vectors of half the size. It refers to D and holds one
/// spinor.
class ChiralOperator {
 public:
  ChiralOperator(const OverlapOperator& d, int chirality, Field work)
      : d_(accurate(d, 0)), chirality_(chirality), work_(std::move(work)) {}

  /// out = A in for one column, off by at most `tolerance` |in|; 0 asks for full accuracy. Returns
  /// the bound on that error.
  double apply(const Field& out, const Field& in, double tolerance = 0) const {
    return d_.apply_normal(out, in, chirality_, work_, tolerance);
  }
  /// The half of D in, for the last product, that has the other chirality.
  void take_partner(const Field& half) const {
    spinors().take_half(half, work_, -chirality_);
    scale(half, -0.5 * chirality_);
  }

  void randomize(const Field& half, std::uint64_t seed) const {
    spinors().fill_start_vector(work_, seed);
    spinors().take_half(half, work_, chirality_);
  }
  Field make(const std::string& label, int columns = 1) const {
    return {label, spinors().half_space(), columns};
  }

  const OverlapOperator& overlap() const { return d_.overlap(); }
  const SpinorSpace& spinors() const { return overlap().spinors(); }
  /// Free for other uses between two calls.
  const Field& work() const { return work_; }
  int chirality() const { return chirality_; }
  double dimension() const {
    return static_cast<double>(spinors().lattice().volume()) * spinors().entries() / 2;
  }

 private:
  MassiveOverlap<double> d_;
  int chirality_;
  Field work_;
};

}  // namespace overlap::detail

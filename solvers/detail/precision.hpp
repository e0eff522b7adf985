#pragma once

#include <type_traits>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// For solvers that are written once for both precisions.
namespace overlap::detail {

/// Frees the single-precision copy of H at its end, unless H held it before.
class SinglePrecisionLoan {
 public:
  explicit SinglePrecisionLoan(const HermitianOperator& h)
      : h_(h), held_before_(h.holds_single_precision()) {}
  ~SinglePrecisionLoan() {
    if (!held_before_) h_.drop_single_precision();
  }
  SinglePrecisionLoan(const SinglePrecisionLoan&) = delete;
  SinglePrecisionLoan& operator=(const SinglePrecisionLoan&) = delete;

 private:
  const HermitianOperator& h_;
  bool held_before_;
};

template <class Real>
VectorSpace space_in(const HermitianOperator& h) {
  return std::is_same_v<Real, double> ? h.space() : h.single_precision()->space();
}

/// By how much a sweep may be off, relative to |H|.
template <class Real>
double roundoff_in(const HermitianOperator& h) {
  return std::is_same_v<Real, double> ? 0x1p-53 : 0x1p-24 * h.single_precision()->extra_rounding();
}

/// to = from, and to += from.
inline void assign(const HermitianOperator&, const Field& to, const Field& from) { copy(to, from); }
inline void assign(const HermitianOperator& h, const SingleField& to, const Field& from) {
  h.single_precision()->narrow(to, from);
}
inline void add(const HermitianOperator&, const Field& to, const Field& from) {
  axpby(to, 1, from, 1);
}
inline void add(const HermitianOperator& h, const Field& to, const SingleField& from) {
  h.single_precision()->add_widened(to, from);
}

/// Fills one column as h.randomize() does. A single-precision one takes a vector of work space.
inline void randomize(const HermitianOperator& h, const Field& x, std::uint64_t seed) {
  h.randomize(x, seed);
}
inline void randomize(const HermitianOperator& h, const SingleField& x, std::uint64_t seed) {
  const Field full("overlap::start_vector", h.space());
  h.randomize(full, seed);
  assign(h, x, full);
}

}  // namespace overlap::detail

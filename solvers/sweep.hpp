#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>

namespace overlap {

/// out <- a H in + b out, which every method is made of. With b = 0, `out` may hold anything.
/// It refers to its fields, and allocates and throws nothing. sweep_into() names its parts:
///
///     h.sweep(sweep_into(w).h_times(r).plus_old(alpha).returning_norm2())
template <class Real>
struct Sweep {
  const BasicField<Real>& out;
  double a;
  const BasicField<Real>& in;
  double b;
  /// Whether the sweep returns |out|^2, summed over all ranks.
  bool with_norm2 = false;
  /// If set, *sum += of_new out + of_old (out before the sweep).
  const BasicField<Real>* sum = nullptr;
  double of_new = 0, of_old = 0;

  /// Adds `factor` times what `out` held before.
  Sweep plus_old(double factor) const {
    return {out, a, in, factor, with_norm2, sum, of_new, of_old};
  }
  Sweep returning_norm2() const { return {out, a, in, b, true, sum, of_new, of_old}; }
  /// Also adds the new and the old `out`, each times its factor, to `total`.
  Sweep adding_to(const BasicField<Real>& total, double new_factor, double old_factor) const {
    return {out, a, in, b, with_norm2, &total, new_factor, old_factor};
  }
  void adding_to(const BasicField<Real>&&, double, double) const = delete;
};

/// Sweeps that follow one another with no inner product between them, as those of a polynomial do.
template <class Real>
using Chain = std::vector<Sweep<Real>>;

template <class Real>
struct SweepTarget {
  const BasicField<Real>& out;

  /// out <- factor H in.
  Sweep<Real> h_times(const BasicField<Real>& in, double factor = 1) const {
    return {out, factor, in, 0};
  }
  void h_times(const BasicField<Real>&&, double = 1) const = delete;
};

/// Starts a Sweep. It takes no temporary field, which a stored Sweep would outlive.
template <class Real>
SweepTarget<Real> sweep_into(const BasicField<Real>& out) {
  return {out};
}
template <class Real>
void sweep_into(const BasicField<Real>&&) = delete;

}  // namespace overlap

#pragma once

#include <overlap/core/kokkos/colour.hpp>
#include <overlap/core/kokkos/hints.hpp>

namespace overlap::detail {

/// The last row of an SU(N) matrix, like implied_entry() but with the signs in the multiply-adds.
template <class P, int N>
OVERLAP_INLINE void set_last_row(ComplexPack<P> (&last)[N], const ComplexPack<P>* first,
                                 const ComplexPack<P>* second) {
  if constexpr (N == 2) {
    last[0] = {-first[1].re, first[1].im};
    last[1] = conjugate(first[0]);
  } else {
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) {
      forget_loads();
      const ComplexPack<P>& a = first[(k + 1) % N];
      const ComplexPack<P>& b = second[(k + 2) % N];
      const ComplexPack<P>& c = first[(k + 2) % N];
      const ComplexPack<P>& d = second[(k + 1) % N];
      last[k] = {a.re * b.re - a.im * b.im - c.re * d.re + c.im * d.im,
                 c.re * d.im - a.re * b.im + c.im * d.re - a.im * b.re};
    }
  }
}

/// A link where it is stored, row after row. Only the last row of a compact one is held here.
template <bool Compact, class P, int N>
class LinkInPlace {
 public:
  OVERLAP_INLINE explicit LinkInPlace(const ComplexPack<P>* rows) : rows_(rows) {
    if constexpr (Compact) {
      set_last_row(last_, rows, rows + N);
      keep_in_memory(last_);
    }
  }

  template <bool Adjoint>
  OVERLAP_INLINE ComplexPack<P> entry(int row, int column) const {
    if constexpr (Adjoint) {
      return conjugate(entry<false>(column, row));  // NOLINT(*-suspicious-call-argument)
    } else {
      return copy_of(Compact && row == N - 1 ? last_[column] : rows_[row * N + column]);
    }
  }

  /// Multiplies a row by the link or its adjoint. One row at a time fits in any CPU's registers.
  template <bool Adjoint>
  OVERLAP_INLINE void multiply(ComplexPack<P> (&row)[N]) const {
    forget_loads();
    ComplexPack<P> image[N];
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k) {
      const ComplexPack<P> u = entry<Adjoint>(k / N, k % N);
      image[k % N] = k < N ? row[0] * u : add_product(image[k % N], row[k / N], u);
    }
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) row[k] = {in_register(image[k].re), in_register(image[k].im)};
  }

 private:
  const ComplexPack<P>* rows_;
  ComplexPack<P> last_[N];
};

/// Adds a b^dagger, or a^dagger b^dagger, for two LinkInPlace.
template <bool Adjoint, class P, int N, class First, class Second>
OVERLAP_INLINE void add_two_links(ColourMatrix<P, N>& sum, const First& a, const Second& b) {
  OVERLAP_UNROLL
  for (int i = 0; i < N; ++i) {
    ComplexPack<P> row[N];
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) row[k] = a.template entry<Adjoint>(i, k);
    b.template multiply<true>(row);
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) sum.at[i][k] = sum(i, k) + row[k];
  }
}

/// Adds `sign` times a b c^dagger if `Upper`, and else a^dagger b c. If compact links are
/// `unitary`, the last row of their product follows from the others too. In SU(2) it always does.
template <bool Compact, bool Upper, class P, int N>
OVERLAP_INLINE void add_staple(ColourMatrix<P, N>& sum, double sign, const ComplexPack<P>* a,
                               const ComplexPack<P>* b, const ComplexPack<P>* c, bool unitary) {
  const LinkInPlace<Compact, P, N> first(a);
  const LinkInPlace<Compact, P, N> second(b);
  const LinkInPlace<Compact, P, N> third(c);
  ColourMatrix<P, N> path;
  OVERLAP_UNROLL
  for (int i = 0; i < N; ++i) {
    if (Compact && i == N - 1 && (N == 2 || unitary)) {
      set_last_row(path.at[N - 1], path.at[0], path.at[N / 2]);
    } else {
      OVERLAP_UNROLL
      for (int k = 0; k < N; ++k) path.at[i][k] = first.template entry<!Upper>(i, k);
      second.template multiply<false>(path.at[i]);
      third.template multiply<Upper>(path.at[i]);
    }
  }
  OVERLAP_UNROLL
  for (int k = 0; k < N * N; ++k)
    sum.at[k / N][k % N] = sum(k / N, k % N) + scaled(path(k / N, k % N), sign);
}

}  // namespace overlap::detail

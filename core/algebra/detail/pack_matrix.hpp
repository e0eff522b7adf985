#pragma once

#include <vector>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/fields/field.hpp>
#include <overlap/core/kokkos/teams.hpp>

namespace overlap::detail {

/// A field, or scratch in the same order, as a complex matrix of packs.
template <class P>
struct PackMatrix {
  P* data;
  long rows;
  int columns;

  template <class Real>
  static PackMatrix of(const BasicField<Real>& field) {
    return {reinterpret_cast<P*>(field.data()),
            static_cast<long>(field.space().stored() / lanes_in<P>), field.columns()};
  }

  /// `part` is 0 for the real and 1 for the imaginary one.
  OVERLAP_INLINE P& operator()(long row, int column, int part) const {
    return data[2 * rows * column + (site_fastest ? part * rows + row : 2 * row + part)];
  }
  /// The matrix of this shape that lies so many places on.
  OVERLAP_INLINE PackMatrix shifted(long matrices) const {
    return {data + 2 * rows * columns * matrices, rows, columns};
  }
};

/// Columns that lie in two places.
template <class P>
struct PackPieces {
  PackMatrix<P> head, tail;

  KOKKOS_INLINE_FUNCTION int columns() const { return head.columns + tail.columns; }
  OVERLAP_INLINE P& operator()(long row, int column, int part) const {
    return column < head.columns ? head(row, column, part) : tail(row, column - head.columns, part);
  }
};

/// factor times the first columns of a matrix, row after row, as real and imaginary parts in turn.
template <class Real>
std::vector<Real> scaled_coefficients(const Matrix& coefficients, int columns, double factor) {
  std::vector<Real> scaled;
  scaled.reserve(std::size_t{2} * coefficients.rows() * columns);
  for (int i = 0; i < coefficients.rows(); ++i) {
    for (int j = 0; j < columns; ++j) {
      scaled.push_back(static_cast<Real>(factor * coefficients(i, j).real()));
      scaled.push_back(static_cast<Real>(factor * coefficients(i, j).imag()));
    }
  }
  return scaled;
}

/// A GPU has so many teams that their scratch, of so many reals each, must be kept within half a
/// vector.
inline long most_teams_for(long rows, long reals) {
  return site_fastest ? std::max(1L, rows / reals) : rows + 1;
}

/// The rows that a CPU's thread takes at once, if it keeps scratch for so many columns. Four pages
/// of each column let the processor prefetch; the scratch should stay in the second cache, and that
/// of all teams within half a vector.
template <class P>
long band_rows(long rows, long teams, int columns) {
  constexpr long row_bytes = 2 * sizeof(P);
  const long in_cache = std::min<long>(16384, (1L << 18U) / columns) / row_bytes;
  const long wanted = std::min(in_cache, rows / (2 * teams * columns));
  return std::max(8L, wanted / 4 * 4);
}

}  // namespace overlap::detail

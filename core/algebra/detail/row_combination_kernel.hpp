#pragma once

#include <algorithm>
#include <vector>

#include <overlap/core/algebra/detail/pack_matrix.hpp>
#include <overlap/core/kokkos/send.hpp>

// basis x coefficients in the GPU layout. A thread sums some columns of one row in its registers.
namespace overlap::detail {

/// A thread's most columns. They take 48 registers, and are the sources of a propagator.
constexpr int widest_row_tile = 12;

/// The threads of a block take neighbouring rows. Neighbouring blocks take the other columns of
/// those rows, and so find the basis in cache.
template <class Real, int Width>
struct CombineRows {
  PackPieces<Real> out, basis;
  const Real* coefficients;
  /// Row 0 of `out` comes from row `first` of the basis.
  long first, rows;
  int tiles;
  bool adds;

  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const auto block = static_cast<int>(item / block_threads);
    const long row = long{block / tiles} * block_threads + item % block_threads;
    if (row >= rows) return;
    const int j = block % tiles * Width;
    const int width = out.columns() - j;
    Real re[Width];
    Real im[Width];
    OVERLAP_UNROLL
    for (int q = 0; q < Width; ++q) {
      re[q] = adds && q < width ? out(row, j + q, 0) : 0;
      im[q] = adds && q < width ? out(row, j + q, 1) : 0;
    }
    for (int i = 0; i < basis.columns(); ++i) {
      const Real x = basis(first + row, i, 0);
      const Real y = basis(first + row, i, 1);
      OVERLAP_UNROLL
      for (int q = 0; q < Width; ++q) {
        if (q >= width) continue;
        const Real* const c = coefficients + 2 * (long{i} * out.columns() + j + q);
        re[q] = re[q] + c[0] * x - c[1] * y;
        im[q] = im[q] + c[0] * y + c[1] * x;
      }
    }
    OVERLAP_UNROLL
    for (int q = 0; q < Width; ++q) {
      if (q >= width) continue;
      out(row, j + q, 0) = re[q];
      out(row, j + q, 1) = im[q];
    }
  }
};

template <int Width, class Real>
void combine_rows(const PackPieces<Real>& out, const PackPieces<Real>& basis,
                  const Real* coefficients, long first, long rows, bool adds) {
  const int tiles = (out.columns() + Width - 1) / Width;
  const long blocks = (rows + block_threads - 1) / block_threads * tiles;
  for_each("overlap::combine", blocks * block_threads, 2.0 * Width * basis.columns(),
           CombineRows<Real, Width>{out, basis, coefficients, first, rows, tiles, adds});
}

/// out = basis coefficients, plus what `out` held if `adds`. Unless it adds, `out` may be the first
/// columns of the basis. The coefficients are as from scaled_coefficients().
template <class Real>
void combine_by_rows(const PackPieces<Real>& out, const PackPieces<Real>& basis,
                     const std::vector<Real>& coefficients, bool adds) {
  const long rows = out.head.rows;
  const int columns = out.columns();
  // Where threads share a row, none may overwrite it before all have read it. The rows then pass
  // through a band of half a vector, unless the lattice is tiny.
  const bool in_place = out.head.data == basis.head.data || out.head.data == basis.tail.data;
  const bool takes_turns = in_place && columns > widest_row_tile;
  const long band_rows = takes_turns ? std::max(32L, rows / (2L * columns) / 32 * 32) : 0;
  const std::size_t band_reals = 2 * band_rows * columns;
  const auto scratch = memory::borrow_scratch("overlap::combine::band",
                                              (band_reals + coefficients.size()) * sizeof(Real));
  const PackMatrix<Real> band{static_cast<Real*>(scratch.get()), band_rows, columns};
  Real* const c = band.data + band_reals;
  send_to_kernels(c, coefficients.data(), coefficients.size() * sizeof(Real));

  if (columns == 1) return combine_rows<1>(out, basis, c, 0, rows, adds);
  if (!takes_turns) return combine_rows<widest_row_tile>(out, basis, c, 0, rows, adds);
  for (long first = 0; first < rows; first += band_rows) {
    const long count = std::min(band_rows, rows - first);
    combine_rows<widest_row_tile>(PackPieces<Real>{band, {}}, basis, c, first, count, false);
    for_each(
        "overlap::combine::move", count * columns, 2, KOKKOS_LAMBDA(long i) {
          const auto column = static_cast<int>(i / count);
          for (int part = 0; part < 2; ++part)
            out(first + i % count, column, part) = band(i % count, column, part);
        });
  }
}

}  // namespace overlap::detail

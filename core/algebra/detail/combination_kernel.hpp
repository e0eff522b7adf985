#pragma once

#include <vector>

#include <overlap/core/algebra/detail/pack_matrix.hpp>

// basis x coefficients on a CPU. A thread sums a band of rows in scratch before it writes any, so
// the result may take the place of the basis.
namespace overlap::detail {

/// So many columns of the basis are read together. A cache holds them however they are aligned.
constexpr int columns_in_flight = 6;

/// The sums of so many columns fill the registers, beside one number and one coefficient.
constexpr int widest_tile = vector_registers / 2 - 2;

/// Adds one row of `count` columns of the basis to C sums. The coefficients of a column follow one
/// another, and those of the next lie `stride` later.
template <int C, class P, class Real>
OVERLAP_INLINE void add_tile_of_combinations(P* sums, const P* basis, long basis_stride, int count,
                                             const Real* coefficients, long stride) {
  P sum[2 * C];
  OVERLAP_UNROLL
  for (int k = 0; k < 2 * C; ++k) sum[k] = sums[k];
  OVERLAP_KEEP_LOOP
  for (int i = 0; i < count; ++i, basis += basis_stride, coefficients += stride) {
    const P re = basis[0];
    const P im = basis[1];
    OVERLAP_UNROLL
    for (int k = 0; k < 2 * C; k += 2) {
      sum[k] = sum[k] + coefficients[k] * re - coefficients[k + 1] * im;
      sum[k + 1] = sum[k + 1] + coefficients[k] * im + coefficients[k + 1] * re;
    }
  }
  OVERLAP_UNROLL
  for (int k = 0; k < 2 * C; ++k) sums[k] = sum[k];
}

/// The same for any number of sums, in the widest tiles.
template <int C, class P, class Real>
OVERLAP_INLINE void add_row_of_combinations(P* sums, int columns, const P* basis, long basis_stride,
                                            int count, const Real* coefficients, long stride) {
  for (; columns >= C; columns -= C, sums += 2L * C, coefficients += 2L * C)
    add_tile_of_combinations<C>(sums, basis, basis_stride, count, coefficients, stride);
  if constexpr (C > 1) {
    if (columns > 0)
      add_row_of_combinations<C - 1>(sums, columns, basis, basis_stride, count, coefficients,
                                     stride);
  }
}

/// Adds `count` rows of the basis, from `first` on, to a band that is stored row after row.
template <class P, class Real>
OVERLAP_KERNEL_BODY void add_to_band(P* band, int columns, const PackPieces<P>& basis, long first,
                                     long count, const Real* coefficients) {
  for (int piece = 0; piece < 2; ++piece) {
    const PackMatrix<P> from = piece == 0 ? basis.head : basis.tail;
    for (int i = 0; i < from.columns; i += columns_in_flight) {
      const int together =
          from.columns - i < columns_in_flight ? from.columns - i : columns_in_flight;
      for (long row = 0; row < count; ++row)
        add_row_of_combinations<widest_tile>(band + 2 * row * columns, columns,
                                             &from(first + row, i, 0), 2 * from.rows, together,
                                             coefficients, 2L * columns);
      coefficients += 2L * together * columns;
    }
  }
}

/// out = basis coefficients, plus what `out` held if `adds`. The coefficients are as from
/// scaled_coefficients().
template <class Real, class P>
void combine_in_bands(const PackPieces<P>& out, const PackPieces<P>& basis,
                      const std::vector<Real>& coefficients, bool adds) {
  const int columns = out.columns();
  const long all_rows = out.head.rows;
  const double cycles = static_cast<double>(all_rows) * static_cast<double>(coefficients.size());
  const long teams = teams_for(all_rows, cycles);
  const long rows = band_rows<P>(all_rows, teams, columns);
  // One column is stored as a band is, and cannot be a part of the basis if it is added to.
  const bool is_its_own_band = columns == 1 && adds;
  const auto scratch = memory::borrow_scratch(
      "overlap::combine::band", is_its_own_band ? 0 : teams * rows * columns * 2 * sizeof(P));
  P* const bands = static_cast<P*>(scratch.get());
  const Real* const c = coefficients.data();
  for_each_team(
      "overlap::combine", teams, cycles, KOKKOS_LAMBDA(const Team& team) {
        const long end = all_rows * (team.league_rank() + 1) / teams;
        for (long first = all_rows * team.league_rank() / teams; first < end; first += rows) {
          const long count = end - first < rows ? end - first : rows;
          if (is_its_own_band) {
            add_to_band(&out(first, 0, 0), 1, basis, first, count, c);
            continue;
          }
          P* const band = bands + 2 * rows * columns * team.league_rank();
          for (int j = 0; j < columns; ++j) {
            const P* const old = &out(first, j, 0);
            for (long row = 0; row < count; ++row) {
              band[2 * (row * columns + j)] = adds ? old[2 * row] : P{};
              band[2 * (row * columns + j) + 1] = adds ? old[2 * row + 1] : P{};
            }
          }
          add_to_band(band, columns, basis, first, count, c);
          for (int j = 0; j < columns; ++j) {
            P* const to = &out(first, j, 0);
            for (long row = 0; row < count; ++row) {
              to[2 * row] = band[2 * (row * columns + j)];
              to[2 * row + 1] = band[2 * (row * columns + j) + 1];
            }
          }
        }
      });
}

}  // namespace overlap::detail

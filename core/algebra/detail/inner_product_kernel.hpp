#pragma once

#include <climits>
#include <vector>

#include <overlap/core/algebra/detail/pack_matrix.hpp>
#include <overlap/core/algebra/matrix.hpp>

// a^dagger b. A BLAS would give all of so small a result to one team, and knows nothing of packs.
namespace overlap::detail {

/// Where the tiles of some columns of `a` ask the cache for the next ones: each for its share.
struct NextColumns {
  const char* start = nullptr;
  long bytes_a_row = 0;
};

/// Adds the products of A columns from `i` and B columns from `j` over `count` rows to `sums`,
/// which the first rows set. A tile that overhangs repeats the last column.
template <int A, int B, class P>
OVERLAP_INLINE void add_tile_of_products(const Team& team, const TeamSums<2 * A * B>& team_sums,
                                         double* sums, const PackMatrix<P>& a, long a_row, int i,
                                         const PackMatrix<P>& b, long b_row, int j, long count,
                                         bool is_first, NextColumns next) {
  P re[A][B] = {};
  P im[A][B] = {};
  for (long row = team.team_rank(); row < count; row += team.team_size()) {
    OVERLAP_UNROLL
    for (int p = 0; p < A; ++p) {
      const int left = i + p < a.columns ? i + p : i;
      if constexpr (!site_fastest && B > 1)
        __builtin_prefetch(next.start + row * next.bytes_a_row +
                           2 * sizeof(P) * a.rows * (left - i));
      const P a_re = a(a_row + row, left, 0);
      const P a_im = a(a_row + row, left, 1);
      OVERLAP_UNROLL
      for (int q = 0; q < B; ++q) {
        const int right = j + q < b.columns ? j + q : j;
        re[p][q] += a_re * b(b_row + row, right, 0);
        im[p][q] += a_re * b(b_row + row, right, 1);
        re[p][q] += a_im * b(b_row + row, right, 1);
        im[p][q] -= a_im * b(b_row + row, right, 0);
      }
    }
  }
  double own[2 * A * B];
  OVERLAP_UNROLL
  for (int k = 0; k < A * B; ++k) {
    own[2 * k] = sum_of_lanes(re[k % A][k / A]);
    own[2 * k + 1] = sum_of_lanes(im[k % A][k / A]);
  }
  team_sums.add_up(team, own, [&](int k, double sum) {
    const int left = i + k / 2 % A;
    const int right = j + k / 2 / A;
    if (left >= a.columns || right >= b.columns) return;
    double& entry = sums[2 * (long{right} * a.columns + left) + k % 2];
    entry = is_first ? sum : entry + sum;
  });
}

/// Leaves in the first team's sums those of all. A team takes each entry.
inline void add_up_teams(double* sums, long teams, long entries) {
  for_each_team(
      "overlap::inner_products::total", entries, static_cast<double>(teams * entries),
      KOKKOS_LAMBDA(const Team& team) {
        double* const entry = sums + team.league_rank();
        double own = 0;
        for (long number = team.team_rank(); number < teams; number += team.team_size())
          own += entry[number * entries];
        const double sum = sum_over_team(team, own);
        if (team.team_rank() == 0) *entry = sum;
      });
}

/// This rank's share, for a few columns of b, in tiles of A x B.
template <int A, int B, class P>
Matrix local_inner_products(const PackMatrix<P>& a, const PackMatrix<P>& b) {
  if (a.rows == 0) return {a.columns, b.columns};
  const long entries = 2L * a.columns * b.columns;
  const double cycles = static_cast<double>(a.rows) * static_cast<double>(entries);
  const long teams = std::min(teams_for(a.rows, cycles), most_teams_for(a.rows, 2 * entries));
  // Columns often lie a power of two apart, and would then evict each other from the cache.
  const bool copies = !site_fastest && b.columns > B && a.columns > A;
  // Columns of `a` that several tiles read stay in the first cache, with those that come next.
  constexpr long in_first_cache = B > 1 ? 4096 / (2 * sizeof(P)) : LONG_MAX;
  const long band =
      site_fastest ? a.rows
                   : std::min(in_first_cache, band_rows<P>(a.rows, teams, copies ? b.columns : 1));
  const long tiles = (b.columns + B - 1) / B;
  const long share = (2 * static_cast<long>(sizeof(P)) + tiles - 1) / tiles;
  const std::size_t band_bytes = copies ? teams * band * b.columns * 2 * sizeof(P) : 0;
  const auto scratch = memory::borrow_scratch("overlap::inner_products",
                                              band_bytes + teams * entries * sizeof(double));
  const PackMatrix<P> bands{static_cast<P*>(scratch.get()), band, b.columns};
  double* const sums = static_cast<double*>(scratch.get()) + band_bytes / sizeof(double);
  for_each_team(
      "overlap::inner_products", teams, cycles,
      KOKKOS_LAMBDA(const Team& team) {
        const long number = team.league_rank();
        const TeamSums<2 * A * B> team_sums(team);
        const PackMatrix<P> right = copies ? bands.shifted(number) : b;
        const long start = a.rows * number / teams;
        const long end = a.rows * (number + 1) / teams;
        for (long first = start; first < end; first += band) {
          const long count = end - first < band ? end - first : band;
          for (int j = 0; copies && j < b.columns; ++j) {
            for (long k = 0; k < 2 * count; ++k) (&right(0, j, 0))[k] = (&b(first, j, 0))[k];
          }
          for (int i = 0; i < a.columns; i += A) {
            NextColumns next{reinterpret_cast<const char*>(
                                 i + A < a.columns ? &a(first, i + A, 0) : &a(first + count, 0, 0)),
                             share};
            for (int j = 0; j < b.columns; j += B, next.start += count * share) {
              add_tile_of_products<A, B>(team, team_sums, sums + number * entries, a, first, i,
                                         right, copies ? 0 : first, j, count, first == start, next);
            }
          }
        }
      },
      TeamSums<2 * A * B>::shared_bytes);
  if (teams > 1) add_up_teams(sums, teams, entries);
  Matrix result(a.columns, b.columns);
  memory::download(&result(0, 0), sums, entries * sizeof(double));
  return result;
}

/// The tiles fill the registers.
template <class P>
Matrix local_inner_products(const PackMatrix<P>& a, const PackMatrix<P>& b) {
  if (b.columns == 1) return local_inner_products<4, 1>(a, b);
  return local_inner_products<vector_registers / 8, 2>(a, b);
}

}  // namespace overlap::detail

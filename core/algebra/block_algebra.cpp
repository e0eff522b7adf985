#include <algorithm>
#include <vector>

#include <Kokkos_Core.hpp>
// Kokkos Kernels 3.4 needs its headers in this order.
#include <KokkosBatched_Vector.hpp>
// clang-format off
#include <KokkosBatched_Gemm_Decl.hpp>
#include <KokkosBatched_Gemm_Team_Impl.hpp>
// clang-format on

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/ranks.hpp>

// Each team multiplies a cache-sized band of rows with Kokkos Kernels' batched GEMM, on SIMD
// values. Its plain GEMM would give a whole a^dagger b to one team, as the result is so small.
namespace overlap {
namespace detail {

using Teams = Kokkos::TeamPolicy<>;
using Team = Teams::member_type;

template <int Lanes>
using Simd = std::conditional_t<Lanes == 1, double,
                                KokkosBatched::Vector<KokkosBatched::SIMD<double>, Lanes>>;

template <class Value>
using Strided = Kokkos::View<Value**, Kokkos::LayoutStride, Kokkos::DefaultExecutionSpace,
                             Kokkos::MemoryUnmanaged>;

/// A complex matrix of SIMD values, seen as a real and an imaginary one.
template <class Value>
struct SplitMatrix {
  Value* data;
  long rows, columns;

  KOKKOS_INLINE_FUNCTION Strided<Value> band(int part, long first, long count) const {
    const long step = site_fastest ? 1 : 2;
    return Strided<Value>(data + first * step + part * (site_fastest ? rows : 1),
                          Kokkos::LayoutStride(count, step, columns, 2 * rows));
  }
  KOKKOS_INLINE_FUNCTION Strided<Value> whole(int part) const { return band(part, 0, rows); }

  static SplitMatrix of(const Field& field) {
    const std::size_t rows =
        field.space().stored() * sizeof(double) / sizeof(Value);  // NOLINT(bugprone-sizeof-*)
    return {reinterpret_cast<Value*>(field.data()), static_cast<long>(rows), field.columns()};
  }
};

template <class Transposition, class Value>
KOKKOS_INLINE_FUNCTION void add_gemm(const Team& team, double factor, const Strided<Value>& a,
                                     const Strided<Value>& b, const Strided<Value>& c) {
  using namespace KokkosBatched;
  TeamGemm<Team, Transposition, Trans::NoTranspose, Algo::Gemm::Blocked>::invoke(team, factor, a, b,
                                                                                 1.0, c);
  team.team_barrier();
}

/// On a CPU, a band of a few dozen vectors stays in cache for its four real products. On a GPU it
/// gives each thread of a team a row.
constexpr long band_rows = site_fastest ? 256 : 32;

/// Where a part of an entry lies in a small SplitMatrix, in SIMD values.
inline std::size_t split_position(long rows, long row, long column, long part) {
  return 2 * rows * column + (site_fastest ? part * rows + row : 2 * row + part);
}

template <int Lanes>
Matrix local_inner_products(const Field& a_field, const Field& b_field) {
  using Value = Simd<Lanes>;
  using Block = SplitMatrix<Value>;
  const Block a = Block::of(a_field);
  const Block b = Block::of(b_field);
  // Each team has partial sums of its own, which the host adds up, so there must not be too many.
  const long teams = std::min<long>(
      {Kokkos::DefaultExecutionSpace().concurrency(), 256, (a.rows + band_rows - 1) / band_rows});
  const long entries = 2 * a.columns * b.columns;
  const memory::Buffer<double> partial("overlap::inner_products::partial", teams * entries * Lanes);
  auto* const sums = reinterpret_cast<Value*>(partial.data());
  Kokkos::parallel_for(
      "overlap::inner_products", Teams(static_cast<int>(teams), Kokkos::AUTO),
      KOKKOS_LAMBDA(const Team& team) {
        using Transpose = KokkosBatched::Trans::Transpose;
        const Block c{sums + team.league_rank() * entries, a.columns, b.columns};
        const long end = a.rows * (team.league_rank() + 1) / teams;
        for (long first = a.rows * team.league_rank() / teams; first < end; first += band_rows) {
          const long count = end - first < band_rows ? end - first : band_rows;
          for (int term = 0; term < 4; ++term) {
            const int i = term / 2;
            const int j = term % 2;
            add_gemm<Transpose>(team, i > j ? -1 : 1, a.band(i, first, count),
                                b.band(j, first, count), c.whole(i != j));
          }
        }
      });
  const std::vector<double> values = partial.on_host();
  Matrix result(a_field.columns(), b_field.columns());
  for (int j = 0; j < result.columns(); ++j) {
    for (int i = 0; i < result.rows(); ++i) {
      for (long share = 0; share < teams * Lanes; ++share) {
        const double* own = values.data() + share / Lanes * entries * Lanes + share % Lanes;
        result(i, j) += Complex(own[split_position(a.columns, i, j, 0) * Lanes],
                                own[split_position(a.columns, i, j, 1) * Lanes]);
      }
    }
  }
  return result;
}

template <int Lanes>
void add_products(const Field& out_field, const Field& basis_field, const Matrix& coefficients,
                  double factor) {
  using Value = Simd<Lanes>;
  using Block = SplitMatrix<Value>;
  const Block out = Block::of(out_field);
  const Block basis = Block::of(basis_field);
  std::vector<double> spread(2 * basis.columns * out.columns * Lanes);
  for (int j = 0; j < out.columns; ++j) {
    for (int i = 0; i < basis.columns; ++i) {
      std::fill_n(&spread[split_position(basis.columns, i, j, 0) * Lanes], Lanes,
                  coefficients(i, j).real());
      std::fill_n(&spread[split_position(basis.columns, i, j, 1) * Lanes], Lanes,
                  coefficients(i, j).imag());
    }
  }
  const memory::Buffer<double> on_device("overlap::combine::coefficients", spread);
  const Block c{reinterpret_cast<Value*>(on_device.data()), basis.columns, out.columns};
  const auto bands = static_cast<int>((out.rows + band_rows - 1) / band_rows);
  Kokkos::parallel_for(
      "overlap::combine", Teams(bands, Kokkos::AUTO), KOKKOS_LAMBDA(const Team& team) {
        using Plain = KokkosBatched::Trans::NoTranspose;
        const long first = team.league_rank() * band_rows;
        const long count = out.rows - first < band_rows ? out.rows - first : band_rows;
        for (int term = 0; term < 4; ++term) {
          const int i = term / 2;
          const int j = term % 2;
          add_gemm<Plain>(team, term == 3 ? -factor : factor, basis.band(i, first, count),
                          c.whole(j), out.band(i != j, first, count));
        }
      });
  Kokkos::fence();
}

template <class Action>
auto with_lanes_of(const Field& field, const Action& action) {
  if (field.space().width() == full_lanes) return action(std::integral_constant<int, full_lanes>());
  if (field.space().width() == 1) return action(std::integral_constant<int, 1>());
  return action(std::integral_constant<int, (full_lanes + 1) / 2>());
}

/// Kokkos Kernels' GEMM indexes with int. The upper limit keeps the small matrices small.
inline int columns_per_product(const Field& field) {
  return static_cast<int>(std::clamp<std::size_t>(
      (std::size_t{1} << 30U) * field.space().width() / std::max<std::size_t>(field.reals(), 1), 1,
      4096));
}

inline void check_block_lanes(const ShapeCheck& check, const Argument& x) {
  const int lanes = x.space.width();
  if (site_fastest || lanes == 1 || lanes == full_lanes || 2 * lanes == full_lanes) return;
  check.refuse(std::string(x.name) + " has " + std::to_string(lanes) +
               " lanes, for which this build has no kernel; 1 always works");
}

inline void check_combination(const ShapeCheck& check, const Field& out, const Field& basis,
                              const Matrix& coefficients) {
  if (basis.columns() == 0 || out.columns() == 0) return;
  check.in_space({"out", out}, basis.space()).apart({"out", out}, {"basis", basis});
  check_block_lanes(check, {"out", out});
  if (coefficients.rows() == basis.columns() && coefficients.columns() >= out.columns()) return;
  check.refuse("coefficients must be " + std::to_string(basis.columns()) + " x " +
               std::to_string(out.columns()) + ", but is " + std::to_string(coefficients.rows()) +
               " x " + std::to_string(coefficients.columns()));
}

}  // namespace detail

Matrix inner_products(const Field& a, const Field& b) {
  Matrix result(a.columns(), b.columns());
  if (a.columns() == 0 || b.columns() == 0) return result;
  detail::check_block_lanes(detail::ShapeCheck("inner_products").in_space({"b", b}, a.space()),
                            {"a", a});
  const int most = detail::columns_per_product(a);
  const int group = std::min(most, 8);  // keeps the partial sums in cache
  for (int i = 0; i < a.columns(); i += most) {
    for (int j = 0; j < b.columns(); j += group) {
      const Matrix part = detail::with_lanes_of(a, [&](auto lanes) {
        return detail::local_inner_products<decltype(lanes)::value>(
            a.slice(i, std::min(most, a.columns() - i)),
            b.slice(j, std::min(group, b.columns() - j)));
      });
      for (int k = 0; k < part.columns(); ++k)
        std::copy_n(&part(0, k), part.rows(), &result(i, j + k));
    }
  }
  ranks::sum(reinterpret_cast<double*>(&result(0, 0)), std::size_t{2} * a.columns() * b.columns());
  return result;
}

void add_combinations(const Field& out, const Field& basis, const Matrix& coefficients,
                      double factor) {
  detail::check_combination(detail::ShapeCheck("add_combinations"), out, basis, coefficients);
  const int most = detail::columns_per_product(out);
  const int group = std::min(most, 16);  // keeps the coefficients, spread over all lanes, in cache
  for (int i = 0; i < basis.columns(); i += most) {
    for (int j = 0; j < out.columns(); j += group) {
      Matrix part(std::min(most, basis.columns() - i), std::min(group, out.columns() - j));
      for (int k = 0; k < part.columns(); ++k)
        std::copy_n(&coefficients(i, j + k), part.rows(), &part(0, k));
      detail::with_lanes_of(out, [&](auto lanes) {
        detail::add_products<decltype(lanes)::value>(out.slice(j, part.columns()),
                                                     basis.slice(i, part.rows()), part, factor);
      });
    }
  }
}

void combine(const Field& out, const Field& basis, const Matrix& coefficients) {
  detail::check_combination(detail::ShapeCheck("combine"), out, basis, coefficients);
  set_zero(out);
  add_combinations(out, basis, coefficients);
}

bool orthonormalise(const Field& v, const Field& basis) {
  detail::ShapeCheck("orthonormalise")
      .has_columns({"v", v}, 1)
      .in_space({"basis", basis}, v.space())
      .apart({"v", v}, {"basis", basis});
  const auto length = [&] { return std::sqrt(inner_products(v, v)(0, 0).real()); };
  const double original = length();
  double before = original;
  // Gram-Schmidt is repeated until a round keeps about 1 / sqrt 2 of the length, which is the usual
  // test that it has cancelled little. At 1e-14, some tens of roundoffs, nothing of v is left.
  while (before > 1e-14 * original) {
    add_combinations(v, basis, inner_products(basis, v), -1);
    const double after = length();
    if (after > 0.7 * before) {
      scale(v, 1 / after);
      return true;
    }
    before = after;
  }
  return false;
}

}  // namespace overlap

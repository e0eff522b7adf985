#include <algorithm>
#include <limits>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/combination_kernel.hpp>
#include <overlap/core/algebra/detail/gemm.hpp>
#include <overlap/core/algebra/detail/inner_product_kernel.hpp>
#include <overlap/core/algebra/detail/row_combination_kernel.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace detail {

/// Calls `action` with a pack of the field's width.
template <class Real, class Action>
auto with_pack_of(const ShapeCheck& check, const char* name, const BasicField<Real>& field,
                  const Action& action) {
  constexpr int full = lanes_for<Real>;
  const int width = site_fastest ? 1 : field.space().width();
  if (width == full) return action(Pack<Real, full>{});
  if (2 * width == full) return action(Pack<Real, (full + 1) / 2>{});
  if (width != 1) {
    check.refuse(std::string(name) + " has " + std::to_string(width) +
                 " lanes, for which this build has no kernel; 1 always works");
  }
  return action(Real{});
}

template <class Real>
Matrix own_inner_products(const BasicField<Real>& a, const BasicField<Real>& b) {
  Matrix result(a.columns(), b.columns());
  if (a.columns() == 0 || b.columns() == 0) return result;
  const ShapeCheck check("inner_products");
  check.in_space({"b", b}, a.space());
  const PartRegion region(Part::algebra, a.bytes() + (a.data() == b.data() ? 0 : b.bytes()));
  constexpr int group = 32;  // a band of so many columns fits in the second cache
  const bool by_gemm = suits_gemm(a.space().stored(), a.columns(), b.columns());
  if (by_gemm) result = gemm_inner_products(a, b);
  for (int j = 0; j < b.columns() && !by_gemm; j += group) {
    const Matrix part = with_pack_of(check, "a", a, [&](auto pack) {
      using Packs = PackMatrix<decltype(pack)>;
      return local_inner_products(Packs::of(a),
                                  Packs::of(b.slice(j, std::min(group, b.columns() - j))));
    });
    std::copy_n(&part(0, 0), std::size_t{1} * part.rows() * part.columns(), &result(0, j));
  }
  return result;
}
template Matrix own_inner_products(const Field&, const Field&);

template <class Real>
Matrix all_inner_products(const BasicField<Real>& a, const BasicField<Real>& b) {
  Matrix result = own_inner_products(a, b);
  if (a.columns() > 0 && b.columns() > 0)
    ranks::sum(reinterpret_cast<double*>(&result(0, 0)),
               std::size_t{2} * a.columns() * b.columns());
  return result;
}

template <class Real>
void checked_combination(const ShapeCheck& check, const SplitBlock<Real>& out,
                         const SplitBlock<Real>& basis, const Matrix& coefficients, double factor,
                         bool adds) {
  if (out.columns() == 0 || basis.columns() == 0) return;
  check.in_space(Argument("out", out.head), basis.space());
  if (coefficients.rows() != basis.columns() || coefficients.columns() < out.columns()) {
    check.refuse("coefficients must be " + std::to_string(basis.columns()) + " x " +
                 std::to_string(out.columns()) + ", but is " + std::to_string(coefficients.rows()) +
                 " x " + std::to_string(coefficients.columns()));
  }
  const PartRegion region(Part::algebra, basis.bytes() + (adds ? 2 : 1) * out.bytes());
  if (basis.head.columns() > 0 && out.head.columns() > 0 &&
      suits_gemm(basis.space().stored(), basis.columns(), out.columns()))
    return gemm_combination(out, basis, coefficients, factor, adds);
  with_pack_of(check, "out", out.head, [&](auto pack) {
    using P = decltype(pack);
    using Packs = PackMatrix<P>;
    const PackPieces<P> to{Packs::of(out.head), Packs::of(out.tail)};
    const PackPieces<P> from{Packs::of(basis.head), Packs::of(basis.tail)};
    const std::vector<Real> scaled = scaled_coefficients<Real>(coefficients, out.columns(), factor);
    if constexpr (site_fastest) {
      combine_by_rows(to, from, scaled, adds);
    } else {
      combine_in_bands(to, from, scaled, adds);
    }
  });
}

template <class Real>
void combine_apart(const char* function, const BasicField<Real>& out, const BasicField<Real>& basis,
                   const Matrix& coefficients, double factor, bool adds) {
  if (!adds && basis.columns() == 0) set_zero(out);
  checked_combination<Real>(ShapeCheck(function).apart({"out", out}, {"basis", basis}), {out, {}},
                            {basis, {}}, coefficients, factor, adds);
}

template <class Real>
Matrix inner_products_split(const SplitBlock<Real>& a, const BasicField<Real>& b) {
  Matrix products = all_inner_products(a.head, b).corner(a.columns(), b.columns());
  const Matrix in_tail = all_inner_products(a.tail, b);
  for (int j = 0; j < b.columns(); ++j) {
    for (int i = 0; i < in_tail.rows(); ++i) products(a.head.columns() + i, j) = in_tail(i, j);
  }
  return products;
}

template <class Real>
Matrix project_out(const BasicField<Real>& x, const SplitBlock<Real>& basis) {
  Matrix parts = inner_products_split(basis, x);
  checked_combination<Real>(ShapeCheck("project_out"), {x, {}}, basis, parts, -1, true);
  return parts;
}

template <class Real>
void rotate_split(const SplitBlock<Real>& basis, const Matrix& coefficients) {
  checked_combination(ShapeCheck("rotate"), basis.slice(0, coefficients.columns()), basis,
                      coefficients, 1, false);
}

template <class Real>
bool orthonormalise_split(const BasicField<Real>& v, const SplitBlock<Real>& basis) {
  ShapeCheck("orthonormalise")
      .has_columns({"v", v}, 1)
      .in_space(Argument("basis", basis.head), v.space())
      .apart({"v", v}, Argument("basis", basis.head));
  const auto length = [&] { return std::sqrt(inner_products(v, v)(0, 0).real()); };
  const double original = length();
  double before = original;
  // Gram-Schmidt is repeated until a round keeps about 1 / sqrt 2 of the length, which is the usual
  // test that it has cancelled little. At some tens of roundoffs, nothing of v is left.
  while (before > 45 * std::numeric_limits<Real>::epsilon() * original) {
    project_out(v, basis);
    const double after = length();
    if (after > 0.7 * before) {
      scale(v, 1 / after);
      return true;
    }
    before = after;
  }
  return false;
}

template Matrix inner_products_split(const SplitBlock<double>&, const Field&);
template Matrix project_out(const Field&, const SplitBlock<double>&);
template Matrix project_out(const SingleField&, const SplitBlock<float>&);
template void rotate_split(const SplitBlock<double>&, const Matrix&);
template void rotate_split(const SplitBlock<float>&, const Matrix&);
template bool orthonormalise_split(const Field&, const SplitBlock<double>&);
template bool orthonormalise_split(const SingleField&, const SplitBlock<float>&);

}  // namespace detail

Matrix inner_products(const Field& a, const Field& b) { return detail::all_inner_products(a, b); }
Matrix inner_products(const SingleField& a, const SingleField& b) {
  return detail::all_inner_products(a, b);
}

void add_combinations(const Field& out, const Field& basis, const Matrix& coefficients,
                      double factor) {
  detail::combine_apart("add_combinations", out, basis, coefficients, factor, true);
}
void add_combinations(const SingleField& out, const SingleField& basis, const Matrix& coefficients,
                      double factor) {
  detail::combine_apart("add_combinations", out, basis, coefficients, factor, true);
}

void combine(const Field& out, const Field& basis, const Matrix& coefficients) {
  detail::combine_apart("combine", out, basis, coefficients, 1, false);
}
void combine(const SingleField& out, const SingleField& basis, const Matrix& coefficients) {
  detail::combine_apart("combine", out, basis, coefficients, 1, false);
}

void rotate(const Field& basis, const Matrix& coefficients) {
  detail::rotate_split<double>({basis, {}}, coefficients);
}

bool orthonormalise(const Field& v, const Field& basis) {
  return detail::orthonormalise_split<double>(v, {basis, {}});
}

}  // namespace overlap

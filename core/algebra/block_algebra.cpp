#include <algorithm>
#include <limits>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/combination_kernel.hpp>
#include <overlap/core/algebra/detail/inner_product_kernel.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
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
Matrix all_inner_products(const BasicField<Real>& a, const BasicField<Real>& b) {
  Matrix result(a.columns(), b.columns());
  if (a.columns() == 0 || b.columns() == 0) return result;
  const ShapeCheck check("inner_products");
  check.in_space({"b", b}, a.space());
  constexpr int group = 32;  // a band of so many columns fits in the second cache
  for (int j = 0; j < b.columns(); j += group) {
    const Matrix part = with_pack_of(check, "a", a, [&](auto pack) {
      using Packs = PackMatrix<decltype(pack)>;
      return local_inner_products(Packs::of(a),
                                  Packs::of(b.slice(j, std::min(group, b.columns() - j))));
    });
    std::copy_n(&part(0, 0), std::size_t{1} * part.rows() * part.columns(), &result(0, j));
  }
  ranks::sum(reinterpret_cast<double*>(&result(0, 0)), std::size_t{2} * a.columns() * b.columns());
  return result;
}

template <class Real>
void checked_combination(const ShapeCheck& check, const BasicField<Real>& out,
                         const BasicField<Real>& basis, const Matrix& coefficients, double factor,
                         bool adds) {
  if (out.columns() == 0) return;
  if (basis.columns() == 0) return adds ? void() : set_zero(out);
  check.in_space({"out", out}, basis.space());
  if (coefficients.rows() != basis.columns() || coefficients.columns() < out.columns()) {
    check.refuse("coefficients must be " + std::to_string(basis.columns()) + " x " +
                 std::to_string(out.columns()) + ", but is " + std::to_string(coefficients.rows()) +
                 " x " + std::to_string(coefficients.columns()));
  }
  with_pack_of(check, "out", out, [&](auto pack) {
    using Packs = PackMatrix<decltype(pack)>;
    combine_in_bands<Real>(Packs::of(out), Packs::of(basis), coefficients, factor, adds);
  });
}

template <class Real>
void combine_apart(const char* function, const BasicField<Real>& out, const BasicField<Real>& basis,
                   const Matrix& coefficients, double factor, bool adds) {
  checked_combination(ShapeCheck(function).apart({"out", out}, {"basis", basis}), out, basis,
                      coefficients, factor, adds);
}

template <class Real>
void rotate_columns(const BasicField<Real>& basis, const Matrix& coefficients) {
  checked_combination(ShapeCheck("rotate"), basis.slice(0, coefficients.columns()), basis,
                      coefficients, 1, false);
}

template <class Real>
bool gram_schmidt(const BasicField<Real>& v, const BasicField<Real>& basis) {
  ShapeCheck("orthonormalise")
      .has_columns({"v", v}, 1)
      .in_space({"basis", basis}, v.space())
      .apart({"v", v}, {"basis", basis});
  const auto length = [&] { return std::sqrt(inner_products(v, v)(0, 0).real()); };
  const double original = length();
  double before = original;
  // Gram-Schmidt is repeated until a round keeps about 1 / sqrt 2 of the length, which is the usual
  // test that it has cancelled little. At some tens of roundoffs, nothing of v is left.
  while (before > 45 * std::numeric_limits<Real>::epsilon() * original) {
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
  detail::rotate_columns(basis, coefficients);
}
void rotate(const SingleField& basis, const Matrix& coefficients) {
  detail::rotate_columns(basis, coefficients);
}

bool orthonormalise(const Field& v, const Field& basis) { return detail::gram_schmidt(v, basis); }
bool orthonormalise(const SingleField& v, const SingleField& basis) {
  return detail::gram_schmidt(v, basis);
}

}  // namespace overlap

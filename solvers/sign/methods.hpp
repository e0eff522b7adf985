#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// The table of sign methods. docs/extending.md shows how to add one.
namespace overlap {

/// The numbers of these are released, so a new one goes at the end.
enum class Method : std::uint8_t {
  single_pass,
  single_pass_lean,
  two_pass,
  lanczos,
  chebyshev,
  newton,
  dense,
  automatic
};

namespace detail {

struct SignProblem;
class StoppingRule;

/// An iterative method sets y = f(H) b, and asks `stop` before each step whether to go on.
using IterativeSign = void(const Field& y, const SignProblem& problem, StoppingRule& stop);
/// A dense method makes the matrix sign(H) from the matrix H, once. `range` holds |H|.
using DenseSign = Matrix(Matrix h, Interval range);

IterativeSign single_pass, two_pass, chebyshev;
DenseSign sign_by_newton, sign_by_diagonalisation;

/// Where a method's rational function f comes from.
enum class Poles : std::uint8_t {
  none,
  chosen,     ///< SignSettings::approximation and SignSettings::poles
  quadrature  ///< so many that f is the sign function to rounding
};

/// A method that gathers H^-1 y and applies H last magnifies the rounding of each addition.
enum class Gathers : std::uint8_t { result, solutions };

/// Without the result.
struct WorkVectors {
  int fixed, for_each_pole;
  int with(int poles) const { return fixed + for_each_pole * poles; }
};

struct MethodTraits {
  Method method;
  const char* name;
  Poles poles;
  Gathers gathers;
  WorkVectors vectors;
  IterativeSign* iterative;
  DenseSign* dense;
};

// Lanczos' T^-1/2 e_1 is what the weights of two-pass come to when f is exact. `auto` gives way to
// another row when a plan is made; its own holds the least memory that it could take.
// clang-format off
inline constexpr std::array sign_methods{
  MethodTraits{Method::single_pass,      "single-pass",      Poles::chosen,     Gathers::solutions, {1, 2}, single_pass, nullptr},
  MethodTraits{Method::single_pass_lean, "single-pass-lean", Poles::chosen,     Gathers::solutions, {2, 1}, single_pass, nullptr},
  MethodTraits{Method::two_pass,         "two-pass",         Poles::chosen,     Gathers::result,    {2, 0}, two_pass,    nullptr},
  MethodTraits{Method::lanczos,          "lanczos",          Poles::quadrature, Gathers::result,    {2, 0}, two_pass,    nullptr},
  MethodTraits{Method::chebyshev,        "chebyshev",        Poles::quadrature, Gathers::result,    {2, 0}, chebyshev,   nullptr},
  MethodTraits{Method::newton,           "newton",           Poles::none,       Gathers::result,    {1, 0}, nullptr,     sign_by_newton},
  MethodTraits{Method::dense,            "dense",            Poles::none,       Gathers::result,    {1, 0}, nullptr,     sign_by_diagonalisation},
  MethodTraits{Method::automatic,        "auto",             Poles::none,       Gathers::result,    {2, 0}, nullptr,     nullptr},
};
// clang-format on

/// Throws InputError for a number that is no Method.
const MethodTraits& traits_of(Method method);

}  // namespace detail

/// The names that an input uses, by the number of the Method.
inline constexpr auto method_names = [] {
  std::array<const char*, detail::sign_methods.size()> names{};
  for (const detail::MethodTraits& row : detail::sign_methods)
    names[static_cast<std::size_t>(row.method)] = row.name;
  return names;
}();

/// Throws std::out_of_range for a number that is no Method.
inline const char* name_of(Method method) {
  return method_names.at(static_cast<std::size_t>(method));
}

}  // namespace overlap

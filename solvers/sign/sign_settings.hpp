#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace overlap {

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
inline constexpr std::array method_names{"single-pass", "single-pass-lean", "two-pass", "lanczos",
                                         "chebyshev",   "newton",           "dense",    "auto"};
inline const char* name_of(Method method) {
  return method_names.at(static_cast<std::size_t>(method));
}

enum class Approximation : std::uint8_t { polar, zolotarev, zolotarev_inside };
enum class Stop : std::uint8_t { error, residual };
enum class Precision : std::uint8_t { full, mixed };

/// The most rows that `newton` and `dense` take on.
constexpr int dense_row_limit = 6144;
constexpr int pole_limit = 100000;
constexpr int zolotarev_pole_limit = 4096;

/// The keys under `sign` in an input file; docs/input.md explains them.
struct SignSettings {
  Method method = Method::two_pass;
  Approximation approximation = Approximation::zolotarev_inside;
  int poles = 0;     ///< 0: the fewest that meet the tolerance
  double scale = 0;  ///< of the polar approximation; 0: the best
  double tolerance = 1e-10;
  Stop stop = Stop::error;
  int max_iterations = 100000;
  bool drop_converged = true;
  int deflate = 0;
  Precision precision = Precision::full;
  double memory = HUGE_VAL;  ///< bytes on each rank for work space, one result and deflated modes
};

}  // namespace overlap

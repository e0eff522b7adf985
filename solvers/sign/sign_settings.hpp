#pragma once

#include <cmath>
#include <cstdint>

#include <overlap/solvers/eigen/spectral_sample.hpp>
#include <overlap/solvers/sign/methods.hpp>

namespace overlap {

enum class Approximation : std::uint8_t { polar, zolotarev, zolotarev_inside };
enum class Stop : std::uint8_t { error, residual };
enum class Precision : std::uint8_t { full, mixed };

/// The most rows that a dense method takes on. Its matrices then fill 2.4 GB of the host's memory.
constexpr int dense_row_limit = 6144;
/// Enough for the scaled polar approximation to reach 1e-10 at lambda_max / lambda_min = 1e8.
constexpr int pole_limit = 100000;
/// Far more than rounding makes useful; the time to find the weights grows as its square.
constexpr int zolotarev_pole_limit = 4096;

/// Far more sources at once than any machine gains from.
constexpr int block_limit = 4096;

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
  double memory =
      HUGE_VAL;     ///< bytes on each rank for the set-up, and for what sign_vectors() counts
  int block = 1;    ///< the most sources at once, each with its work space; 0: as H likes best
  int sources = 0;  ///< the most that apply() will get, which no block need exceed; 0: not known
  /// Of |H|, if it is known. The set-up is then skipped, and each solve tests the range instead.
  Interval range{};
  /// Whether the set-up replaces `deflate` by the number of modes that makes `workload` cheapest.
  bool chooses_deflation = false;
  /// About how many sign functions of this tolerance the plan will apply. The set-up spends the
  /// more on a narrow range, the more they are.
  double workload = 10;
  /// How often the range that the set-up finds may miss an eigenvalue. It has no key.
  double chance_of_wrong_range = chance_of_a_miss;

  bool has_range() const { return range.low != 0 || range.high != 0; }
};

/// The memory that a plan takes on an H of `rows` rows, in double-precision vectors: its work
/// space, one result and the deflated modes. What is still left to choose counts as the least that
/// it can be, and so a block as one source, to which a plan shrinks it if it must. Allocates
/// nothing. Throws InputError for a number that is no Method.
double sign_vectors(const SignSettings& settings, double rows);

/// The vectors that settings.memory holds, on an H of `rows` rows. Throws nothing.
double vectors_in_memory(const SignSettings& settings, double rows);

/// Refuses settings that cannot work on an H of `rows` rows over all ranks, whatever its spectrum.
/// Allocates nothing. Throws InputError.
void check_sign_settings(const SignSettings& settings, double rows);

}  // namespace overlap

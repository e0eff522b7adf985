#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/detail/solver/deflation.hpp>
#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>

namespace overlap::detail {

// An eigenvalue below 1e-8 is beyond the search, and so counts as zero.
double accuracy_of_modes(double mass) { return std::clamp(0.01 * mass * mass, 1e-8, 1e-5); }

int deflate_low_modes(SolverParts& parts, const SolverSettings& settings, double lightest,
                      int wanted, double held) {
  const auto fits = [&](int modes) {
    return modes <= parts.h.rows() &&
           vectors_of_mode_search(modes) + held <= parts.room_for_search() + 1e-6;
  };
  const bool is_tiny = lightest < tiny_singular_value && parts.low.size() == 0;
  int count = std::max(wanted, is_tiny && (lightest == 0 || fits(1)) ? 1 : 0);
  if (count == 0) return 0;

  parts.free_rough();
  const double accuracy = accuracy_of_modes(lightest);
  parts.tighten(accuracy / spectrum_over_sign_tolerance, vectors_of_mode_search(count) + held);
  const OverlapOperator& d = parts.sign.finest();
  const long calls = d.sign_calls();
  const double tolerance =
      std::clamp(spectrum_over_sign_tolerance * d.sign().settings().tolerance, accuracy, 0.5);
  OverlapSpectrum spectrum;
  for (;;) {
    spectrum = {};
    spectrum = find_overlap_spectrum(d, count, tolerance, settings.history);
    if (lightest == 0 && spectrum.zero_modes > 0) {
      throw AccuracyError(
          fmt::format("the massless overlap operator has no inverse on this field, which has {} "
                      "zero mode(s) and index {}; use a mass above 0",
                      spectrum.zero_modes, spectrum.index));
    }
    const bool ends_tiny = spectrum.modes.values.back() < tiny_singular_value * tiny_singular_value;
    const int more = std::max(spectrum.zero_modes + 2, 2 * count);
    if (!is_tiny || !ends_tiny || !fits(more)) break;
    count = more;
  }
  parts.low = LowSpace(d, std::move(spectrum));
  if (&d != &parts.d) parts.d.count_sign_calls(static_cast<int>(d.sign_calls() - calls));
  return count;
}

}  // namespace overlap::detail

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/filtered_search.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap {
namespace {

/// Every vector is a mode of an H that is zero, and no polynomial could single any out.
Modes zero_modes_of(const HermitianOperator& h, int count) {
  Modes modes{
      Field("overlap::low_modes::vectors", h.space(), count), std::vector<double>(count), {}};
  for (int i = 0, seed = 0; i < count;
       i += orthonormalise(modes.vectors[i], modes.vectors.slice(0, i)) ? 1 : 0)
    h.randomize(modes.vectors[i], ++seed);
  modes.residuals = detail::residuals_of(h, {modes.vectors, {}}, modes.values);
  return modes;
}

/// Those of the known modes that are wanted, with the residuals that they really have.
Modes fetch_known_modes(const HermitianOperator& h, const LowModeRequest& request) {
  const ModeList& known = request.history.known;
  const int count = std::min(known.size(), request.count);
  Modes modes{Field("overlap::low_modes::vectors", h.space(), count), known.values, {}};
  modes.values.resize(count);
  for (int i = 0; i < count; ++i) known.fetch(i, modes.vectors[i]);
  modes.residuals = detail::residuals_of(h, {modes.vectors, {}}, modes.values);
  return modes;
}

/// Why they are not what the list says; empty if they are. `high` is about |H|.
std::string fault_of(const Modes& modes, const ModeList& known, double high) {
  if (!(departure_from_orthonormal(modes.vectors) < 1e-2)) return "its modes are not orthonormal";
  for (int i = 0; i < modes.vectors.columns(); ++i) {
    // An unfinished mode may still mix both signs.
    const double allowed = known.residuals.empty() ? 2 * std::abs(known.values[i]) + 1e-3 * high
                                                   : 2 * known.residuals[i] + 1e-13 * high;
    if (!(modes.residuals[i] <= allowed))
      return fmt::format("its mode {} has a residual of {:.1e}", i, modes.residuals[i]);
  }
  return "";
}

}  // namespace

int low_mode_work_vectors(int count) {
  return count + count / 2 + tuning::spare_search_vectors + 1;
}
int least_low_mode_work_vectors(int count) {
  return count + count / 2 + tuning::least_spare_search_vectors + 1;
}

void require_room_for_low_modes(int count, double bytes, double rows) {
  const double least =
      least_low_mode_work_vectors(count) * rows / ranks::planned_count() * sizeof(Complex);
  if (least <= bytes) return;
  throw ArgumentError("SignSettings::memory",
                      fmt::format("the search for {} modes of H needs at least {}, but the memory "
                                  "allowed is {}; ask for fewer modes",
                                  count, format_bytes(least), format_bytes(bytes)));
}

Modes find_low_modes(const HermitianOperator& h, LowModeRequest request, SpectralSurvey& survey) {
  const int count = request.count;
  if (count < 1 || count > h.rows())
    throw InputError(
        fmt::format("cannot find {} modes of an operator with {} rows", count, h.rows()));
  const detail::SinglePrecisionLoan loan(h);
  const SpectralSample sample = survey.run_until(settles_upper_end);
  if (sample.found().high == 0) return zero_modes_of(h, count);
  ModeList& known = request.history.known;
  if (known.size() > 0) {
    Modes modes = fetch_known_modes(h, request);
    if (const std::string fault = fault_of(modes, known, sample.found().high); !fault.empty()) {
      if (request.history.reject) request.history.reject(fault);
      known = {};
    }
    if (known.is_proven() && known.size() >= count && !known.residuals.empty()) {
      // Rounding excuses a residual only if the earlier search has tried as hard.
      const double goal = request.goal.at(modes.values.back());
      if (modes.worst_residual(count) <= goal ||
          (known.goal <= 2 * goal &&
           detail::reaches_goal(modes, request.goal, sample.found().high)))
        return modes;
    }
  }
  Modes modes = detail::search_with_filter(h, request, survey);
  if (request.history.keep)
    request.history.keep(list_of_modes(modes, request.goal.at(modes.values.back())));
  return modes;
}

}  // namespace overlap

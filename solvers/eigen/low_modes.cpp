#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/eigen/detail/filtered_search.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap {
namespace {

double worst_residual(const Modes& modes, int count) {
  return *std::max_element(modes.residuals.begin(), modes.residuals.begin() + count);
}

/// Whether the residuals have reached the goal, or a size that rounding explains.
bool is_final(const Modes& modes, const LowModeRequest& request, const SpectralSample& sample) {
  return worst_residual(modes, request.count) <=
         std::max(request.goal.at(modes.values[request.count - 1]), 1e-13 * sample.found().high);
}

/// A basis in single precision is twice as fast, but leaves the last digits to the refinement,
/// which gains them for one mode at a time.
bool suits_single_basis(const LowModeRequest& request, const SpectralSample& sample) {
  return request.goal.at(estimated_size(sample.levels(request.count), request.count)) >
         2e-9 * sample.found().high;
}

/// The first modes, as far as they have reached the goal. The list shares their vectors.
ModeList sound_part_of(const detail::SearchResult& found, const LowModeRequest& request) {
  const double goal = request.goal.at(found.modes.values[request.count - 1]);
  const Field vectors = found.modes.vectors;
  ModeList list{{}, false, [vectors](int i, const Field& to) { copy(to, vectors[i]); }};
  while (list.size() < found.distinct && found.modes.residuals[list.size()] <= goal)
    list.values.push_back(found.modes.values[list.size()]);
  return list;
}

Modes search_modes(const HermitianOperator& h, LowModeRequest request, SpectralSurvey& survey,
                   const SpectralSample& sample) {
  const LowModeRequest wanted = request;
  // H^2 cannot put eigenvalues this small in order, so a search must not end among them.
  const auto ends_above_zero = [&](const Modes& modes) {
    return std::abs(modes.values[request.count - 1]) > 1e-5 * sample.found().high;
  };
  const auto is_whole = [&](const Modes& modes) {
    return is_final(modes, wanted, sample) && (request.count == h.rows() || ends_above_zero(modes));
  };
  Field storage;
  if (h.single_precision() != nullptr && suits_single_basis(request, sample)) {
    const detail::SearchResult found = detail::search_with_filter<float>(h, request, survey);
    if (is_whole(found.modes) && found.distinct == request.count) return found.modes;
    storage = found.modes.vectors;
    request.history.known = sound_part_of(found, request);
  }
  if (request.history.known.size() > 0) {
    Modes modes = detail::search_with_filter<double>(h, request, survey, storage).modes;
    if (is_whole(modes)) return modes;
  }
  storage = {};
  // Only double precision can split a tight cluster, which known modes may have mixed as well.
  // One that is tighter still is split by H itself, once the search takes in all of it.
  request.history.known = {};
  for (int failures = 0, more = 2;; more *= 2) {
    Modes modes = detail::search_with_filter<double>(h, request, survey).modes;
    if (is_whole(modes)) return modes;
    failures += ends_above_zero(modes) ? 1 : 0;
    if (failures > 2 || request.count == h.rows()) {
      throw AccuracyError(
          fmt::format("the lowest {} modes of H did not converge; their residual stayed at {:.1e}",
                      wanted.count, worst_residual(modes, wanted.count)));
    }
    request.count = static_cast<int>(std::min<double>(request.count + more, h.rows()));
  }
}

/// Those of the known modes that are wanted, with the residuals that they really have.
Modes fetch_known_modes(const HermitianOperator& h, const LowModeRequest& request) {
  const ModeList& known = request.history.known;
  const int count = std::min(known.size(), request.count);
  Modes modes{Field("overlap::low_modes::vectors", h.space(), count), known.values, {}};
  modes.values.resize(count);
  for (int i = 0; i < count; ++i) known.fetch(i, modes.vectors[i]);
  detail::measure_residuals(h, modes);
  return modes;
}

/// Why they are not what the list says; empty if they are. `high` is about |H|.
std::string fault_of(const Modes& modes, const ModeList& known, double high) {
  if (!(departure_from_orthonormal(modes.vectors) < 1e-2)) return "its modes are not orthonormal";
  for (int i = 0; i < modes.vectors.columns(); ++i) {
    // A rough mode may still mix both signs.
    const double allowed = known.residuals.empty() ? 2 * std::abs(known.values[i]) + 1e-3 * high
                                                   : 2 * known.residuals[i] + 1e-13 * high;
    if (!(modes.residuals[i] <= allowed))
      return fmt::format("its mode {} has a residual of {:.1e}", i, modes.residuals[i]);
  }
  return "";
}

}  // namespace

int low_mode_work_vectors(int count) { return count + count / 2 + detail::spare_vectors + 1; }
int least_low_mode_work_vectors(int count) {
  return count + count / 2 + detail::least_spare_vectors + 1;
}

void require_room_for_low_modes(int count, double bytes, double rows) {
  const double least = least_low_mode_work_vectors(count) * rows / ranks::count() * sizeof(Complex);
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
  const detail::TwinLoan loan(h);
  const SpectralSample sample = survey.run_until(settles_upper_end);
  ModeList& known = request.history.known;
  if (known.size() > 0) {
    Modes modes = fetch_known_modes(h, request);
    if (const std::string fault = fault_of(modes, known, sample.found().high); !fault.empty()) {
      if (request.history.reject) request.history.reject(fault);
      known = {};
    }
    if (known.is_complete && known.size() >= count && !known.residuals.empty()) {
      // Rounding excuses a residual only if the earlier search has tried as hard.
      const double goal = request.goal.at(modes.values.back());
      if (worst_residual(modes, count) <= goal ||
          (known.goal <= 2 * goal && is_final(modes, request, sample)))
        return modes;
    }
  }
  Modes modes = first_modes(search_modes(h, request, survey, sample), count,
                            std::min<double>(request.vectors, low_mode_work_vectors(count)) - 2);
  if (request.history.keep)
    request.history.keep(list_of_modes(modes, request.goal.at(modes.values.back())));
  return modes;
}

Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative) {
  if (!(upper > 0 && std::isfinite(upper)))
    throw InputError(fmt::format("find_low_modes: upper must bound |H|, but is {}", upper));
  SpectralSurvey survey(h, true);
  return find_low_modes(h, {count, {absolute, relative}, HUGE_VAL, {}}, survey);
}

}  // namespace overlap

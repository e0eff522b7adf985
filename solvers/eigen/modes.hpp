#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include <overlap/core/fields/field.hpp>

namespace overlap {

/// Orthonormal eigenvectors, ascending in the magnitude of their eigenvalues.
struct Modes {
  Field vectors;
  std::vector<double> values;
  std::vector<double> residuals;  ///< |A v - lambda v|

  int size() const { return static_cast<int>(values.size()); }
  /// That of the first so many; 0 if there are none.
  double worst_residual(int count) const {
    return count > 0 ? *std::max_element(residuals.begin(), residuals.begin() + count) : 0;
  }
};

/// The first so many. They move to a field of their own size if that and all of `modes` fit in
/// so many `vectors`. Throws InputError if there are fewer.
Modes first_modes(const Modes& modes, int count, double vectors);

/// A residual of `absolute`, or of `relative` x the last eigenvalue if that is more.
struct ResidualGoal {
  double absolute = 0, relative = 0;

  double at(double last_value) const { return std::max(absolute, relative * std::abs(last_value)); }
};

/// Modes on their way to or from a file, which are handed over one at a time and so need no memory.
/// They are orthonormal and ascending, and may be accurate to single precision only.
struct ModeList {
  /// The eigenvalues; for an unfinished mode of H, its magnitude.
  std::vector<double> values;
  /// Whether no mode below the last is missing.
  bool is_complete = false;
  /// Copies the mode with this number to one column.
  std::function<void(int number, const Field& to)> fetch;
  /// Empty until their search has ended.
  std::vector<double> residuals{};
  /// The residual that their search was asked for.
  double goal = HUGE_VAL;
  /// No mode that is not in the list lies below this, if their search has recorded that.
  double next_value = 0;
  /// Whether `is_complete` is the word of version 1.1.0, whose check could overlook a mode.
  bool needs_check = false;

  int size() const { return static_cast<int>(values.size()); }
  bool is_proven() const { return is_complete && !needs_check; }
};

/// Complete modes as a list, which refers to them.
ModeList list_of_modes(const Modes& modes, double goal);

/// Unfinished modes in any order as a list. `fetch` takes the place of one among `values`.
ModeList rough_list(const std::vector<double>& values, bool is_complete,
                    std::function<void(int, const Field&)> fetch);

/// How far these vectors are from orthonormal, in the Frobenius norm. Allocates no vector.
double departure_from_orthonormal(const Field& vectors);

namespace detail {
/// Throws the InputError of a search that must hold more close modes than its memory allows.
[[noreturn]] void refuse_cluster(const char* of_operator, int modes);
}  // namespace detail

/// What lets a search go on from an earlier one. Each part may be empty.
struct ModeHistory {
  ModeList known;
  /// Hears of the modes so far whenever they have grown or improved. The list lasts for that call.
  std::function<void(const ModeList&)> keep;
  /// Hears why the known modes are not what they claim to be. The search then does without them.
  std::function<void(const std::string& reason)> reject;
};

}  // namespace overlap

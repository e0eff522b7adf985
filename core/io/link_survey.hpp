#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap::io {

/// Looks at each link on its way from a file into a field.
class LinkSurvey {
 public:
  /// Keeps a copy of the layout. Throws InputError unless these are 1 to 3 colours, with all rows
  /// stored or all but the last.
  LinkSurvey(Layout layout, int colours, int stored_rows);

  /// Returns whole matrices, with an antiperiodic sign taken out. Throws InputError unless `stored`
  /// has the links of these slots.
  std::vector<Complex> complete(const std::vector<int>& slots, const std::vector<Complex>& stored);
  /// Collective: makes the counts those of the whole lattice.
  void gather_from_all_ranks();

  // Counts of links.
  double not_finite = 0, zero = 0, not_unitary = 0, with_boundary_sign = 0, other_determinant = 0;
  double trace_sum = 0;  ///< of Re tr / N, as stored
  /// Whether some last row is not what the others imply, to double-precision rounding.
  bool needs_last_row = false;

 private:
  void look_at(Complex* link, bool crosses_time_boundary);

  Layout layout_;
  int colours_, rows_;
  double trace_rounding_ = 0;
};

}  // namespace overlap::io

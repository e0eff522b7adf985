#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

namespace overlap::io {

/// Looks at each link on its way from a file into a field.
class LinkSurvey {
 public:
  LinkSurvey(const Layout& layout, int colours, int stored_rows)
      : layout_(layout), colours_(colours), rows_(stored_rows) {}

  /// Returns whole matrices, with an antiperiodic sign taken out.
  std::vector<Complex> complete(const std::vector<int>& slots, const std::vector<Complex>& stored);
  void gather_from_all_ranks();

  // Counts of links.
  double not_finite = 0, zero = 0, not_unitary = 0, with_boundary_sign = 0, other_determinant = 0;
  double trace_sum = 0;  ///< of Re tr / N, as stored
  /// Whether some last row is not what the others imply, to double-precision rounding.
  bool needs_last_row = false;

 private:
  void look_at(Complex* link, bool crosses_time_boundary);

  const Layout& layout_;
  int colours_, rows_;
};

}  // namespace overlap::io

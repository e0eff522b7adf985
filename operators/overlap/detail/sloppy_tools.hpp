#pragma once

#include <memory>

#include <overlap/operators/overlap/detail/chiral_operator.hpp>
#include <overlap/solvers/eigen/detail/davidson.hpp>

namespace overlap::detail {

/// What a search for modes needs of D only roughly: the sloppy sign function, and the Wilson
/// preconditioner P M^dagger M P for an M near 1 / D(m). It refers to D.
class SloppyTools {
 public:
  virtual ~SloppyTools() = default;
  /// Gives a problem its sloppy product and its preconditioner, which refer to this and to `a`.
  virtual void equip(DavidsonProblem& problem, const ChiralOperator& a) = 0;
  /// The spinors that it holds: as work space, and for a copy of the sign function's modes.
  virtual double vectors() const = 0;
  virtual double vectors_of_modes() const = 0;
};

/// In single precision if the plan is mixed, and if that copy fits in so many spinors.
std::unique_ptr<SloppyTools> sloppy_tools(const OverlapOperator& d, double spare_vectors);

}  // namespace overlap::detail

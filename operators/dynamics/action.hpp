#pragma once

#include <cstdint>
#include <functional>

#include <overlap/operators/dynamics/sea_field.hpp>

namespace overlap {

/// A point at which H has a zero mode.
struct Crossing {
  Field mode;
  /// The sign that its eigenvalue is about to take. The index changes by the opposite.
  int sign;
  Quarks& quarks;
  /// A plan on this gives the sign function of the side that is being left.
  KernelSpectrum before;
};

/// What a crossing costs an action, and how it then goes across.
struct Jump {
  double size = 0;
  std::function<void()> cross = [] {};
};

/// One term of the action of a hybrid Monte Carlo. The integrator knows nothing else. All calls are
/// collective, and throw AccuracyError if a solve fails.
class Action {
 public:
  virtual ~Action() = default;

  /// The heat bath of its pseudofermion, if it has one. Returns the value that this leaves.
  virtual double refresh(SeaField& field, std::uint64_t /*seed*/) { return value(field); }
  /// With the jumps that it has made since then.
  virtual double value(SeaField& field) = 0;
  virtual void add_force(SeaField& field, Gradient& gradient) = 0;
  virtual Jump jump_at(const Crossing& /*crossing*/) { return {}; }
};

/// Of the solves: for the value of an action and its heat bath, and for its force.
struct ActionTolerances {
  double value = 1e-9, force = 1e-7;
};

}  // namespace overlap

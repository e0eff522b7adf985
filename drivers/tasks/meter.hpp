#pragma once

#include <chrono>
#include <functional>

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/tasks/counters.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::drivers {

/// The time that `work` takes on the slowest rank.
double seconds_of(const std::function<void()>& work);

/// What a stretch of work has cost this rank.
struct Effort {
  double seconds = 0;
  long applications = 0;
  ranks::Traffic traffic;
  HardwareCounters::Counts counts{};

  /// Adds the other one `sign` times, which is 1 or -1.
  void add(const Effort& other, int sign = 1);
};

/// Measures from its construction on, which all ranks begin together. It refers to H.
class Meter {
 public:
  explicit Meter(const HermitianOperator& h);

  /// Waits for this rank's kernels, but not for other ranks.
  Effort read() const;
  const HardwareCounters& counters() const { return counters_; }

 private:
  Effort totals() const;

  const HermitianOperator& h_;
  HardwareCounters counters_;
  Effort start_;
};

}  // namespace overlap::drivers

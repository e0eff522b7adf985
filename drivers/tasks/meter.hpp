#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/processor_times.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/tasks/counters.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::drivers {

/// The time that `work` takes on the slowest rank.
double seconds_of(const std::function<void()>& work);

/// Watches from its construction on for other programs that take this one's processors.
class ProcessorWatch {
 public:
  /// The share of the time in which the threads had a processor, on the worst rank. Collective.
  double cpu_share() const;

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  detail::ProcessorTimes times_ = detail::ProcessorTimes::now();
};

/// What a stretch of work has cost this rank.
struct Effort {
  double seconds = 0;
  long applications = 0;
  ranks::Traffic traffic;
  HardwareCounters::Counts counts{};
  PartCosts parts{};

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
  double cpu_share() const { return watch_.cpu_share(); }

 private:
  Effort totals() const;
  static double now();

  const HermitianOperator& h_;
  HardwareCounters counters_;
  ProcessorWatch watch_;
  std::optional<PartMeter> parts_;
  Effort start_;
};

/// The mean seconds of each part over the ranks, and `other`, which add up to `seconds`.
/// Collective.
Json seconds_by_part(const PartCosts& parts, double seconds);
/// Those of this rank.
Json bytes_by_part(const PartCosts& parts);

}  // namespace overlap::drivers

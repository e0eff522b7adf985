#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

// The parts that a solver's time is made of. Each stretch of one is a profiling region of Kokkos,
// which tools see as overlap::h and so on. It is also counted, and timed while a PartMeter lives.
namespace overlap {

enum class Part : std::uint8_t { h, shifts, algebra, messages };
constexpr std::array<const char*, 4> part_names{"h", "shifts", "algebra", "messages"};

/// What one part has cost this rank.
struct PartCost {
  struct Passes {
    double count = 0, bytes = 0, flop = 0;

    void add(const Passes& others, int sign = 1) {
      count += sign * others.count;
      bytes += sign * others.bytes;
      flop += sign * others.flop;
    }
  };
  double seconds = 0;
  /// Its regions, by the binary logarithm of the bytes that each has moved. That tells from which
  /// cache they can have come.
  std::array<Passes, 48> by_size{};

  Passes all() const;
  double bytes() const { return all().bytes; }
};

struct PartCosts : std::array<PartCost, part_names.size()> {
  const PartCost& of(Part part) const { return (*this)[static_cast<std::size_t>(part)]; }
  /// Adds the others `sign` times, which is 1 or -1.
  void add(const PartCosts& others, int sign = 1);
};

namespace detail {
/// Where the time of one region is booked. Parts are by their numbers, and one past the last is
/// none.
struct PartAccount {
  std::size_t part;
  /// That of the region around it, which loses this time.
  std::size_t outer = part_names.size();
  /// That of the outermost region, if that is short and so a sample.
  std::size_t root = part_names.size();
  /// 0 if it is not timed.
  double weight = 0;
};
struct PartTimes {
  /// Weighted, by root and part.
  std::array<std::array<double, part_names.size()>, part_names.size() + 1> seconds{};
  /// Of the samples of each root.
  std::array<double, part_names.size()> weights{};
};
}  // namespace detail

/// Its life is one stretch of a part, which reads and writes so many bytes. The time of a region
/// within another counts for the inner one alone. It never waits for a kernel.
class PartRegion {
 public:
  /// Only the updates of shifts state their flop, as only theirs vary for the same bytes.
  PartRegion(Part part, std::size_t bytes, std::size_t flop = 0);
  ~PartRegion();
  PartRegion(const PartRegion&) = delete;
  PartRegion& operator=(const PartRegion&) = delete;

 private:
  /// `least` is the least time that it can take, or 0 if it is not to be timed.
  void begin_slowly(double least);
  void end_slowly();

  const PartRegion* outer_;
  detail::PartAccount account_;
  bool is_announced_ = false;
  double start_ = 0;
  std::shared_ptr<void> start_on_device_;
};

/// Measures from its construction on, which must be outside any region and after a fence.
///
/// Regions that are short against the cost of reading a clock are timed by sample, so that this
/// stays below a hundredth of their time. On a GPU the clock is the device's own.
class PartMeter {
 public:
  PartMeter();
  ~PartMeter();
  PartMeter(const PartMeter&) = delete;
  PartMeter& operator=(const PartMeter&) = delete;

  /// Leaves out the time of kernels that are still to run, so call fence() first.
  PartCosts read() const;

 private:
  PartCosts start_;
  detail::PartTimes times_at_start_;
  std::array<double, part_names.size()> passed_at_start_{};
};

}  // namespace overlap

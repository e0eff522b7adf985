#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <string>
#include <utility>

#include <Kokkos_Core.hpp>

#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/target.hpp>

namespace overlap {
namespace {

/// No region is quicker than a launch, and its bytes at a bandwidth that hardly any processor or
/// GPU passes. The two readings of a clock cost about `timing`.
struct LeastSeconds {
  double launch, byte, timing;
};
#ifdef KOKKOS_ENABLE_SYCL
constexpr LeastSeconds least_seconds{4e-6, 1 / 4e12, 1e-4};
#elif defined(OVERLAP_ON_GPU)
constexpr LeastSeconds least_seconds{4e-6, 1 / 4e12, 6e-6};
#else
constexpr LeastSeconds least_seconds{5e-8, 1 / 2e11, 6e-8};
#endif
constexpr double seconds_between_samples = 200 * least_seconds.timing;

double host_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// What lies between two readings with nothing else between them.
double cost_of_reading_the_clock() {
  double least = HUGE_VAL;
  for (int trial = 0; trial < 16; ++trial) {
    const double start = host_seconds();
    least = std::min(least, host_seconds() - start);
  }
  return least;
}

/// Picks short regions at the rate that their likely time can pay for.
class RegionSampler {
 public:
  bool is_due_after(double seconds) { return (until_next_ -= seconds) <= 0; }

  /// Of the region that it has just been told of.
  double take_weight(double seconds) {
    if (seconds >= seconds_between_samples) {
      until_next_ += seconds;
      return 1;
    }
    if (until_next_ > 0) return 0;
    // Uneven gaps, by the golden ratio, cannot fall into step with a solver's loop.
    phase_ = std::fmod(phase_ + 0.6180339887, 1.0);
    until_next_ += (0.5 + phase_) * seconds_between_samples;
    return seconds_between_samples / seconds;
  }

 private:
  double until_next_ = seconds_between_samples / 2, phase_ = 0;
};

struct PartLedger {
  /// A region whose kernels may still be waiting on a GPU.
  struct Pending {
    std::size_t part, outer;
    double weight;
    detail::DeviceMark start, end;
  };

  /// `outer` is past the last part for a region that is in no other.
  void book(std::size_t part, std::size_t outer, double seconds) {
    totals[part].seconds += seconds;
    if (outer < totals.size()) totals[outer].seconds -= seconds;
  }

  void book_finished(std::size_t leaving) {
    for (; pending.size() > leaving; pending.pop_front()) {
      const Pending& region = pending.front();
      const std::optional<double> seconds = detail::seconds_between(region.start, region.end);
      if (!seconds) return;
      book(region.part, region.outer, region.weight * *seconds);
    }
  }

  /// Kokkos copies all of its callbacks to tell, which is too slow for every region. So after a no,
  /// it is asked again only at the next sample or meter.
  void look_for_tool() {
    has_tool = Kokkos::Tools::Experimental::get_callbacks().push_region != nullptr;
  }

  bool has_tool = true;
  int meters = 0;
  const PartRegion* innermost = nullptr;
  double clock_seconds = cost_of_reading_the_clock();
  PartCosts totals{};
  std::array<RegionSampler, part_names.size()> samplers;
  std::deque<Pending> pending;
};

PartLedger ledger;

}  // namespace

PartCost::Passes PartCost::all() const {
  Passes sum;
  for (const Passes& passes : by_size) sum.add(passes);
  return sum;
}

void PartCosts::add(const PartCosts& others, int sign) {
  for (std::size_t part = 0; part < size(); ++part) {
    PartCost& own = (*this)[part];
    own.seconds += sign * others[part].seconds;
    for (std::size_t i = 0; i < own.by_size.size(); ++i)
      own.by_size[i].add(others[part].by_size[i], sign);
  }
}

// A sweep of a tiny lattice takes under a microsecond, so all that is rare stays out of these two.

PartRegion::PartRegion(Part part, std::size_t bytes, std::size_t flop)
    : part_(part), outer_(std::exchange(ledger.innermost, this)) {
  const auto number = static_cast<std::size_t>(part);
  const auto size = static_cast<double>(static_cast<long>(bytes));
  auto& by_size = ledger.totals[number].by_size;
  const std::size_t octave = 63 - __builtin_clzll(bytes | 1U);
  by_size[std::min(octave, by_size.size() - 1)].add(
      {1, size, static_cast<double>(static_cast<long>(flop))});
  const double least = least_seconds.launch + size * least_seconds.byte;
  if (outer_ != nullptr || ledger.samplers[number].is_due_after(least) || ledger.has_tool)
    begin_slowly(least);
}

PartRegion::~PartRegion() {
  ledger.innermost = outer_;
  if (is_announced_ || weight_ > 0) end_slowly();
}

[[gnu::noinline]] void PartRegion::begin_slowly(double least) {
  const auto number = static_cast<std::size_t>(part_);
  weight_ = outer_ != nullptr ? outer_->weight_ : ledger.samplers[number].take_weight(least);
  if (weight_ > 0 || ledger.has_tool) ledger.look_for_tool();
  is_announced_ = ledger.has_tool;
  if (is_announced_) Kokkos::Profiling::pushRegion(std::string("overlap::") + part_names[number]);
  if (ledger.meters == 0) weight_ = 0;
  if (weight_ == 0) return;
  start_on_device_ = detail::mark_after_kernels();
  if (!start_on_device_) start_ = host_seconds();
}

[[gnu::noinline]] void PartRegion::end_slowly() {
  const auto number = static_cast<std::size_t>(part_);
  const std::size_t outer =
      outer_ != nullptr ? static_cast<std::size_t>(outer_->part_) : part_names.size();
  if (start_on_device_) {
    if (const detail::DeviceMark end = detail::mark_after_kernels())
      ledger.pending.push_back({number, outer, weight_, start_on_device_, end});
    // So many back, the GPU has nearly always finished.
    ledger.book_finished(256);
  } else if (weight_ > 0) {
    ledger.book(number, outer, weight_ * (host_seconds() - start_ - ledger.clock_seconds));
  }
  if (is_announced_) Kokkos::Profiling::popRegion();
}

PartMeter::PartMeter() : start_{} {
  start_ = read();
  ++ledger.meters;
  ledger.has_tool = true;
}

PartMeter::~PartMeter() {
  if (--ledger.meters == 0) ledger.pending.clear();
}

PartCosts PartMeter::read() const {
  ledger.book_finished(0);
  PartCosts costs = ledger.totals;
  costs.add(start_, -1);
  return costs;
}

}  // namespace overlap

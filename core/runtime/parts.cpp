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

constexpr std::size_t part_count = part_names.size();

/// Picks among the short regions of one part, at the rate that their likely time can pay for.
class RegionSampler {
 public:
  bool is_due_after(double seconds) { return (passed_ += seconds) >= next_; }
  /// The least seconds of all that it has been told of.
  double passed() const { return passed_; }
  /// The next region is taken too, so that even a short run has a sample.
  void begin() {
    next_ = passed_;
    is_first_ = true;
  }
  /// Of a region that is due. The first is cold, and counts only if there is no other.
  double take_weight() {
    // Uneven gaps, by the golden ratio, cannot fall into step with a solver's loop.
    phase_ = std::fmod(phase_ + 0.6180339887, 1.0);
    next_ += (0.5 + phase_) * seconds_between_samples;
    return std::exchange(is_first_, false) ? 1e-4 : 1;
  }

 private:
  double passed_ = 0, next_ = 0, phase_ = 0;
  bool is_first_ = false;
};

struct PartLedger {
  /// A region whose kernels may still be waiting on a GPU.
  struct Pending {
    detail::PartAccount account;
    detail::DeviceMark start, end;
  };

  void book(const detail::PartAccount& account, double seconds) {
    auto& of_root = times.seconds.at(account.root);
    of_root.at(account.part) += account.weight * seconds;
    if (account.outer < part_count) of_root.at(account.outer) -= account.weight * seconds;
  }

  void book_finished(std::size_t leaving) {
    for (; pending.size() > leaving; pending.pop_front()) {
      const Pending& region = pending.front();
      const std::optional<double> seconds = detail::seconds_between(region.start, region.end);
      if (!seconds) return;
      book(region.account, *seconds);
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
  /// Without their seconds.
  PartCosts totals{};
  detail::PartTimes times;
  std::array<RegionSampler, part_count> samplers;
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
    : outer_(std::exchange(ledger.innermost, this)), account_{static_cast<std::size_t>(part)} {
  const auto size = static_cast<double>(static_cast<long>(bytes));
  auto& by_size = ledger.totals[account_.part].by_size;
  const std::size_t octave = 63 - __builtin_clzll(bytes | 1U);
  by_size[std::min(octave, by_size.size() - 1)].add(
      {1, size, static_cast<double>(static_cast<long>(flop))});
  const double least = least_seconds.launch + size * least_seconds.byte;
  const bool may_be_timed = outer_ != nullptr || least >= seconds_between_samples ||
                            ledger.samplers[account_.part].is_due_after(least);
  if (may_be_timed || ledger.has_tool) begin_slowly(may_be_timed ? least : 0);
}

PartRegion::~PartRegion() {
  ledger.innermost = outer_;
  if (is_announced_ || account_.weight > 0) end_slowly();
}

[[gnu::noinline]] void PartRegion::begin_slowly(double least) {
  const std::size_t part = account_.part;
  if (outer_ != nullptr) {
    account_ = {part, outer_->account_.part, outer_->account_.root, outer_->account_.weight};
  } else if (least >= seconds_between_samples) {
    account_.weight = 1;
  } else if (least > 0) {
    const double weight = ledger.samplers[part].take_weight();
    if (ledger.meters > 0) ledger.times.weights[part] += weight;
    account_ = {part, part_count, part, weight / least};
  }
  if (account_.weight > 0 || ledger.has_tool) ledger.look_for_tool();
  is_announced_ = ledger.has_tool;
  if (is_announced_) Kokkos::Profiling::pushRegion(std::string("overlap::") + part_names[part]);
  if (ledger.meters == 0) account_.weight = 0;
  if (account_.weight == 0) return;
  start_on_device_ = detail::mark_after_kernels();
  if (!start_on_device_) start_ = host_seconds();
}

[[gnu::noinline]] void PartRegion::end_slowly() {
  if (start_on_device_) {
    if (const detail::DeviceMark end = detail::mark_after_kernels())
      ledger.pending.push_back({account_, start_on_device_, end});
    // So many back, the GPU has nearly always finished.
    ledger.book_finished(256);
  } else if (account_.weight > 0) {
    ledger.book(account_, host_seconds() - start_ - ledger.clock_seconds);
  }
  if (is_announced_) Kokkos::Profiling::popRegion();
}

PartMeter::PartMeter() : start_(ledger.totals) {
  ledger.book_finished(0);
  times_at_start_ = ledger.times;
  for (std::size_t part = 0; part < part_count; ++part) {
    passed_at_start_[part] = ledger.samplers[part].passed();
    ledger.samplers[part].begin();
  }
  ++ledger.meters;
  ledger.has_tool = true;
}

PartMeter::~PartMeter() {
  if (--ledger.meters > 0) return;
  ledger.pending.clear();
  ledger.times = {};
}

PartCosts PartMeter::read() const {
  ledger.book_finished(0);
  PartCosts costs = ledger.totals;
  costs.add(start_, -1);
  for (std::size_t root = 0; root <= part_count; ++root) {
    // Samples tell how many times their least seconds the short regions take.
    double factor = 1;
    if (root < part_count) {
      const double weight = ledger.times.weights[root] - times_at_start_.weights[root];
      factor = weight > 0 ? (ledger.samplers[root].passed() - passed_at_start_[root]) / weight : 0;
    }
    for (std::size_t part = 0; part < part_count; ++part)
      costs[part].seconds +=
          factor * (ledger.times.seconds[root][part] - times_at_start_.seconds[root][part]);
  }
  return costs;
}

}  // namespace overlap

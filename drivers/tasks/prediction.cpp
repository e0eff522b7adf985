#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/statistics/statistics.hpp>
#include <overlap/drivers/tasks/prediction.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

namespace overlap::drivers {
namespace {

/// Enough for a median that passes over a few disturbances.
constexpr std::size_t most_samples = 7;

struct Probe {
  PartCosts costs;
  double seconds;
};

/// Of one call, as the median of three rounds. Each lasts well above a GPU's launches and a
/// thread's waking. Work that is slow gets fewer.
Probe probe(const std::function<void()>& work) {
  constexpr double seconds_of_round = 3e-4;
  constexpr double most_seconds = 0.05;
  fence();
  Probe found{};
  {
    const PartMeter meter;
    found.seconds = seconds_of(work);
    found.costs = meter.read();
  }
  std::vector<double> rounds;
  for (double spent = 0; rounds.size() < 3 && spent < most_seconds;) {
    const int calls = static_cast<int>(std::clamp(seconds_of_round / found.seconds, 1.0, 1e4));
    const double seconds = seconds_of([&] {
      for (int call = 0; call < calls; ++call) work();
    });
    rounds.push_back(found.seconds = seconds / calls);
    spent += seconds;
  }
  found.seconds = median(rounds);
  return found;
}

/// The sizes at which streams are timed begin within any L1, and double in so many steps.
constexpr double rungs_in_an_octave = 2;
double bytes_of_rung(std::size_t rung) {
  return std::exp2(14 + static_cast<double>(rung) / rungs_in_an_octave);
}

/// Beyond this no cache helps a rank.
double largest_stream() {
  constexpr double past_any_gpu_cache = 1 << 30;
  if (!backend().host_memory || caches().empty()) return past_any_gpu_cache;
  return 4.0 * std::max(static_cast<double>(caches().back().bytes),
                        static_cast<double>(detail::cache_of_a_thread()) * backend().threads);
}

}  // namespace

void StreamBandwidths::sample(double working_set) {
  constexpr int shifts = 5;
  constexpr int vectors = 2 * shifts + detail::most_delayed;
  const double top =
      std::max(bytes_of_rung(0), -ranks::max(-std::min(working_set, largest_stream())));
  for (std::size_t i = 0; bytes_of_rung(i) <= top; ++i) {
    if (i == rungs_.size()) rungs_.push_back({bytes_of_rung(i), {}});
    Rung& rung = rungs_[i];
    if (std::exchange(rung.round, round_) == round_ ||
        rung.streams[0].seconds_per_byte.size() == most_samples)
      continue;
    // Whole cache lines, as a lattice has.
    const auto size = 8 * static_cast<std::size_t>(rung.bytes / vectors / (8 * sizeof(Complex)));
    const Field all("overlap::prediction::stream", VectorSpace{size}, vectors);
    // Some processors move zeros faster than other numbers.
    fill_noise(all[0], 0);
    for (int column = 1; column < vectors; ++column) copy(all[column], all[0]);
    if (i == 0) call_seconds_.push_back(probe([&] { copy(all[1], all[0]); }).seconds);
    for (const bool delays : {false, true}) {
      // The plain stream has as many shifts as fill the same memory.
      const int live = delays ? shifts : (vectors - 1) / 2;
      const std::vector<detail::ShiftStep> steps(live, {1e-3, 0.5});
      const Probe found = probe([&] {
        const Field x = all.slice(1, live);
        const Field p = all.slice(1 + live, vectors - 1 - live);
        if (!delays) return detail::update_shifts(x, p, all[0], steps);
        detail::update_shifts_delayed(x, p, all[0], steps);
      });
      const PartCost::Passes pass = found.costs.of(Part::shifts).all();
      Stream& stream = rung.streams[delays ? 1 : 0];
      stream.flop_per_byte = pass.flop / pass.bytes;
      stream.seconds_per_byte.push_back(found.seconds / pass.bytes);
    }
  }
}

double StreamBandwidths::Rung::seconds_per_byte(double flop_per_byte) const {
  const double plain = median(streams[0].seconds_per_byte);
  const double more = std::max(0.0, median(streams[1].seconds_per_byte) - plain);
  return plain + more * std::max(0.0, flop_per_byte - streams[0].flop_per_byte) /
                     (streams[1].flop_per_byte - streams[0].flop_per_byte);
}

double StreamBandwidths::seconds_per_byte(double working_set, double flop_per_byte) const {
  const double place = std::clamp(rungs_in_an_octave * std::log2(working_set / rungs_.at(0).bytes),
                                  0.0, static_cast<double>(rungs_.size() - 1));
  const auto below = static_cast<std::size_t>(place);
  const double share = place - static_cast<double>(below);
  return (1 - share) * rungs_[below].seconds_per_byte(flop_per_byte) +
         share * rungs_[std::min(below + 1, rungs_.size() - 1)].seconds_per_byte(flop_per_byte);
}

double StreamBandwidths::seconds_of_call() const { return median(call_seconds_); }

Json StreamBandwidths::by_level() const {
  Json levels = Json::object();
  for (const Rung& rung : rungs_) {
    // A cache has its best where launches no longer count, and memory its own far from any cache.
    const std::string level = detail::cache_level_for(rung.bytes);
    const double speed = 1e-9 / rung.seconds_per_byte(0);
    levels[level] = level == "memory" ? speed : std::max(speed, levels.value(level, 0.0));
  }
  return levels;
}

void SweepBandwidth::sample(const WilsonOperator& h, int columns, long round) {
  if (std::exchange(round_, round) == round || seconds_.size() == most_samples) return;
  const Field both = h.spinors().make("overlap::prediction::sweep", 2 * columns);
  h.randomize(both, 0);
  const std::array halves{both.slice(0, columns), both.slice(columns, columns)};
  // Chebyshev's recurrence neither grows nor dies away.
  const auto two_sweeps = [&](bool with_norms) {
    for (int i = 0; i < 2; ++i) {
      const auto sweep =
          sweep_into(halves[i]).h_times(halves[1 - i], 1 / h.norm_bound()).plus_old(-1);
      h.sweep(with_norms ? sweep.returning_norm2() : sweep);
    }
  };
  // A last cache takes several sweeps to fill.
  probe([&] { two_sweeps(true); });
  const Probe plain = probe([&] { two_sweeps(false); });
  bytes_ = plain.costs.of(Part::h).bytes() / 2;
  working_set_ = bytes_ - static_cast<double>(halves[0].bytes());
  seconds_.push_back(plain.seconds / 2);
  with_norm_.push_back(probe([&] { two_sweeps(true); }).seconds / plain.seconds);
}

Json SweepBandwidth::predicted_columns(const Effort& effort, double working_set,
                                       const StreamBandwidths& streams) const {
  const double sweeps = effort.parts.of(Part::h).bytes() / bytes_;
  const double norms = std::min(sweeps, static_cast<double>(effort.traffic.reductions));
  double h = median(seconds_) * (sweeps + norms * std::max(0.0, median(with_norm_) - 1));
  double shifts = 0;
  for (const PartCost::Passes& passes : effort.parts.of(Part::shifts).by_size) {
    if (passes.count == 0) continue;
    // A pass reads and writes the shifts that are still live, and shares the cache with the sweep.
    const double live = passes.bytes / passes.count / 2 + working_set_;
    shifts += passes.bytes * streams.seconds_per_byte(live, passes.flop / passes.bytes);
    // The next sweep then fetches its own vectors and links from there.
    h += passes.count * working_set_ *
         std::max(0.0, streams.seconds_per_byte(live) - streams.seconds_per_byte(working_set_));
  }
  const PartCost::Passes calls = effort.parts.of(Part::algebra).all();
  const double algebra =
      calls.count * streams.seconds_of_call() + calls.bytes * streams.seconds_per_byte(working_set);
  return {{"predicted_seconds", h + shifts + algebra},
          {"predicted_by_part", {{"h", h}, {"shifts", shifts}, {"algebra", algebra}}},
          {"gb_per_s_by_level", streams.by_level()}};
}

}  // namespace overlap::drivers

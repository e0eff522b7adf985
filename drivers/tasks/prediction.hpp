#pragma once

#include <array>
#include <vector>

#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/operators/kernel/wilson.hpp>

// The time of a row, foretold from the bytes that its parts have moved and from bandwidths that are
// measured apart from it. docs/cache.md has the model. A machine's speed drifts, so each bandwidth
// is the median of samples that are taken between the rounds of timings. Sampling is collective.
namespace overlap::drivers {

/// The bandwidth of streams that read and write, against the bytes that they go through.
class StreamBandwidths {
 public:
  /// All rows of a round share one sample.
  void begin_round() { ++round_; }
  long round() const { return round_; }
  /// In no more memory than this.
  void sample(double working_set);
  /// For a plain stream, or one with so many flop for each byte.
  double seconds_per_byte(double working_set, double flop_per_byte = 0) const;
  /// What a call of the vector algebra takes for hardly any bytes.
  double seconds_of_call() const;
  /// In GB/s, for each level of the caches that it has reached.
  Json by_level() const;

 private:
  struct Stream {
    double flop_per_byte = 0;
    std::vector<double> seconds_per_byte;
  };
  struct Rung {
    double bytes;
    /// With the least and the most arithmetic that an update of shifts has.
    std::array<Stream, 2> streams;
    long round = -1;

    double seconds_per_byte(double flop_per_byte) const;
  };
  std::vector<Rung> rungs_;
  std::vector<double> call_seconds_;
  long round_ = 0;
};

/// The bandwidth of one operator's sweep, with nothing between its calls.
class SweepBandwidth {
 public:
  void sample(const WilsonOperator& h, int columns, long round);
  /// After a sample: `predicted_seconds`, `predicted_by_part` and `gb_per_s_by_level`. The part of
  /// H takes in its messages.
  Json predicted_columns(const Effort& effort, double working_set,
                         const StreamBandwidths& streams) const;

 private:
  long round_ = -1;
  double bytes_ = 0, working_set_ = 0;
  /// Of one sweep, and how many times as long it takes if it returns its norm.
  std::vector<double> seconds_, with_norm_;
};

}  // namespace overlap::drivers

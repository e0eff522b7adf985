#pragma once

#include <map>
#include <string>

// How much of a stretch of time other programs, or a hypervisor, have taken from this process.
namespace overlap::detail {

/// Totals up to one moment, in seconds.
struct ProcessorTimes {
  /// On a processor: all threads together, and the calling one.
  double ran = 0, own_thread_ran = 0;
  /// Ready to run but in line for a processor, by thread. Empty if the system does not tell.
  std::map<std::string, double> waited;
  /// With small loops left to one thread, because the machine was crowded.
  double crowded = 0;
  /// In ticks of the system's clock, over all processors: stolen, and that with all work.
  double stolen_ticks = 0, busy_ticks = 0;

  static ProcessorTimes now();
};

/// Of the `seconds` between two moments, those that a team of so many threads was without a
/// processor. The thread that lost most counts, since the others wait for it after every loop.
/// Sleeping for want of work is no loss.
double seconds_lost(const ProcessorTimes& before, const ProcessorTimes& after, double seconds,
                    int threads);

}  // namespace overlap::detail

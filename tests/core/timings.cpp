#include <random>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/processor_times.hpp>
#include <overlap/core/statistics/timings.hpp>

#include "support/catch.hpp"

namespace overlap::test {
namespace {

/// Of a noisy machine: they scatter by a tenth, and one in ten is up to three times too long.
std::vector<double> noisy_timings(std::mt19937_64& random, double seconds, int count) {
  std::normal_distribution<double> scatter(0, 0.1);
  std::uniform_real_distribution<double> uniform;
  std::vector<double> times(count);
  for (double& time : times)
    time =
        seconds * std::exp(scatter(random)) * (uniform(random) < 0.1 ? 1 + 2 * uniform(random) : 1);
  return times;
}

}  // namespace

TEST_CASE("The interval of a ratio of times is Student's") {
  // The logarithms of the ratios are 0.1, 0.2 and 0.3, and t is 4.302653 for two degrees of
  // freedom.
  const TimeRatio paired =
      ratio_of_pairs({std::exp(0.1), 2 * std::exp(0.2), 4 * std::exp(0.3)}, {1, 2, 4});
  CHECK(paired.value == Approx(std::exp(0.2)));
  CHECK(std::log(paired.low) == Approx(0.2 - 0.4302653 / std::sqrt(3)));
  CHECK(std::log(paired.high) == Approx(0.2 + 0.4302653 / std::sqrt(3)));
  // Equal scatters give four degrees of freedom, and t = 2.776445.
  const TimeRatio apart = ratio_of_times({std::exp(0.9), std::exp(1.0), std::exp(1.1)},
                                         {std::exp(-0.1), 1, std::exp(0.1)});
  CHECK(std::log(apart.high) == Approx(1 + 0.2776445 * std::sqrt(2.0 / 3)));
  CHECK(apart.is_above_one());
  CHECK_THROWS_AS(ratio_of_pairs({1}, {1, 2}), InputError);
}

TEST_CASE("One timing or none decides nothing and one slow timing among five spoils nothing") {
  for (const TimeRatio& ratio : {ratio_of_pairs({1}, {9}), ratio_of_pairs({1, NAN}, {9, 9}),
                                 ratio_of_times({}, {1, 2}), ratio_of_times({0, 0}, {1, 1})}) {
    CHECK_FALSE((ratio.is_below_one() || ratio.is_above_one() || ratio.is_one()));
    CHECK(ratio.timings_to_tell() >= 3);
  }
  CHECK(ratio_of_pairs({1, 1, 9, 1, 1}, {2, 2, 2, 2, 2}).is_below_one());
  CHECK(ratio_of_pairs({2, 2}, {2, 2}).is_one());
}

TEST_CASE("Intervals hold the true ratio of noisy times and the repeats that they ask for tell") {
  std::mt19937_64 random(29);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the test is seeded
  constexpr int trials = 400;
  for (const int count : {2, 3, 5, 8, 30}) {
    CAPTURE(count);
    int held = 0;
    int told = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const std::vector<double> slow = noisy_timings(random, 1.1, count);
      const std::vector<double> fast = noisy_timings(random, 1, count);
      for (const TimeRatio& ratio : {ratio_of_pairs(slow, fast), ratio_of_times(slow, fast)})
        held += ratio.low <= 1.1 && 1.1 <= ratio.high ? 1 : 0;
      const int asked = std::min(ratio_of_pairs(slow, fast).timings_to_tell(), 300);
      told += ratio_of_pairs(noisy_timings(random, 1.1, asked), noisy_timings(random, 1, asked))
                      .is_above_one()
                  ? 1
                  : 0;
    }
    CHECK(held > 0.92 * 2 * trials);
    if (count == 8) CHECK(told > 0.4 * trials);
  }
}

TEST_CASE("Time is lost to rivals and to a hypervisor but not to sleep") {
  const detail::ProcessorTimes before{10, 5, {{"1", 1.0}, {"2", 3.0}}, 7, 100, 1000};
  const auto lost_with = [&](const auto& change) {
    detail::ProcessorTimes after = before;
    after.ran += 2;  // so one of two threads has slept
    change(after);
    return detail::seconds_lost(before, after, 2, 2);
  };
  using Times = detail::ProcessorTimes;
  CHECK(lost_with([](Times&) {}) == 0);
  CHECK(lost_with([](Times& t) { t.waited = {{"1", 1.2}, {"2", 3.5}, {"new", 9}}; }) == 0.5);
  CHECK(lost_with([](Times& t) { t.crowded += 2; }) == 1);
  for (const double stolen : {1, 51}) {
    CHECK(lost_with([&](Times& t) {
            t.stolen_ticks += stolen;
            t.busy_ticks += 200;
          }) == (stolen - 1) / 100);
  }
  CHECK(lost_with([](Times& t) {
          t.waited.clear();
          t.own_thread_ran += 1.5;
        }) == 0.5);
  CHECK(lost_with([](Times& t) { t.waited["1"] = 99; }) == 2);
}

}  // namespace overlap::test

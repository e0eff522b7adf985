#pragma once

#include <functional>

#include "program.hpp"

namespace overlap::test {

/// The result of two methods with 4, 8, 16 and 32 poles on four lattices, with made-up times.
/// Two-pass takes 1 s for each unit of the extent L, and single-pass 0.4 + poles L / 80 times that.
/// Each has five timings, which differ by `noise`. The predictions are exact.
Json made_up_study(const Sandbox& sandbox, double noise = 0.001);
/// Gives a row these timings, and their median.
void set_timings(Json& row, const std::vector<double>& timings);
/// The same work, on a processor of this name that is so many times as fast.
Json on_other_machine(Json result, const std::string& processor, double speed);

/// The page of these results, which are saved as a.json, b.json and so on.
std::string page_of(const Sandbox& sandbox, const std::vector<Json>& results, Words options = {});
std::size_t count_of(const std::string& text, const std::string& part);
/// Each stretch of the text from `start` to the next `end`.
Words stretches(const std::string& text, const std::string& start, const std::string& end);

}  // namespace overlap::test

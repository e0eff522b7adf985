#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/drivers/run/progress_line.hpp>

namespace overlap::drivers {

std::string rough_duration(double seconds) {
  for (const auto& [unit, length] :
       {std::pair{"days", 86400}, std::pair{"hours", 3600}, std::pair{"minutes", 60}}) {
    if (seconds >= 2 * length) return fmt::format("{:.0f} {}", seconds / length, unit);
  }
  return seconds < 1.5 ? "a second" : fmt::format("{:.0f} seconds", seconds);
}

void ProgressLine::begin(const Stage& stage, double now) {
  if (stage.done > last_timing_.done) last_timing_ = {stage.done, now};
  if (first_timing_.done == 0) first_timing_ = last_timing_;
  stage_ = stage;
  stage_start_ = now;
  activity_ = nullptr;
  residual_ = 0;
}

void ProgressLine::hear(const char* activity, long done, long total, double now) {
  if (activity_ != nullptr && level_of_activity(activity) < level_of_activity(activity_)) return;
  if (activity_ == nullptr || std::string_view(activity) != activity_ || total != total_ ||
      done < first_.done)
    first_ = last_ = {done, now};
  if (done != last_.done) {
    last_ = {done, now};
    residual_ = 0;
  }
  activity_ = activity;
  total_ = total;
}

std::string ProgressLine::activity_text() const {
  if (activity_ == nullptr) return "";
  const std::string_view name = activity_;
  // A solve begins at 1, and knows better only after its first cycle.
  const bool has_fallen = residual_ > 0 && residual_ < 0.5;
  const std::string residual = has_fallen ? fmt::format(", residual {:.0e}", residual_) : "";
  if (name == solving_activity)
    return fmt::format(", solve {} of {}{}", last_.done + 1, total_, residual);
  if (name == converging_activity)
    return fmt::format(", modes {}% converged{}", last_.done, residual);
  return total_ > 0 ? fmt::format(", {}: {} of {}", name, last_.done, total_)
                    : fmt::format(", {}: {}", name, last_.done);
}

/// One that has taken little of the stage says nothing about its end.
std::optional<double> ProgressLine::left_of_activity(double now) const {
  if (activity_ == nullptr || total_ == 0 || last_.done <= first_.done ||
      3 * (now - first_.time) < now - stage_start_)
    return std::nullopt;
  const double each = (last_.time - first_.time) / static_cast<double>(last_.done - first_.done);
  const auto left = static_cast<double>(total_ - last_.done);
  return std::max(left * each - (now - last_.time), (left - 1) * each);
}

std::string ProgressLine::time_left(double now) const {
  const std::optional<double> of_activity = left_of_activity(now);
  const auto later = static_cast<double>(stage_.total - stage_.done - 1);
  const bool ends_timing = of_activity && !stage_.makes_field && level_of_activity(activity_) > 1;
  if (last_timing_.done == 0) {
    if (!of_activity) return "";
    if (!ends_timing) return ", about " + rough_duration(*of_activity) + " left in this step";
    const double each = now - stage_start_ + *of_activity;
    return ", about " + rough_duration(*of_activity + later * each) + " left";
  }
  // The first timing may have waited for a chain to thermalise.
  const Count from = last_timing_.done > first_timing_.done ? first_timing_ : Count{};
  const double each =
      (last_timing_.time - from.time) / static_cast<double>(last_timing_.done - from.done);
  const double of_timing =
      ends_timing ? *of_activity : std::max(0.0, each - (now - last_timing_.time));
  return ", about " + rough_duration(of_timing + later * each) + " left";
}

std::string ProgressLine::text(double now) const {
  return stage_.text + activity_text() + time_left(now);
}

}  // namespace overlap::drivers

#include <algorithm>

#include <fmt/format.h>

#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/output/timings.hpp>

namespace overlap::drivers {

Numbers quiet_timings(const Json& row) {
  Numbers times = row.at("seconds_all");
  for (std::size_t i = 0; i < times.size(); ++i) {
    const Json& share =
        row.contains("cpu_share_all") ? row["cpu_share_all"].at(i) : member(row, "cpu_share");
    if (share.is_number() && share < least_cpu_share) times[i] = NAN;
  }
  return times;
}

int disturbed_timings(const Json& row) {
  const Numbers times = quiet_timings(row);
  return static_cast<int>(
      std::count_if(times.begin(), times.end(), [](double time) { return std::isnan(time); }));
}

void mark_disturbed(Json& row) {
  if (!row.contains("seconds_all")) return;
  if (const int count = disturbed_timings(row); count > 0)
    row["disturbed"] = fmt::format("{} of {}", count, row["seconds_all"].size());
}

TimeRatio ratio_in_run(const Numbers& over, const Numbers& under) {
  // A row that failed on one field, or came from another job, has no partner.
  return over.size() == under.size() ? ratio_of_pairs(over, under) : ratio_of_times(over, under);
}

std::string interval_text(const TimeRatio& ratio) {
  if (!ratio.is_bounded()) return "-";
  return cell_text("ratio", ratio.low) + " to " + cell_text("ratio", ratio.high);
}

std::string ratio_text(const TimeRatio& ratio) {
  if (!std::isfinite(ratio.value)) return "-";
  return cell_text("ratio", ratio.value) +
         (ratio.is_bounded() ? " (" + interval_text(ratio) + ")" : "");
}

std::string tie_text(const TimeRatio& ratio, bool was_disturbed) {
  if (ratio.is_one()) return "equal within 5%";
  return fmt::format("cannot be told{}; about {} repeats{} would tell",
                     was_disturbed ? ", as timings were disturbed" : "", ratio.timings_to_tell(),
                     was_disturbed ? " on a quiet machine" : "");
}

}  // namespace overlap::drivers

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <overlap/drivers/output/timings.hpp>
#include <overlap/drivers/run/repeats.hpp>

namespace overlap::drivers {
namespace {

/// With fewer, chance alone would often make the scatter small enough to stop.
constexpr int fewest_rounds = 5;
/// More would only swell the result file.
constexpr int most_rounds = 1000;

double percent_of(double uncertainty) { return 100 * (uncertainty - 1); }

}  // namespace

void RowTimings::add(const Measurement& measurement) {
  seconds_.push_back(measurement.seconds);
  cpu_shares_.push_back(measurement.cpu_share);
  parts_.push_back(member(measurement.columns, "seconds_by_part"));
}

Numbers RowTimings::quiet() const {
  return quiet_timings({{"seconds_all", seconds_}, {"cpu_share_all", cpu_shares_}});
}

Json RowTimings::columns() const {
  const double total = std::accumulate(seconds_.begin(), seconds_.end(), 0.0);
  const double had = std::inner_product(seconds_.begin(), seconds_.end(), cpu_shares_.begin(), 0.0);
  Json row{{"seconds", median(seconds_)},
           {"seconds_all", seconds_},
           {"cpu_share", total > 0 ? std::min(1.0, had / total) : 1}};
  if (seconds_.size() > 1) row["cpu_share_all"] = cpu_shares_;
  std::vector<std::size_t> order(seconds_.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return seconds_[a] < seconds_[b]; });
  const Json& lower = parts_[order[(order.size() - 1) / 2]];
  const Json& upper = parts_[order[order.size() / 2]];
  for (const auto& part : lower.items()) {
    row["seconds_by_part"][part.key()] =
        (part.value().get<double>() + upper.at(part.key()).get<double>()) / 2;
  }
  return row;
}

double uncertainty_of_ratios(const FieldTimings& rows) {
  std::vector<Numbers> all;
  for (const auto& [combination, row] : rows) all.push_back(row.quiet());
  if (all.size() == 1) return ratio_of_times(all[0], all[0]).uncertainty();
  double worst = 1;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = 0; j < i && std::isfinite(worst); ++j)
      worst = std::max(worst, ratio_in_run(all[i], all[j]).uncertainty());
  }
  return worst;
}

bool AutomaticRepeat::wants_another(const FieldTimings& rows, double seconds, double passed) {
  ++rounds_;
  // Late in a long series one more round changes little, and the test is not free.
  const bool is_last = rounds_ == most_rounds || !has_time_for(seconds, passed);
  if (is_last || rounds_ % (1 + rounds_ / 20) == 0) uncertainty_ = uncertainty_of_ratios(rows);
  return !rows.empty() && !is_last &&
         (rounds_ < fewest_rounds || uncertainty_ > TimeRatio::resolution);
}

std::string AutomaticRepeat::state() const {
  const std::string known =
      uncertainty_ < 2 ? fmt::format(", ratios known to {:.0f}%", percent_of(uncertainty_)) : "";
  return fmt::format("timing {} within {:g} s{}", rounds_ + 1, most_seconds_, known);
}

std::string AutomaticRepeat::shortfall() const {
  if (uncertainty_ <= TimeRatio::resolution) return "";
  return fmt::format(
      "repeat: auto has stopped after {} timing(s), with {}; {}", rounds_,
      uncertainty_ < 2 ? fmt::format("the ratios known only to {:.1f}%", percent_of(uncertainty_))
                       : "too few undisturbed ones for some ratios",
      rounds_ == most_rounds
          ? "it takes no more"
          : fmt::format("repeat_within allows it {:g} s on each field", most_seconds_));
}

}  // namespace overlap::drivers

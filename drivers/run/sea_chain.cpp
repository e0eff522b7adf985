#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/drivers/run/sea_chain.hpp>
#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>

namespace overlap::drivers {
namespace {

constexpr int most_failures_in_a_row = 10;
/// With none of so many accepted, the acceptance is hardly above 25%.
constexpr std::size_t telling_rejections = 10;

}  // namespace

SeaChain::SeaChain(const GaugeSettings& gauge, GaugeField links, std::uint64_t seed, long made,
                   const ChainKeeping& keeping, int chain)
    : gauge_(gauge),
      hmc_(hmc_settings(gauge, links.lattice().dimensions()), links.lattice().dimensions()),
      links_(std::move(links)),
      seed_(seed),
      state_(hmc_.start(links_)),
      checkpoint_(keeping, chain,
                  fmt::format("{} from {:016x} with {}", gauge.sea ? gauge.sea->identity : "",
                              field_id(links_), seed)),
      note_(keeping.note) {
  state_.trajectories = made;
}

bool SeaChain::is_configuration(long trajectories) const {
  return trajectories >= gauge_.sweeps && (trajectories - gauge_.sweeps) % gauge_.separation == 0;
}

void SeaChain::make_trajectory() {
  if (is_configuration(state_.trajectories)) stretch_ = {};
  TrajectoryReport report;
  stretch_.seconds += seconds_of(
      [&] { report = hmc_.advance(links_, state_, seed_, state_.trajectories < gauge_.sweeps); });
  stretch_.delta_h.push_back(report.delta_h);
  stretch_.plaquettes.push_back(plaquette(links_));
  stretch_.indices.push_back(state_.index);
  stretch_.accepted += report.is_accepted ? 1 : 0;
  stretch_.crossings += report.counts.crossings;
  stretch_.reflections += report.counts.reflections;
  stretch_.applications += report.h_applications;
  failures_in_a_row_ = report.failure.empty() ? 0 : failures_in_a_row_ + 1;
  if (!report.failure.empty()) {
    stretch_.failure = report.failure;
    note_(fmt::format("trajectory {} has failed: {}", state_.trajectories, report.failure));
  }
  if (!is_configuration(state_.trajectories)) return;
  const int counted = hmc_.index_of(links_);
  stretch_.missed_index = counted - std::exchange(state_.index, counted);
}

void SeaChain::advance_to(long trajectories) {
  if (saved_at_ < 0 || (saved_at_ > state_.trajectories && saved_at_ <= trajectories))
    load_unless_beyond(trajectories);
  const long last = gauge_.sweeps + (gauge_.configurations - 1L) * gauge_.separation;
  while (state_.trajectories < trajectories) {
    if (failures_in_a_row_ >= most_failures_in_a_row)
      throw AccuracyError(fmt::format("{} trajectories in a row have failed: {}",
                                      failures_in_a_row_, stretch_.failure));
    report_progress(trajectory_activity, state_.trajectories, trajectories);
    make_trajectory();
    if (state_.trajectories > saved_at_ && (state_.trajectories == last || checkpoint_.is_due()))
      checkpoint_.save(links_, record());
  }
}

void SeaChain::go_on_from(GaugeField links, const Json& row) {
  if (row.value("trajectory", 0L) <= state_.trajectories) return;
  links_ = std::move(links);
  state_ = {row["trajectory"], row.at("trajectory_steps"), row.at("sea_index")};
}

Json SeaChain::record() const {
  Json record = columns();
  record.update(Json{{"tuned_steps", state_.steps},
                     {"accepted", stretch_.accepted},
                     {"applications", stretch_.applications},
                     {"missed_index", stretch_.missed_index},
                     {"seconds", stretch_.seconds},
                     {"failure", stretch_.failure}});
  return record;
}

void SeaChain::load_unless_beyond(long trajectories) {
  saved_at_ = 0;
  const auto saved = checkpoint_.load(gauge_.options_for_own_links());
  if (!saved) return;
  try {
    const Json& record = saved->second;
    const ChainState state{record.at("trajectory"), record.at("tuned_steps"),
                           record.at("sea_index")};
    saved_at_ = state.trajectories;
    if (state.trajectories > trajectories || state.trajectories <= state_.trajectories) return;
    Stretch stretch{{},
                    record.at("plaquette_history"),
                    record.at("sea_index_history"),
                    record.at("accepted"),
                    record.at("crossings"),
                    record.at("reflections"),
                    record.at("applications"),
                    record.at("missed_index"),
                    record.at("seconds"),
                    record.at("failure")};
    for (const Json& value : record.at("delta_h"))
      stretch.delta_h.push_back(value.is_null() ? NAN : value.get<double>());
    stretch_ = std::move(stretch);
    state_ = state;
    links_ = saved->first.stored_as(GaugeField::Storage::compact);
    note_(fmt::format("the chain goes on after its trajectory {}", state_.trajectories));
  } catch (const Json::exception&) {
    saved_at_ = 0;
    note_("the record of the chain is damaged, so its trajectories are made again");
  }
}

Json SeaChain::columns() const {
  const auto count = static_cast<double>(stretch_.delta_h.size());
  const auto mean = [&](double sum) { return count > 0 ? Json(sum / count) : Json(); };
  Json delta_h = Json::array();
  for (const double value : stretch_.delta_h) delta_h.push_back(null_unless_finite(value));
  return {{"trajectory", state_.trajectories},
          {"acceptance", mean(static_cast<double>(stretch_.accepted))},
          {"delta_h", delta_h},
          {"sea_index", state_.index},
          {"crossings", stretch_.crossings},
          {"reflections", stretch_.reflections},
          {"failed_trajectories", std::count(delta_h.begin(), delta_h.end(), nullptr)},
          {"trajectory_steps", state_.whole_steps()},
          {"trajectory_seconds", mean(stretch_.seconds)},
          {"trajectory_h_applications", mean(static_cast<double>(stretch_.applications))},
          {"plaquette_history", stretch_.plaquettes},
          {"sea_index_history", stretch_.indices}};
}

std::vector<std::string> SeaChain::warnings() const {
  std::vector<std::string> found;
  const std::vector<double>& delta_h = stretch_.delta_h;
  if (!stretch_.failure.empty()) {
    found.push_back(fmt::format(
        "{} of {} trajectories have failed and kept their old links, which can bias the ensemble: "
        "{}",
        std::count_if(delta_h.begin(), delta_h.end(), [](double x) { return std::isnan(x); }),
        delta_h.size(), stretch_.failure));
  }
  if (stretch_.missed_index != 0) {
    found.push_back(fmt::format(
        "the index differs by {} from what its crossings add up to, so one was missed and the "
        "ensemble may be biased; take more gauge.trajectory.steps",
        stretch_.missed_index));
  }
  if (stretch_.accepted == 0 && delta_h.size() >= telling_rejections) {
    found.push_back(
        fmt::format("none of {} trajectories was accepted, so the field has not changed; take more "
                    "gauge.trajectory.steps",
                    delta_h.size()));
  }
  return found;
}

}  // namespace overlap::drivers

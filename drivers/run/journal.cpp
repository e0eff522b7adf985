#include <fmt/format.h>

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/version.hpp>
#include <overlap/drivers/run/journal.hpp>
#include <overlap/drivers/run/machine.hpp>
#include <overlap/drivers/tasks/summary.hpp>

namespace overlap::drivers {

Journal::Journal(std::string path, const Experiment& experiment, Json input, Tell tell)
    : path_(std::move(path)),
      input_(std::move(input)),
      machine_(describe_machine()),
      of_job_(Json::parse(ranks::broadcast(json_text(describe_job())))),
      tell_(std::move(tell)),
      streams_(experiment.combinations.front().gauge.streams),
      earlier_results_(experiment.is_forced ? io::Earlier::replaced : io::Earlier::kept_as_backup),
      earlier_chains_(earlier_results_) {
  if (experiment.shard.count > 1)
    of_job_["shard"] = {experiment.shard.number, experiment.shard.count};
}

void Journal::resume(const std::optional<FinishedWork>& work) {
  is_resumed_ = true;
  if (!work) return;
  earlier_results_ = io::Earlier::replaced;
  fingerprints_ = work->fingerprints;
  earlier_jobs_ = work->jobs;
  for (const Json& finished : work->rows)
    rows_[{finished["configuration"], finished["combination"]}] = finished;
  for (const Warning& warning : work->warnings) warn(warning);
  if (work->machine != machine_)
    warn({Json::object(),
          "this run was resumed on another machine or build, so the times of its rows cannot be "
          "compared"});
}

bool Journal::can_be_resumed() const {
  return !path_.empty() && ranks::max(io::is_stream(path_) ? 1 : 0) == 0;
}

ChainKeeping Journal::chain_keeping(int combination) {
  const auto save_rows = [this] {
    ranks::together([&] {
      if (ranks::index() == 0 && has_unsaved_rows_) write(false);
    });
  };
  return {can_be_resumed() ? fmt::format("{}.chains/{}", path_, combination) : "", is_resumed_,
          earlier_chains_, save_rows, [this](const std::string& text) { note(text); }};
}

std::string Journal::solve_folder(int configuration, int combination) const {
  if (!can_be_resumed()) return "";
  return fmt::format("{}.solves/{}.{}", path_, configuration, combination);
}

const Json* Journal::row(int configuration, int combination) const {
  const auto found = rows_.find({configuration, combination});
  return found == rows_.end() ? nullptr : &found->second;
}

void Journal::add_row(const Json& row) {
  rows_[{row["configuration"], row["combination"]}] = row;
  has_new_rows_ = has_unsaved_rows_ = true;
  save(false);
}

void Journal::depend_on(const std::string& file) {
  ranks::together([&] {
    if (ranks::index() == 0 && !file.empty() && !path_.empty() && fingerprints_.count(file) == 0)
      fingerprints_[file] = fingerprint_of(file);
  });
}

void Journal::warn(const Warning& warning) {
  const std::string text = detail::as_utf8(warning.whole());
  if (!known_warnings_.insert(text).second) return;
  warnings_.push_back(text);
  if (groups_.add(warning) && ranks::index() == 0) tell_("warning", text);
}

void Journal::sum_up_warnings() const {
  for (const LikeWarnings& group : groups_.groups()) {
    if (group.all.size() > 1 && ranks::index() == 0) tell_("warning", "in all: " + group.merged());
  }
}

void Journal::note(const std::string& text) const {
  if (ranks::index() == 0) tell_("note", text);
}

void Journal::note_backup(const std::string& path, const std::string& backup) const {
  if (!backup.empty()) note(backup_note(path, backup));
}

void Journal::add_failure(int configuration, const std::vector<int>& combinations,
                          const std::string& message, int status) {
  // A chain that has ended fails each of its later configurations in the same words.
  const bool is_news = failures_.empty() || failures_.back()["error"] != message;
  failures_.push_back({{"configuration", configuration},
                       {"combinations", combinations},
                       {"error", message},
                       {"status", status}});
  if (is_news && ranks::index() == 0) tell_("error", message);
  save(false);
}

Json Journal::results(bool complete) const {
  Json rows = Json::array();
  for (const auto& entry : rows_) rows.push_back(entry.second);
  Json warnings = warnings_;
  for (const Json& failure : failures_) {
    const std::string text = "failed: " + failure["error"].get<std::string>();
    if (warnings.empty() || warnings.back() != text) warnings.push_back(text);
  }
  Json all{{"format", result_format},
           {"task", input_["task"]},
           {"input", input_},
           {"machine", machine_},
           {"results", rows},
           {"warnings", warnings},
           {"failures", failures_},
           {"complete", complete && failures_.empty()},
           {"fingerprints", fingerprints_}};
  Json jobs = earlier_jobs_;
  if (has_new_rows_ || jobs.empty()) jobs.push_back(of_job_);
  all.update(columns_of(jobs.back(), {"date", "host"}));
  all.update(columns_of(of_job_, {"shard"}));
  all.update(Json{{"jobs", jobs}, {"streams", streams_ == Streams::of_field ? "field" : "seed"}});
  add_summary(all);
  return all;
}

void Journal::write(bool complete) {
  const auto start = std::chrono::steady_clock::now();
  note_backup(path_, io::write_text_file(path_, json_text(results(complete), 1) + "\n",
                                         has_written_ ? io::Earlier::replaced : earlier_results_));
  has_written_ = true;
  has_unsaved_rows_ = false;
  // Thousands of quick rows, or very long ones, must not spend their time on rewriting the file.
  const auto taken = std::chrono::steady_clock::now() - start;
  if (rows_.size() > 200 || taken > std::chrono::seconds(1)) next_save_ = start + 10 * taken;
}

void Journal::save(bool complete) {
  // A shard can be done without any row.
  if (path_.empty() || (rows_.empty() && !(complete && failures_.empty()))) return;
  ranks::together([&] {
    if (ranks::index() == 0 &&
        (complete || (!io::is_stream(path_) && std::chrono::steady_clock::now() >= next_save_)))
      write(complete);
  });
}

void Journal::save_after_stop() {
  try {
    if (ranks::index() == 0 && !path_.empty() && !rows_.empty()) write(false);
  } catch (const std::exception&) {
    // The error that has stopped the run is the one to tell.
  }
}

std::string backup_note(const std::string& path, const std::string& backup) {
  return fmt::format("the earlier {} is kept as {}; --force keeps none", path, backup);
}

}  // namespace overlap::drivers

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/run/merge.hpp>
#include <overlap/drivers/run/same_physics.hpp>
#include <overlap/drivers/tasks/summary.hpp>

namespace overlap::drivers {
namespace {

/// From a configuration's number in its series to that in the merged result.
using Renumbering = std::function<long(long)>;

/// Files are numbered along one list of all, which becomes the input's.
std::vector<Renumbering> number_by_files(const std::vector<Series>& all, Json& input) {
  std::map<std::string, long> numbers;
  std::vector<std::string> files;
  std::vector<Renumbering> renumberings;
  const long start = first_configuration(*all.front().head);
  for (const Series& series : all) {
    std::vector<long> own;
    for (const std::string& file : names_in(series.gauge("file"))) {
      const auto [entry, is_new] = numbers.emplace(file, start + static_cast<long>(files.size()));
      if (is_new) files.push_back(file);
      own.push_back(entry->second);
    }
    renumberings.emplace_back([own, first = first_configuration(*series.head)](long number) {
      return own.at(number - first);
    });
  }
  input["gauge"]["file"] = files;
  return renumberings;
}

/// A series keeps its numbers, unless those of an earlier one reach into them.
std::vector<Renumbering> number_in_turn(const std::vector<Series>& all) {
  std::vector<Renumbering> renumberings;
  long next = 0;
  for (const Series& series : all) {
    const long shift = std::max(0L, next - first_configuration(*series.head));
    renumberings.emplace_back([shift](long number) { return number + shift; });
    if (!series.rows.empty()) next = series.rows.rbegin()->first.first + shift + 1;
  }
  return renumberings;
}

Json renumbered(Json columns, const Renumbering& number) {
  if (columns.contains("configuration"))
    columns["configuration"] = number(columns["configuration"]);
  return columns;
}

class Merger {
 public:
  explicit Merger(const std::vector<Job>& jobs) : all_(series_among(jobs)), result_(*all_[0].head) {
    for (const char* member : {"shard", "summary", "summary_warnings"}) result_.erase(member);
    for (const char* list : {"results", "warnings", "failures", "jobs"})
      result_[list] = Json::array();
    const bool lists_files =
        all_.size() > 1 &&
        std::all_of(all_.begin(), all_.end(), [](const Series& one) { return one.is_of_files(); });
    numbers_ = lists_files ? number_by_files(all_, result_["input"]) : number_in_turn(all_);
    if (all_.size() > 1 && !lists_files) places_ = joined_chains(all_);
  }

  Json result(long discard) {
    for (std::size_t i = 0; i < all_.size(); ++i) add_rows(all_[i], numbers_[i]);
    for (std::size_t i = 0; i < all_.size(); ++i) {
      for (const Job* job : all_[i].jobs) add_job(job->result, numbers_[i]);
    }
    for (auto& entry : rows_) result_["results"].push_back(std::move(entry.second));
    for (const Json& failure : result_["failures"])
      result_["warnings"].push_back("failed: " + failure.at("error").get<std::string>());
    result_["fingerprints"] = fingerprints_;
    result_["input"]["analysis"]["discard"] = discard;
    const bool is_complete = is_whole();
    result_["complete"] = is_complete;
    std::vector<std::string> doubts;
    if (!is_complete)
      doubts.emplace_back("rows are missing, as a job is absent, unfinished or has failed");
    add_summary(result_, doubts);
    return result_;
  }

 private:
  void add_rows(const Series& series, const Renumbering& number) {
    for (const auto& [key, row] : series.rows) {
      measured_.emplace(number(key.first), key.second);
      if (fields_.repeated_by(*row) != nullptr) continue;
      Json& kept = rows_[{number(key.first), key.second}];
      if (!kept.is_null())
        throw InputError("cannot merge: the jobs have different fields under the name " +
                         row->value("gauge_file", ""));
      kept = renumbered(*row, number);
      if (const auto place = places_.find(row); place != places_.end())
        kept.update(
            Json{{"chain", place->second.chain}, {"chain_position", place->second.position}});
    }
  }

  void add_job(const Json& job, const Renumbering& number) {
    for (const Warning& warning : warnings_of_rows(job))
      warn(Warning{renumbered(warning.place, number), warning.text}.whole());
    if (job["machine"] != result_["machine"])
      warn(
          "its jobs ran on different machines or builds, so the times of its rows cannot be "
          "compared");
    for (const Json& failure : member(job, "failures")) {
      const Json moved = renumbered(failure, number);
      if (measured_.count({moved.at("configuration"), moved.at("combinations").at(0)}) == 0)
        result_["failures"].push_back(moved);
    }
    for (const Json& start : member(job, "jobs")) result_["jobs"].push_back(start);
    for (const auto& file : member(job, "fingerprints").items())
      fingerprints_.emplace(file.key(), file.value());
    if (!has_streams_of_field(job)) result_["streams"] = "seed";
  }

  void warn(const std::string& text) {
    if (warned_.insert(text).second) result_["warnings"].push_back(text);
  }

  /// One job may have made up for another that names some of its files.
  bool is_whole() const {
    if (all_.size() == 1 || !places_.empty())
      return std::all_of(all_.begin(), all_.end(),
                         [](const Series& one) { return one.is_complete(); });
    return measured_.size() == combinations_of(result_) * result_["input"]["gauge"]["file"].size();
  }

  std::vector<Series> all_;
  Json result_;
  std::vector<Renumbering> numbers_;
  std::map<const Json*, ChainPlace> places_;
  MeasuredFields fields_;
  std::map<std::pair<long, int>, Json> rows_;
  /// With the duplicates.
  std::set<std::pair<long, int>> measured_;
  std::set<std::string> warned_;
  std::map<std::string, std::string> fingerprints_;
};

}  // namespace

Merged merged(const std::vector<Job>& jobs, const Json& defaults, std::optional<long> discard) {
  // An empty shard says nothing of its lattice, nor a list of files of its beta.
  const auto tells_less = [](const Job& a, const Job& b) {
    const auto merit = [](const Job& job) {
      return std::pair(!job.result.at("results").empty(),
                       setting_of(job.result, {}, "gauge.beta").is_number());
    };
    return merit(a) < merit(b);
  };
  const Job& model = *std::max_element(jobs.begin(), jobs.end(), tells_less);
  std::size_t rows = 0;
  long largest_discard = 0;
  for (const Job& job : jobs) {
    if (const std::string why = other_physics(model.result, job.result, defaults); !why.empty())
      throw InputError(
          fmt::format("cannot merge {} and {}, whose rows are of different physics: {}", model.path,
                      job.path, why));
    rows += job.result["results"].size();
    largest_discard = std::max(largest_discard, discarded_of(job.result));
  }
  Merged all{Merger(jobs).result(discard.value_or(largest_discard))};
  all.duplicates = rows - all.result["results"].size();
  return all;
}

}  // namespace overlap::drivers

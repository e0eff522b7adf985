#include <algorithm>
#include <filesystem>
#include <set>

#include <fmt/format.h>
#include <zlib.h>

#include <overlap/drivers/output/chains.hpp>
#include <overlap/drivers/output/input_changes.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/resume.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

/// Finds the files that a result names among the present ones.
class PresentFiles {
 public:
  void add(const std::string& path) {
    // Versions up to 1.1.0 replaced the bytes that are not UTF-8.
    const Json replaced =
        Json::parse(Json(path).dump(-1, ' ', false, Json::error_handler_t::replace));
    for (const std::string& text : {detail::as_utf8(path), replaced.get<std::string>()})
      by_name_[std::filesystem::path(text).filename()].emplace(text, path);
  }

  /// The one of that name whose folders agree the furthest up; or empty.
  std::string find(const std::string& earlier) const {
    const auto named = by_name_.find(std::filesystem::path(earlier).filename());
    if (named == by_name_.end()) return "";
    if (const auto same = named->second.find(earlier); same != named->second.end())
      return same->second;
    const auto shared_end = [&](const auto& file) {
      return std::mismatch(earlier.rbegin(), earlier.rend(), file.first.rbegin(), file.first.rend())
                 .first -
             earlier.rbegin();
    };
    return std::max_element(
               named->second.begin(), named->second.end(),
               [&](const auto& a, const auto& b) { return shared_end(a) < shared_end(b); })
        ->second;
  }

 private:
  std::map<std::string, std::map<std::string, std::string>> by_name_;
};

const Json& earlier_gauge(const Json& earlier, const char* key) {
  return member(member(earlier.at("input"), "gauge"), key);
}

class Resumption {
 public:
  Resumption(const std::string& path, const Json& earlier, const Experiment& experiment)
      : path_(path), earlier_(earlier), experiment_(experiment) {
    for (const std::vector<int>& group : group_by_gauge(experiment)) {
      for (const std::string& file : experiment.combinations[group[0]].gauge.files)
        files_.add(file);
    }
    for (const Settings& settings : experiment.combinations)
      files_.add(settings.task->input_file(settings));
  }

  [[noreturn]] void refuse(const std::string& what) const {
    throw InputError("cannot resume from " + path_ + ": " + what +
                     ". Its rows are untouched; for new ones, give another --json file");
  }

  FinishedWork finished() {
    if (states_its_chains(earlier_)) refuse("it was merged from jobs of different inputs");
    check_shard();
    if (!earlier_.value("jobs", Json::array()).is_array()) refuse("its list of jobs is damaged");
    check_ensemble();
    FinishedWork work{
        Json::array(), earlier_.value("jobs", Json::array()), earlier_["machine"], {}, {}};
    for (const auto& file : member(earlier_, "fingerprints").items()) {
      const std::string present = files_.find(file.key());
      if (present.empty() || file.value() != fingerprint_of(present))
        refuse("the input file " + (present.empty() ? file.key() : present) + " has changed");
      work.fingerprints[present] = file.value();
    }
    for (const Json& row : earlier_["results"]) {
      if (!member(row, "configuration").is_number_integer() ||
          !member(row, "combination").is_number_unsigned() ||
          row["combination"] >= experiment_.combinations.size())
        refuse("its rows are damaged");
      work.rows.push_back(moved(row));
      // Scanned paths may have moved too.
      work.rows.back().update(experiment_.combinations[row["combination"]].scanned);
    }
    // What failed is tried again.
    for (const Warning& warning : warnings_of_rows(earlier_))
      work.warnings.push_back({moved(warning.place), warning.text});
    return work;
  }

 private:
  const GaugeSettings& gauge() const { return experiment_.combinations.front().gauge; }

  void check_shard() const {
    const Shard shard = experiment_.shard;
    const Json& before = member(earlier_, "shard");
    if (shard.count > 1 && !before.is_null() && before != Json{shard.number, shard.count})
      refuse(fmt::format("it is of the shard {}/{}", json_text(before.at(0)),
                         json_text(before.at(1))));
  }

  void check_ensemble() {
    if (!member(experiment_.shared_values, "gauge.file").is_null() ||
        !earlier_gauge(earlier_, "file").is_null()) {
      const std::vector<std::string> before = names_in(earlier_gauge(earlier_, "file"));
      if (before.empty()) refuse("the input has changed, in gauge.file");
      for (std::size_t i = 0; i < before.size(); ++i) {
        if (i >= gauge().files.size() || files_.find(before[i]) != gauge().files[i])
          refuse("the input has changed, in gauge.file, which no longer names " + before[i]);
      }
      chains_before_ = before.size();
    }
    if (!earlier_gauge(earlier_, "configurations").is_number_unsigned()) return;
    length_before_ = earlier_gauge(earlier_, "configurations");
    if (gauge().configurations < length_before_)
      refuse("the input has changed, in gauge.configurations, which may only grow");
    if (renumbers() && numbers_its_outputs(experiment_))
      refuse(
          "more gauge.configurations in each of several chains would give the outputs of "
          "finished rows other numbers {n}");
  }

  bool renumbers() const {
    return chains_before_ > 1 && length_before_ > 0 && gauge().configurations > length_before_;
  }

  /// For a row, or the place of a warning.
  Json moved(Json columns) const {
    if (columns.contains("gauge_file")) columns["gauge_file"] = files_.find(columns["gauge_file"]);
    if (renumbers() && columns.contains("configuration")) {
      const long index = columns["configuration"].get<long>() - gauge().first;
      columns["configuration"] =
          gauge().first + index / length_before_ * gauge().configurations + index % length_before_;
    }
    return columns;
  }

  const std::string& path_;
  const Json& earlier_;
  const Experiment& experiment_;
  PresentFiles files_;
  std::size_t chains_before_ = 1;
  int length_before_ = 0;
};

}  // namespace

void keep_order_of_files(Document& document, const Json& earlier) {
  for (Entry& entry : document.entries) {
    if (entry.key != "gauge.file" || !entry.value.is_array()) continue;
    const std::vector<std::string> named = names_in(entry.value);
    PresentFiles files;
    for (const std::string& file : named) files.add(file);
    std::multiset<std::string> left(named.begin(), named.end());
    std::vector<std::string> ordered;
    const auto take = [&](const std::string& file) {
      if (const auto found = left.find(file); found != left.end())
        ordered.push_back(left.extract(found).value());
    };
    for (const std::string& file : names_in(earlier_gauge(earlier, "file"))) take(files.find(file));
    for (const std::string& file : named) take(file);
    entry.value = ordered;
  }
}

std::vector<std::string> changes_since(const Json& earlier, const Json& input,
                                       const Json& defaults) {
  std::vector<std::string> ignored{
      "gauge.file", "gauge.configurations", "analysis",
      "ranks",      "sign.memory",          "propagator.memory",
      "store",      "repeat_within",        "gauge.fix.max_iterations"};
  const Json before = dotted(earlier.at("input"));
  const Json now = dotted(input);
  // The default of the precision depends on the limit.
  if (member(before, "sign.memory") != member(now, "sign.memory"))
    ignored.emplace_back("sign.precision");
  // Earlier versions wrote 0 as the default of this key, which changes no result.
  if (member(before, "propagator.deflate") == 0 && member(now, "propagator.deflate") == "auto")
    ignored.emplace_back("propagator.deflate");
  return changed_keys(earlier["input"], input, defaults, ignored);
}

FinishedWork finished_work(const std::string& path, const Json& earlier,
                           const Experiment& experiment, const Json& input, const Json& defaults) {
  Resumption resumption(path, earlier, experiment);
  if (const auto keys = changes_since(earlier, input, defaults); !keys.empty())
    resumption.refuse("the input has changed, in " + keys.front());
  return resumption.finished();
}

std::string fingerprint_of(const std::string& path) {
  constexpr std::uint64_t piece = 1U << 16U;
  constexpr std::uint64_t sample = 64 * piece;
  io::InputFile file(path);
  uLong sum = 0;
  for (std::uint64_t at = 0; at < file.size(); at += piece) {
    if (at == sample && file.size() > 2 * sample) at = file.size() - sample;
    const std::string bytes = file.text(at, piece);
    sum = crc32(sum, reinterpret_cast<const Bytef*>(bytes.data()), static_cast<uInt>(bytes.size()));
  }
  return fmt::format("{}:{:08x}", file.size(), sum);
}

}  // namespace overlap::drivers

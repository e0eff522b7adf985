#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <zlib.h>

#include <overlap/core/io/input_file.hpp>
#include <overlap/core/io/output_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/version.hpp>
#include <overlap/drivers/run/journal.hpp>
#include <overlap/drivers/run/machine.hpp>
#include <overlap/drivers/tasks/presentation.hpp>

namespace overlap::drivers {
namespace {

/// The size, and a CRC-32 of the first and last 4 MiB: enough to tell two fields apart.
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

/// A section may hold only some of its defaults, as the other keys are scanned.
bool is_default(const Json& value, const Json& fallback) {
  if (!value.is_object()) return value == fallback;
  const Json given = value.flatten();
  const Json usual = fallback.flatten();
  return std::all_of(given.items().begin(), given.items().end(), [&](const auto& entry) {
    return member(usual, entry.key()) == entry.value();
  });
}

Json changes_between(const Json& before, const Json& now, const Json& defaults) {
  Json changes = Json::array();
  for (const Json& change : Json::diff(before, Json::parse(json_text(now)))) {
    // An earlier version wrote no default for a key that it did not have.
    const Json::json_pointer place(change["path"]);
    const bool adds_a_default = change["op"] == "add" && defaults.contains(place) &&
                                is_default(change["value"], defaults.at(place));
    // It wrote 0 as the default of this key, which changes no result.
    const bool has_new_default = change["op"] == "replace" &&
                                 change["path"] == "/propagator/deflate" && before.at(place) == 0 &&
                                 change["value"] == "auto";
    if (!adds_a_default && !has_new_default) changes.push_back(change);
  }
  return changes;
}

/// Names a key in which two inputs differ, or nothing.
std::string first_difference(const Json& before, const Json& now, const Json& defaults) {
  const Json changes = changes_between(before, now, defaults);
  if (changes.empty())
    return json_text(member(before, "scan")) == json_text(member(now, "scan"))
               ? ""
               : "the order of scan";
  std::string key = changes.front()["path"];
  std::replace(key.begin(), key.end(), '/', '.');
  return key.empty() ? "everything" : key.substr(1);
}

}  // namespace

bool is_nearer_to_file(const std::string& path, const Json& input, const Json& other,
                       const Json& defaults) {
  bool nearer = false;
  ranks::together([&] {
    if (!std::filesystem::exists(path)) return;
    const Json before = member(read_result_file(path), "input");
    nearer = changes_between(before, input, defaults).size() <
             changes_between(before, other, defaults).size();
  });
  return nearer;
}

Journal::Journal(std::string path, Json input, Tell tell)
    : path_(std::move(path)),
      input_(std::move(input)),
      machine_(describe_machine()),
      tell_(std::move(tell)) {}

void Journal::resume(const Json& defaults) {
  is_resumed_ = true;
  Json earlier;
  ranks::together([&] {
    if (!std::filesystem::exists(path_)) return;
    earlier = read_result_file(path_);
    const auto refuse = [&](const std::string& what) {
      throw InputError("cannot resume from " + path_ + ": " + what +
                       "; give another --json file, or leave out --resume to start again");
    };
    if (const std::string key = first_difference(member(earlier, "input"), input_, defaults);
        !key.empty())
      refuse("the input has changed, in " + key);
    for (const auto& file : member(earlier, "fingerprints").items()) {
      if (file.value() != fingerprint_of(file.key()))
        refuse("the input file " + file.key() + " has changed");
      fingerprints_[file.key()] = file.value();
    }
    for (const Json& finished : earlier["results"]) {
      if (!member(finished, "configuration").is_number_integer() ||
          !member(finished, "combination").is_number_integer())
        refuse("its rows are damaged");
      rows_[{finished["configuration"], finished["combination"]}] = finished;
    }
  });
  if (earlier.is_null()) return;
  // What failed is tried again.
  for (const Warning& warning : warnings_before_failures(earlier)) warn(warning);
  if (earlier["machine"] != machine_)
    warn({Json::object(),
          "this run was resumed on another machine or build, so the times of its rows cannot be "
          "compared"});
}

std::string Journal::solve_folder(int configuration, int combination) const {
  if (path_.empty() || ranks::max(io::is_stream(path_) ? 1 : 0) > 0) return "";
  return fmt::format("{}.solves/{}.{}", path_, configuration, combination);
}

const Json* Journal::row(int configuration, int combination) const {
  const auto found = rows_.find({configuration, combination});
  return found == rows_.end() ? nullptr : &found->second;
}

void Journal::add_row(const Json& row) {
  rows_[{row["configuration"], row["combination"]}] = row;
  save(false);
}

void Journal::depend_on(const std::string& file) {
  ranks::together([&] {
    if (ranks::index() == 0 && !file.empty() && !path_.empty() && fingerprints_.count(file) == 0)
      fingerprints_[file] = fingerprint_of(file);
  });
}

void Journal::warn(const Warning& warning) {
  const std::string text = warning.whole();
  if (!known_warnings_.insert(text).second) return;
  warnings_.push_back(text);
  if (groups_.add(warning) && ranks::index() == 0) tell_("warning", text);
}

void Journal::sum_up_warnings() const {
  for (const LikeWarnings& group : groups_.groups()) {
    if (group.all.size() > 1 && ranks::index() == 0) tell_("warning", "in all: " + group.merged());
  }
}

void Journal::add_failure(int configuration, const std::vector<int>& combinations,
                          const std::string& message, int status) {
  failures_.push_back({{"configuration", configuration},
                       {"combinations", combinations},
                       {"error", message},
                       {"status", status}});
  if (ranks::index() == 0) tell_("error", message);
  save(false);
}

Json Journal::results(bool complete) const {
  Json rows = Json::array();
  for (const auto& entry : rows_) rows.push_back(entry.second);
  Json warnings = warnings_;
  for (const Json& failure : failures_)
    warnings.push_back("failed: " + failure["error"].get<std::string>());
  Json all{{"format", result_format},
           {"task", input_["task"]},
           {"input", input_},
           {"machine", machine_},
           {"results", rows},
           {"warnings", warnings},
           {"failures", failures_},
           {"complete", complete && failures_.empty()},
           {"fingerprints", fingerprints_}};
  if (const Json summary = summarise(all); !summary.empty()) all["summary"] = summary;
  return all;
}

void Journal::save(bool complete) {
  if (path_.empty() || rows_.empty()) return;
  ranks::together([&] {
    const auto start = std::chrono::steady_clock::now();
    if (ranks::index() != 0 || (!complete && (io::is_stream(path_) || start < next_save_))) return;
    io::write_text_file(path_, json_text(results(complete), 1) + "\n");
    // Thousands of quick rows must not spend their time on rewriting the file.
    if (rows_.size() > 200) next_save_ = start + 10 * (std::chrono::steady_clock::now() - start);
  });
}

}  // namespace overlap::drivers

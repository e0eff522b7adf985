#include <filesystem>

#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/run/chain_checkpoint.hpp>
#include <overlap/drivers/run/journal.hpp>

namespace overlap::drivers {
namespace {

constexpr int checkpoint_format = 1;
/// Saving takes at most one part in so many of the time.
constexpr int time_over_saving = 20;

/// Empty unless it is such as save() writes, since it becomes part of a path.
std::string links_named_in(const Json& record) {
  const Json& id = member(record, "field_id");
  const std::string text = id.is_string() ? id.get<std::string>() : "";
  return text.find_first_not_of("0123456789abcdef") == std::string::npos ? text : "";
}

}  // namespace

ChainCheckpoint::ChainCheckpoint(ChainKeeping keeping, int chain, std::string identity)
    : keeping_(std::move(keeping)),
      path_(keeping_.path.empty() ? "" : fmt::format("{}.{}", keeping_.path, chain)),
      identity_(std::move(identity)) {}

Json ChainCheckpoint::stored_record() const {
  std::string text;
  ranks::together([&] {
    std::error_code unknown;
    if (ranks::index() > 0 || !std::filesystem::exists(path_ + ".json", unknown)) return;
    io::InputFile file(path_ + ".json");
    text = file.text(0, file.size());
  });
  text = ranks::broadcast(text);
  return text.empty() ? Json() : Json::parse(text, nullptr, false);
}

std::optional<std::pair<GaugeField, Json>> ChainCheckpoint::load(const io::ReadOptions& options) {
  if (path_.empty() || !keeping_.resumes) return std::nullopt;
  try {
    Json record = stored_record();
    if (record.is_null()) return std::nullopt;
    if (!record.is_object() || member(record, "format") != checkpoint_format)
      throw InputError("it is damaged, or of a later version");
    if (member(record, "identity") != identity_) throw InputError("it is of another chain");
    const std::string id = links_named_in(record);
    const GaugeField links = io::read_gauge(links_path(id), options).field;
    if (fmt::format("{:016x}", field_id(links)) != id) throw InputError("its links have changed");
    saved_id_ = id;
    keeping_.earlier = io::Earlier::replaced;
    return std::pair(links, std::move(record));
  } catch (const InputError& error) {
    keeping_.note(fmt::format("the chain cannot go on from {}.json: {}", path_, error.what()));
    return std::nullopt;
  }
}

bool ChainCheckpoint::is_due() const {
  return !path_.empty() && ranks::max(std::chrono::steady_clock::now() >= next_save_ ? 1 : 0) > 0;
}

void ChainCheckpoint::save(const GaugeField& links, Json record) {
  if (path_.empty()) return;
  const auto start = std::chrono::steady_clock::now();
  keeping_.save_rows();
  if (saved_id_.empty() && keeping_.earlier == io::Earlier::replaced)
    saved_id_ = links_named_in(stored_record());
  std::error_code ignored;  // a missing folder shows when the files are written
  ranks::together([&] {
    if (ranks::index() == 0)
      std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
  });
  const std::string id = fmt::format("{:016x}", field_id(links));
  io::write_gauge(links_path(id), links, io::WriteOptions{});
  record.update(Json{{"format", checkpoint_format}, {"identity", identity_}, {"field_id", id}});
  ranks::together([&] {
    if (ranks::index() > 0) return;
    const std::string backup =
        io::write_text_file(path_ + ".json", json_text(record) + "\n", keeping_.earlier);
    if (!backup.empty()) keeping_.note(backup_note(path_ + ".json", backup));
    if (!saved_id_.empty() && saved_id_ != id)
      std::filesystem::remove(links_path(saved_id_), ignored);
  });
  keeping_.earlier = io::Earlier::replaced;
  saved_id_ = id;
  next_save_ = start + time_over_saving * (std::chrono::steady_clock::now() - start);
}

}  // namespace overlap::drivers

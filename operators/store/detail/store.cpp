#include <algorithm>
#include <filesystem>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/store/detail/listing.hpp>
#include <overlap/operators/store/detail/records.hpp>
#include <overlap/operators/store/detail/store.hpp>

namespace overlap::detail {
namespace {

namespace fs = std::filesystem;

const std::string range_kind = "range";

/// FNV-1a. The record holds the whole identity, so this only has to keep the names apart.
std::string name_for(const Json& identity) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char letter : identity.dump())
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
  return fmt::format("{:016x}", hash);
}

/// Why a whole record cannot serve; empty if it can.
std::string fault_of(const ItemFile& item, const std::string& kind, const Json& identity) {
  const Json& record = item.record();
  if (member(record, "operator") != identity) return "it is of another gauge field or operator";
  if (member(record, "kind") != kind) return "it holds something other than its name says";
  try {
    if (kind == range_kind)
      return sample_in(record).t.beside.size() % 2 == 1 ? "" : "its record is incomplete";
    const ModeList modes = modes_in(record);
    if (modes.size() == item.size() &&
        modes.residuals.size() == (modes.goal < HUGE_VAL ? modes.values.size() : 0))
      return "";
  } catch (const Json::exception&) {
    // The same is said of a key that is missing.
  }
  return "its record is incomplete";
}

}  // namespace

Store::Store(std::string folder, Json identity, SpinorSpace spinors)
    : folder_(std::move(folder)),
      name_(name_for(identity)),
      identity_(std::move(identity)),
      spinors_(std::move(spinors)) {}

Store::Use Store::run(const std::function<void()>& work) {
  written_.clear();
  for (;;) {
    modes_read_.clear();
    next_checkpoint_ = Clock::now() + std::chrono::seconds(1);
    try {
      work();
      break;
    } catch (const DamagedItem& damage) {
      reject(damage.path(), damage.what());
    }
  }
  return {modes_read_, std::exchange(warnings_, {})};
}

Store::Items Store::open_all(const std::string& kind) {
  Items items;
  for (const std::string& name : listed_files(folder_, name_ + "." + kind + ".")) {
    const std::string path = fs::path(folder_) / name;
    if (rejected_.count(path) > 0) continue;
    try {
      const std::shared_ptr<ItemFile> item = ItemFile::open(path, spinors_);
      if (!item) continue;
      if (const std::string fault = fault_of(*item, kind, identity_); !fault.empty())
        throw DamagedItem(path, fault);
      items.push_back(item);
    } catch (const DamagedItem& damage) {
      reject(path, damage.what());
    }
  }
  return items;
}

void Store::reject(const std::string& path, const std::string& reason) {
  rejected_.insert(path);
  for (auto& [kind, items] : at_first_)
    items.erase(std::remove_if(items.begin(), items.end(),
                               [&](const auto& item) { return item->path() == path; }),
                items.end());
  std::error_code stays;
  if (ranks::index() == 0) fs::rename(path, path + ".rejected", stays);
  warnings_.push_back(fmt::format(
      "the store's file {} is damaged or foreign, and its contents are computed again: {}", path,
      reason));
}

std::string Store::path_of(const std::string& kind, const std::string& label) const {
  return fs::path(folder_) / (name_ + "." + kind + (label.empty() ? "" : ".") + label + ".npy");
}

bool Store::write(const std::string& kind, const std::string& label, Json record,
                  const ModeList& modes) {
  const std::string path = path_of(kind, label);
  record.update(Json{{"kind", kind}, {"operator", identity_}});
  try {
    write_item(path, record, spinors_, modes.size(), modes.fetch);
  } catch (const DamagedItem&) {
    throw;
  } catch (const MemoryError&) {
    throw;
  } catch (const std::runtime_error& error) {
    // The results do not depend on it.
    if (!has_failed_to_write_)
      warnings_.push_back(std::string("the store is not brought up to date: ") + error.what());
    has_failed_to_write_ = true;
    return false;
  }
  rejected_.erase(path);
  written_.insert(path);
  add_to_listing(folder_, fs::path(path).filename());
  return true;
}

ModeHistory Store::mode_history(const std::string& kind, int count, bool as_at_first) {
  if (as_at_first && at_first_.count(kind) == 0) at_first_[kind] = open_all(kind);
  const Items items = as_at_first ? at_first_[kind] : open_all(kind);
  const auto merit = [count](const std::shared_ptr<ItemFile>& item) {
    const ModeList modes = modes_in(item->record());
    return std::tuple(std::min(modes.size(), count), modes.is_proven(), grade_of(modes),
                      modes.size());
  };
  const auto best = std::max_element(items.begin(), items.end(), [&](const auto& a, const auto& b) {
    return merit(a) < merit(b);
  });
  ModeHistory history;
  history.keep = [this, kind](const ModeList& modes) { keep(kind, modes); };
  if (best == items.end()) return history;
  history.known = modes_in((*best)->record());
  history.known.fetch = [this, item = *best, kind, count](int number, const Field& to) {
    item->read(number, to);
    // Work that is run again may find its own modes.
    if (written_.count(item->path()) == 0)
      modes_read_[kind] = std::max(modes_read_[kind], std::min(number + 1, count));
  };
  history.reject = [this, kind, path = (*best)->path()](const std::string& reason) {
    modes_read_.erase(kind);
    reject(path, reason);
  };
  return history;
}

void Store::keep(const std::string& kind, const ModeList& modes) {
  const Clock::time_point start = Clock::now();
  if (grade_of(modes) < 2 && ranks::max(start < next_checkpoint_ ? 1 : 0) > 0) return;
  const Items items = open_all(kind);
  const std::string label = label_of(modes);
  const auto has_label = [&](const ItemFile& item) { return item.path() == path_of(kind, label); };
  const bool is_news = std::none_of(items.begin(), items.end(), [&](const auto& item) {
    return serves_as_well(modes_in(item->record()), modes);
  });
  if (is_news && write(kind, label, record_of(modes), modes)) {
    for (const auto& item : items) {
      std::error_code stays;
      if (ranks::index() == 0 && !has_label(*item) &&
          serves_as_well(modes, modes_in(item->record())))
        fs::remove(item->path(), stays);
    }
  }
  // Saving takes at most a twentieth of the time.
  next_checkpoint_ = Clock::now() + std::max<Clock::duration>(std::chrono::seconds(1),
                                                              20 * (Clock::now() - start));
}

void Store::adopt_range(SpectralSurvey& survey) {
  stored_range_ = {};
  const Items items = open_all(range_kind);
  if (items.empty()) return;
  const SpectralSample sample = sample_in(items.front()->record());
  if (!survey.adopt(sample))
    return reject(items.front()->path(), "its first Lanczos steps are not those of this operator");
  stored_range_ = sample;
}

void Store::keep_range(const SpectralSample& sample) {
  if (sample.steps() > stored_range_.steps() ||
      (sample.steps() > 0 && sample.roundoff < stored_range_.roundoff))
    write(range_kind, "", record_of(sample), {});
}

void prepare_store(const std::string& folder) {
  std::error_code failed;
  fs::create_directories(folder, failed);
  // Another job may have been quicker.
  if (std::error_code unknown; !fs::is_directory(folder, unknown))
    throw InputError("cannot use " + folder + " as the store: " +
                     (fs::exists(folder, unknown) ? "it is not a folder" : failed.message()));
}

}  // namespace overlap::detail

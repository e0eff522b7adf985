#include <filesystem>

#include <fmt/format.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>

namespace overlap::drivers {
namespace {

constexpr const char* solve_prefix = "solve.";
constexpr double most_time_for_writing = 0.05;

Json record_of(const SolvedSource& solved, const Effort& spent) {
  Json parts = Json::array();
  for (const PartCost& part : spent.parts)
    parts.push_back({{"seconds", ranks::sum(part.seconds) / ranks::count()},
                     {"bytes", ranks::max(part.bytes())}});
  return {{"slices", solved.slices},
          {"source_norm2", solved.source_norm2},
          {"condensate", solved.condensate},
          {"residual", solved.residual},
          {"error", solved.error},
          {"iterations", solved.iterations},
          {"fell_back", solved.fell_back},
          {"seconds", spent.seconds},
          {"h_applications", spent.applications},
          {"parts", parts}};
}

/// Logs of earlier versions have none, so their time is `other`.
PartCosts parts_in(const Json& record) {
  PartCosts parts{};
  for (std::size_t i = 0; i < parts.size() && i < member(record, "parts").size(); ++i) {
    parts[i].seconds = record["parts"][i].at("seconds");
    parts[i].by_size.back().bytes = record["parts"][i].at("bytes");
  }
  return parts;
}

SolvedSource solved_source_of(const Json& record) {
  return {record.at("slices").get<std::vector<double>>(),
          record.at("source_norm2"),
          record.at("condensate"),
          record.at("residual"),
          record.at("error"),
          record.at("iterations"),
          record.at("fell_back")};
}

}  // namespace

SolveLog::SolveLog(std::string folder, Json identity, SpinorSpace spinors, bool keeps_vectors)
    : folder_(std::move(folder)),
      identity_(std::move(identity)),
      spinors_(std::move(spinors)),
      keeps_vectors_(keeps_vectors) {}

std::string SolveLog::path_of(int mass, int source) const {
  return fmt::format("{}/{}{}.{}.npy", folder_, solve_prefix, mass, source);
}

void SolveLog::recall(int masses, int sources,
                      const std::function<void(int, int, const Field&)>& use) {
  std::error_code unknown;
  if (folder_.empty() || ranks::max(std::filesystem::is_directory(folder_, unknown) ? 0 : 1) > 0)
    return;
  const Field vector = spinors_.make("overlap::resume::solution", keeps_vectors_ ? 1 : 0);
  bool has_others = false;
  for (int number = 0; number < masses * sources; ++number) {
    const int mass = number / sources;
    const int source = number % sources;
    try {
      const auto item = detail::ItemFile::open(path_of(mass, source), spinors_);
      if (!item) continue;
      const Json& record = item->record();
      if (member(record, "identity") != identity_ ||
          member(record, "solve") != Json{mass, source} || item->size() < vector.columns()) {
        has_others = true;
        continue;
      }
      if (keeps_vectors_) item->read(0, vector);
      known_[{mass, source}] = solved_source_of(record);
      if (record.at("seconds") > earlier_.seconds) earlier_.parts = parts_in(record);
      earlier_.seconds = std::max<double>(earlier_.seconds, record.at("seconds"));
      earlier_.applications = std::max<long>(earlier_.applications, record.at("h_applications"));
      if (keeps_vectors_) use(mass, source, vector);
    } catch (const detail::DamagedItem& damage) {
      warnings.push_back(fmt::format("{} is solved again, as {}", damage.path(), damage.what()));
    }
  }
  if (has_others)
    warnings.push_back("the solves in " + folder_ +
                       " are of another input or field, and are done again");
}

std::optional<SolvedSource> SolveLog::known(int mass, int source) const {
  const auto found = known_.find({mass, source});
  return found != known_.end() ? std::optional(found->second) : std::nullopt;
}

void SolveLog::fetch(int mass, int source, const Field& to) const {
  const std::string path = path_of(mass, source);
  const auto item = detail::ItemFile::open(path, spinors_);
  if (!item || member(item->record(), "identity") != identity_)
    throw std::runtime_error(path + " has been removed or replaced during the run");
  item->read(0, to);
}

void SolveLog::keep(int mass, int source, const SolvedSource& solved, const Field& solution,
                    Effort spent) {
  if (folder_.empty() || seconds_of_writing_ > most_time_for_writing * ranks::max(spent.seconds))
    return;
  spent.add(earlier_);
  Json record = record_of(solved, spent);
  record["identity"] = identity_;
  record["solve"] = {mass, source};
  seconds_of_writing_ += seconds_of([&] {
    try {
      std::error_code shown_by_writing;
      if (ranks::index() == 0) std::filesystem::create_directories(folder_, shown_by_writing);
      detail::write_item(path_of(mass, source), record, spinors_, keeps_vectors_ ? 1 : 0,
                         [&](int, const Field& to) { copy(to, solution); });
    } catch (const MemoryError&) {
      throw;
    } catch (const std::runtime_error& error) {
      warnings.push_back(std::string(error.what()) +
                         "; --resume would do the later solves of this row again");
      seconds_of_writing_ = HUGE_VAL;
    }
  });
}

void remove_solve_log(const std::string& folder) {
  namespace fs = std::filesystem;
  ranks::together([&] {
    if (folder.empty() || ranks::index() != 0) return;
    std::error_code ignored;
    std::vector<fs::path> own;
    for (const fs::directory_entry& file : fs::directory_iterator(folder, ignored)) {
      // A file that was being written begins with a dot.
      if (file.path().filename().string().find(solve_prefix) <= 1) own.push_back(file.path());
    }
    for (const fs::path& file : own) fs::remove(file, ignored);
    for (const fs::path& empty : {fs::path(folder), fs::path(folder).parent_path()}) {
      if (fs::is_directory(fs::symlink_status(empty, ignored))) fs::remove(empty, ignored);
    }
  });
}

}  // namespace overlap::drivers

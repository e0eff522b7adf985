#include <chrono>
#include <filesystem>
#include <map>
#include <mutex>
#include <set>
#include <sstream>

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/store/detail/listing.hpp>

namespace overlap::detail {
namespace {

class Listings {
 public:
  /// Each name is followed by a slash.
  std::string starting_with(const std::string& folder, const std::string& start) {
    const std::lock_guard lock(mutex_);
    Listing& listing = of_folders_[folder];
    if (Clock::now() >= listing.expiry) listing = list(folder);
    std::string text;
    for (auto name = listing.names.lower_bound(start);
         name != listing.names.end() && name->rfind(start, 0) == 0; ++name)
      text += *name + '/';
    return text;
  }

  void add(const std::string& folder, const std::string& name) {
    const std::lock_guard lock(mutex_);
    of_folders_[folder].names.insert(name);
  }

 private:
  using Clock = std::chrono::steady_clock;
  struct Listing {
    std::set<std::string> names;
    Clock::time_point expiry;
  };
  /// To list so few takes less time than to write one.
  static constexpr std::size_t always_listed = 200;

  static Listing list(const std::string& folder) {
    namespace fs = std::filesystem;
    const Clock::time_point start = Clock::now();
    Listing listing;
    std::size_t entries = 0;
    std::error_code unlisted;
    for (fs::directory_iterator file(folder, unlisted); file != fs::directory_iterator();
         file.increment(unlisted), ++entries) {
      if (file->path().extension() == ".npy") listing.names.insert(file->path().filename());
    }
    if (entries > always_listed) listing.expiry = start + 20 * (Clock::now() - start);
    return listing;
  }

  std::mutex mutex_;
  std::map<std::string, Listing> of_folders_;
};

Listings& listings() {
  static Listings all;
  return all;
}

}  // namespace

std::vector<std::string> listed_files(const std::string& folder, const std::string& start) {
  std::istringstream text(
      ranks::broadcast(ranks::index() == 0 ? listings().starting_with(folder, start) : ""));
  std::vector<std::string> names;
  for (std::string name; std::getline(text, name, '/');) names.push_back(name);
  return names;
}

void add_to_listing(const std::string& folder, const std::string& name) {
  if (ranks::index() == 0) listings().add(folder, name);
}

}  // namespace overlap::detail

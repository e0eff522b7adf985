#include <filesystem>

#include <overlap/core/io/backup.hpp>
#include <overlap/core/io/input_file.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::io {
namespace {

bool have_same_bytes(const std::string& one, const std::string& other) {
  constexpr std::size_t piece = 1U << 16U;
  try {
    InputFile first(one);
    InputFile second(other);
    bool same = first.size() == second.size();
    for (std::uint64_t at = 0; same && at < first.size(); at += piece)
      same = first.text(at, piece) == second.text(at, piece);
    return same;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string keep_backup(const std::string& path, const std::string& successor) {
  namespace fs = std::filesystem;
  std::error_code failed;
  if (!fs::is_regular_file(path, failed) || fs::is_empty(path, failed) ||
      have_same_bytes(path, successor))
    return "";
  const std::string start =
      fs::path(path).parent_path() / ("." + fs::path(path).filename().string().substr(0, 230));
  for (long number = 1;; ++number) {
    std::string name = start + ".~" + std::to_string(number) + "~";
    // Neither replaces a file, so two jobs cannot take one number. Not every disk has links.
    fs::create_hard_link(path, name, failed);
    if (failed && failed != std::errc::file_exists) fs::copy_file(path, name, failed);
    if (!failed) return name;
    if (failed != std::errc::file_exists)
      throw WriteError("cannot keep a backup of " + path + ": " + failed.message());
  }
}

bool is_backup(const std::string& path) {
  const std::string name = std::filesystem::path(path).filename();
  const std::size_t mark = name.rfind(".~");
  return mark != std::string::npos && name.front() == '.' && name.back() == '~' &&
         name.find_first_not_of("0123456789", mark + 2) == name.size() - 1;
}

}  // namespace overlap::io

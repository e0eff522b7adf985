#include <algorithm>
#include <cstdlib>

#include <glob.h>

#include <overlap/drivers/values/file_patterns.hpp>

namespace overlap::drivers {
namespace {

/// With every number padded to one length, plain order is natural order.
std::string with_padded_numbers(const std::string& name) {
  std::string padded;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
    if (digits > 0) padded.append(32 - std::min<std::size_t>(digits, 32), '0');
    padded += name.substr(at, std::max<std::size_t>(digits, 1));
    at += std::max<std::size_t>(digits, 1);
  }
  return padded;
}

}  // namespace

std::string absolute_path(const std::string& name, const std::filesystem::path& folder) {
  const char* home = std::getenv("HOME");
  if (home != nullptr && name.rfind("~/", 0) == 0) return home + name.substr(1);
  // Dots are resolved as the system would, through links; the file's own name stays.
  const std::filesystem::path whole = folder / name;
  std::error_code failed;
  const std::filesystem::path parent = std::filesystem::canonical(whole.parent_path(), failed);
  return failed ? whole : parent / whole.filename();
}

std::vector<std::string> matching_files(const std::string& name,
                                        const std::filesystem::path& folder) {
  const std::string start = folder.string();
  const auto literal = static_cast<std::size_t>(
      std::mismatch(name.begin(), name.end(), start.begin(), start.end()).first - name.begin());
  std::error_code ignored;
  if (name.find_first_of("*?[", literal) == std::string::npos ||
      std::filesystem::exists(name, ignored))
    return {name};
  std::string pattern;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (i < literal && std::string_view("*?[\\").find(name[i]) != std::string_view::npos)
      pattern += '\\';
    pattern += name[i];
  }
  glob_t found{};
  glob(pattern.c_str(), 0, nullptr, &found);
  std::vector<std::string> names(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  std::stable_sort(names.begin(), names.end(), [](const std::string& a, const std::string& b) {
    return with_padded_numbers(a) < with_padded_numbers(b);
  });
  return names;
}

}  // namespace overlap::drivers

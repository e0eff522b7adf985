#include <algorithm>
#include <cstdlib>
#include <set>

#include <glob.h>

#include <overlap/core/io/backup.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/text.hpp>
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

void drop_backups_and_later_blocks(std::vector<std::string>& names) {
  std::set<std::string> first_blocks;
  std::vector<std::string> kept;
  for (const std::string& name : names) {
    const std::string first = io::first_openqcd_block(name);
    if (!io::is_backup(name) && (first.empty() || first_blocks.insert(first).second))
      kept.push_back(name);
  }
  names = kept;
}

/// A result file's input has the bytes that are not UTF-8 written out.
std::string as_on_disk(const std::string& name) {
  const std::filesystem::path raw = detail::with_raw_bytes(name);
  std::error_code unknown;
  return raw != name && !std::filesystem::exists(name, unknown) &&
                 std::filesystem::exists(raw.parent_path(), unknown)
             ? raw.string()
             : name;
}

/// -1 if it matches, and has no {n}.
std::optional<int> match_marks(std::string_view pattern, std::string_view name, int number) {
  const std::string_view mark = pattern.substr(0, 3);
  if (mark != "{n}" && mark != "{c}") {
    if (pattern.empty() || name.empty())
      return pattern == name ? std::optional(number) : std::nullopt;
    return pattern[0] == name[0] ? match_marks(pattern.substr(1), name.substr(1), number)
                                 : std::nullopt;
  }
  const std::size_t digits =
      std::min({name.find_first_not_of("0123456789"), name.size(), std::size_t{9}});
  for (std::size_t length = 1; length <= digits && (length == 1 || name[0] != '0'); ++length) {
    const int value = mark == "{n}" ? std::stoi(std::string(name.substr(0, length))) : number;
    if (const auto found = match_marks(pattern.substr(3), name.substr(length), value)) return found;
  }
  return std::nullopt;
}

}  // namespace

std::string absolute_path(const std::string& name, const std::filesystem::path& folder) {
  const char* home = std::getenv("HOME");
  if (home != nullptr && name.rfind("~/", 0) == 0) return home + name.substr(1);
  // Dots are resolved as the system would, through links; the file's own name stays.
  const std::filesystem::path whole = as_on_disk(folder / name);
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
  if (std::filesystem::exists(name, ignored)) return {name};
  if (name.find_first_of("*?[", literal) == std::string::npos)
    return {io::first_openqcd_block(name + "_b0").empty() ? name : name + "_b0"};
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
  drop_backups_and_later_blocks(names);
  return names;
}

std::optional<int> number_in_name(std::string_view pattern, std::string_view name) {
  const std::optional<int> number = match_marks(pattern, name, -1);
  return number == -1 ? std::nullopt : number;
}

}  // namespace overlap::drivers

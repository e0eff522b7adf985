#include <array>
#include <filesystem>
#include <fstream>

#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <overlap/drivers/run/owners.hpp>

namespace overlap::drivers {
namespace {

[[maybe_unused]] constexpr const char* owner_attribute = "user.overlap.field_id";

std::filesystem::path owner_file(const std::filesystem::path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".field");
}

}  // namespace

std::string owner_of(const std::string& path) {
#ifdef __linux__
  std::array<char, 64> value{};
  if (getxattr(path.c_str(), owner_attribute, value.data(), value.size() - 1) > 0)
    return value.data();
#endif
  std::string field;
  std::ifstream(owner_file(path)) >> field;
  return field;
}

void mark_owner(const std::string& path, const std::string& field) {
#ifdef __linux__
  if (setxattr(path.c_str(), owner_attribute, field.data(), field.size(), 0) == 0) return;
#endif
  std::ofstream(owner_file(path)) << field << '\n';
}

}  // namespace overlap::drivers

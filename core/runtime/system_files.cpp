#include <algorithm>
#include <cctype>
#include <cmath>
#include <fstream>

#include <overlap/core/runtime/system_files.hpp>

namespace overlap::detail {

std::string system_text(const std::string& file, const std::string& label) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.rfind(label, 0) == 0)
      return line.substr(std::min(line.find_first_not_of(" \t:", label.size()), line.size()));
  }
  return "";
}

double system_number(const std::string& file, const std::string& label, double otherwise) {
  const std::string text = system_text(file, label);
  return text.empty() || std::isdigit(static_cast<unsigned char>(text[0])) == 0 ? otherwise
                                                                                : std::stod(text);
}

double least_over_control_groups(const std::string& controller,
                                 const std::function<double(const std::string&)>& limit_in,
                                 const std::string& root) {
  double least = HUGE_VAL;
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:GROUP, without any controller in version 2.
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (!controllers.empty() &&
        ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
      continue;
    const std::string mount =
        root + "/sys/fs/cgroup" + (controllers.empty() ? "" : "/" + controller);
    for (;; group.erase(group.rfind('/'))) {
      least = std::min(least, limit_in(mount + group));
      if (group.find('/') == std::string::npos) break;
    }
  }
  return least;
}

}  // namespace overlap::detail

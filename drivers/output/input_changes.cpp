#include <algorithm>
#include <filesystem>

#include <overlap/drivers/output/input_changes.hpp>

namespace overlap::drivers {
namespace {

void add_dotted(Json& flat, const std::string& prefix, const Json& section) {
  for (const auto& entry : section.items()) {
    if (entry.value().is_object()) {
      add_dotted(flat, prefix + entry.key() + ".", entry.value());
    } else {
      flat[prefix + entry.key()] = entry.value();
    }
  }
}

std::vector<std::string> order_of_scan(const Json& input) {
  std::vector<std::string> keys;
  for (const auto& entry : member(input, "scan").items()) keys.push_back(entry.key());
  return keys;
}

}  // namespace

Json dotted(const Json& sections) {
  Json flat = Json::object();
  add_dotted(flat, "", sections);
  return flat;
}

Json without_folders(const Json& value) {
  if (value.is_string() && value.get<std::string>().rfind('/', 0) == 0)
    return detail::as_utf8(std::filesystem::path(value.get<std::string>()).filename());
  if (!value.is_array()) return value;
  Json list = Json::array();
  for (const Json& item : value) list.push_back(without_folders(item));
  return list;
}

std::vector<std::string> changed_keys(const Json& one, const Json& other, const Json& defaults,
                                      const std::vector<std::string>& ignored) {
  Json first = dotted(defaults);
  Json second = first;
  first.update(dotted(one));
  second.update(dotted(other));
  Json either = first;
  either.update(second);
  std::vector<std::string> keys;
  for (const auto& entry : either.items()) {
    const std::string& key = entry.key();
    const auto holds_it = [&](const std::string& name) {
      return key == name || key.rfind(name + ".", 0) == 0;
    };
    if (std::none_of(ignored.begin(), ignored.end(), holds_it) &&
        without_folders(member(first, key)) != without_folders(member(second, key)))
      keys.push_back(key);
  }
  if (keys.empty() && order_of_scan(one) != order_of_scan(other))
    keys.emplace_back("the order of scan");
  return keys;
}

}  // namespace overlap::drivers

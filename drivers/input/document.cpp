#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/input_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/input/document.hpp>
#include <overlap/drivers/input/schema.hpp>

namespace overlap::drivers {
namespace {

bool is_within(const std::string& key, const std::string& section) {
  return key == section || key.rfind(section + ".", 0) == 0;
}

std::string without_scan(const std::string& key) {
  return simplified(key).rfind("scan.", 0) == 0 ? key.substr(key.find('.') + 1) : key;
}

/// The keys and sections just below a section, or below the top.
std::vector<std::string> names_below(const std::string& section) {
  std::vector<std::string> names;
  for (const Key& key : schema()) {
    if (!section.empty() && simplified(key.name).rfind(simplified(section) + ".", 0) != 0) continue;
    const std::size_t start = section.empty() ? 0 : simplified(section).size() + 1;
    const std::string name = key.name.substr(start, key.name.find('.', start) - start);
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  return names;
}

std::string help_with_unknown(const std::string& key) {
  if (key.find_first_of(":=") != std::string::npos)
    return "; write `key: value`, with a colon and a space";
  std::vector<std::string> names = names_below("");
  names.insert(names.end(), {"scan", "gauge.smearing", "gauge.fix", "operator.flux"});
  for (const Key& known : schema()) names.push_back(known.name);
  std::string near = suggestion(key, names);
  if (!near.empty()) return near;
  const std::string section =
      key.find('.') == std::string::npos ? "" : key.substr(0, key.rfind('.'));
  return fmt::format("; the keys here are {}",
                     fmt::join(names_below(names_below(section).empty() ? "" : section), ", "));
}

/// Walks a tree and turns its leaves into entries.
class EntryCollector {
 public:
  EntryCollector(std::string name, std::filesystem::path folder, bool from_command_line)
      : name_(std::move(name)), folder_(std::move(folder)), from_command_line_(from_command_line) {}

  void add(const std::string& typed, const YamlNode& value, int line) {
    const std::string bare = without_scan(typed);
    if (const auto [earlier, fresh] = lines_.emplace(simplified(typed), line); !fresh) {
      refuse(line, fmt::format("the key '{}' is repeated; it is on line {} too, so keep one", typed,
                               earlier->second));
    }
    if (const Key* key = find_key(bare)) {
      if (value.kind != YamlNode::Kind::null) add_leaf(*key, bare != typed, value, line);
    } else if (simplified(typed) != "scan" &&
               (simplified(bare).empty() || names_below(bare).empty())) {
      refuse(line, "unknown key '" + io::printable(typed) + "'" + help_with_unknown(bare));
    } else {
      add_section(typed, value, line);
    }
  }

  void add_section(const std::string& section, const YamlNode& map, int line) {
    if (map.kind == YamlNode::Kind::null) return;
    if (map.kind != YamlNode::Kind::map) {
      const std::string keys =
          simplified(section) == "scan"
              ? "sign.poles: [8, 16]"
              : fmt::format("{}", fmt::join(names_below(without_scan(section)), ", "));
      refuse(line, fmt::format("{} must hold keys with values ({}), each written as `key: value`",
                               section.empty() ? "an input" : section, keys));
    }
    // Between braces, a decimal comma starts a new key.
    for (std::size_t i = 2; i < map.children.size(); i += 2) {
      const YamlNode& key = map.children[i];
      if (key.text.empty() || std::isdigit(static_cast<unsigned char>(key.text[0])) == 0) continue;
      refuse(key.line,
             fmt::format("unknown key '{}'; if this is part of the number for '{}', write decimals "
                         "with a point",
                         io::printable(key.text), io::printable(map.children[i - 2].text)));
    }
    for (std::size_t i = 0; i + 1 < map.children.size(); i += 2) {
      const YamlNode& key = map.children[i];
      add(section.empty() ? key.text : section + "." + key.text, map.children[i + 1], key.line);
    }
  }

  std::vector<Entry> entries;

 private:
  std::string origin(int line) const {
    return from_command_line_ ? name_ : fmt::format("{}:{}", name_, line);
  }
  [[noreturn]] void refuse(int line, const std::string& message) const {
    throw InputError(origin(line) + ": " + message);
  }

  void add_leaf(const Key& key, bool scanned, const YamlNode& value, int line) {
    const std::string name = (scanned ? "scan." : "") + key.name;
    if (scanned && (key.name == "task" || key.name == "repeat" || key.name == "repeat_within" ||
                    key.name == "gauge.first" || is_within(key.name, "output") ||
                    is_within(key.name, "analysis")))
      refuse(line, key.name + " cannot be scanned");
    try {
      entries.push_back(
          {name, scanned ? list_of(key.read, 1, 10000)(value, folder_) : key.read(value, folder_),
           origin(line), from_command_line_});
    } catch (const InputError& error) {
      refuse(line, name + " " + error.what());
    }
  }

  std::string name_;
  std::filesystem::path folder_;
  bool from_command_line_;
  std::map<std::string, int> lines_;
};

/// The keys of the file that give way to one from the command line.
std::vector<std::string> displaced_by(const std::string& key) {
  if (key == "gauge.file")
    return {"lattice",
            "gauge.group",
            "gauge.start",
            "gauge.beta",
            "gauge.sweeps",
            "gauge.configurations",
            "gauge.separation",
            "gauge.seed",
            "gauge.first",
            "gauge.action",
            "gauge.sea",
            "gauge.trajectory",
            key};
  if (key == "operator.kappa" || key == "operator.rho") return {"operator.kappa", "operator.rho"};
  if (key == "source.file") return {"source"};
  return {key};
}

}  // namespace

Document parse_document(const std::string& bytes, const std::string& name,
                        const std::filesystem::path& folder) {
  const YamlNode root = parse_yaml(bytes, name);
  EntryCollector collector(name, folder, false);
  collector.add_section("", root, root.line);
  return {name, collector.entries};
}

void override_key(Document& document, const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals + 1 == assignment.size()) {
    throw InputError("--set needs KEY=VALUE, but has '" + io::printable(assignment) +
                     "'; the value null removes a key");
  }
  const std::string typed = assignment.substr(0, equals);
  const std::string origin = "--set " + io::printable(typed);
  EntryCollector collector(origin, std::filesystem::current_path(), true);
  collector.add(typed, parse_yaml(assignment.substr(equals + 1), origin), 0);

  const auto is_replaced = [&](const Entry& old) {
    if (is_within(simplified(old.key), simplified(typed))) return true;
    for (const Entry& entry : collector.entries) {
      for (const std::string& key : displaced_by(without_scan(entry.key))) {
        if (!old.from_command_line && is_within(without_scan(old.key), key)) return true;
      }
    }
    return simplified(without_scan(old.key)) == simplified(typed);
  };
  std::vector<Entry>& entries = document.entries;
  entries.erase(std::remove_if(entries.begin(), entries.end(), is_replaced), entries.end());
  entries.insert(entries.end(), collector.entries.begin(), collector.entries.end());
}

}  // namespace overlap::drivers

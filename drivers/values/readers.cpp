#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/values/file_patterns.hpp>
#include <overlap/drivers/values/readers.hpp>

namespace overlap::drivers {
namespace {

using Folder = std::filesystem::path;

[[noreturn]] void refuse_as_not(const std::string& wanted, const YamlNode& value,
                                const std::string& hint = "") {
  const std::string found =
      value.kind == YamlNode::Kind::scalar ? "'" + io::printable(value.text) + "'"
      : value.kind == YamlNode::Kind::list ? fmt::format("a list of {}", value.children.size())
      : value.kind == YamlNode::Kind::map  ? "a map"
                                           : "empty";
  throw InputError("must be " + wanted + ", but is " + found + hint);
}

template <class T>
std::optional<T> parsed(const std::string& typed) {
  std::string text = io::trimmed(typed);
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.erase(0, 1);
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  if constexpr (std::is_floating_point_v<T>) {
    return overlap::detail::decimal_number(text);
  } else {
    T value{};
    const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
    if (result.ec != std::errc() || result.ptr != text.data() + text.size()) return std::nullopt;
    return value;
  }
}

std::string hint_for_number(const YamlNode& value) {
  if (value.kind == YamlNode::Kind::list) return "; to try several values, put the key under scan";
  std::string text = value.text;
  std::replace(text.begin(), text.end(), ',', '.');
  if (text != value.text && parsed<double>(text))
    return "; write decimals with a point, as in " + text + ", and no thousands separator";
  const bool plain = std::all_of(text.begin(), text.end(), [](unsigned char c) { return c < 128; });
  return plain ? "" : "; it holds a character that is not plain ASCII, so type it again";
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

YamlNode list_from(const YamlNode& value) {
  return value.kind == YamlNode::Kind::scalar
             ? YamlNode{YamlNode::Kind::list, value.line, {}, {value}}
             : value;
}

}  // namespace

std::string simplified(const std::string& name) {
  std::string result;
  for (const unsigned char c : name) {
    if (std::string_view("-_() \t").find(static_cast<char>(c)) == std::string_view::npos)
      result += static_cast<char>(std::tolower(c));
  }
  return result;
}

std::string suggestion(const std::string& typed, const std::vector<std::string>& names) {
  const std::string wrong = simplified(typed.substr(0, 64));
  const auto last_part = [](const std::string& key) { return key.substr(key.rfind('.') + 1); };
  std::string nearest;
  std::size_t least = 3 + last_part(wrong).size() / 2;
  for (const std::string& name : names) {
    // A right word in the wrong section is nearly right.
    const std::string right = simplified(name);
    const std::size_t distance = std::min(
        2 * edit_distance(wrong, right), 2 * edit_distance(last_part(wrong), last_part(right)) + 1);
    if (distance <= least && (nearest.empty() || distance < least)) {
      least = distance;
      nearest = name;
    }
  }
  return nearest.empty() ? "" : "; did you mean '" + nearest + "'?";
}

Reader number(double least, double most) {
  return [=](const YamlNode& value, const Folder&) -> Json {
    const std::optional<double> x = parsed<double>(value.text);
    if (!x || !(*x >= least && *x <= most))
      refuse_as_not(fmt::format("a number from {:g} to {:g}", least, most), value,
                    hint_for_number(value));
    return *x;
  };
}

Reader integer(long least, long most) {
  return [=](const YamlNode& value, const Folder&) -> Json {
    const std::optional<double> x = parsed<double>(value.text);
    if (!x || *x != std::floor(*x) || *x < static_cast<double>(least) ||
        *x > static_cast<double>(most)) {
      refuse_as_not(fmt::format("a whole number from {} to {}", least, most), value,
                    hint_for_number(value));
    }
    return static_cast<long>(*x);
  };
}

Reader seed() {
  return [](const YamlNode& value, const Folder&) -> Json {
    if (const auto whole = parsed<std::uint64_t>(value.text)) return *whole;
    // From 2^53 on, a number with a point or an exponent may have been rounded.
    const std::optional<double> x = parsed<double>(value.text);
    if (x && *x == std::floor(*x) && *x >= 0 && *x <= 0x1p53) return static_cast<long>(*x);
    refuse_as_not(fmt::format("a whole number from 0 to {}", ~std::uint64_t{0}), value,
                  x && *x > 0x1p53 && *x < 0x1p64 ? "; write so large a seed in digits alone"
                                                  : hint_for_number(value));
  };
}

Reader boolean() {
  return [](const YamlNode& value, const Folder&) -> Json {
    const std::string word = simplified(value.text);
    if (word == "true" || word == "yes" || word == "on" || word == ".true.") return true;
    if (word == "false" || word == "no" || word == "off" || word == ".false.") return false;
    refuse_as_not("true or false", value);
  };
}

Reader one_of(std::vector<std::string> names) {
  return [names = std::move(names)](const YamlNode& value, const Folder&) -> Json {
    for (const std::string& name : names) {
      if (simplified(name) == simplified(value.text)) return name;
    }
    refuse_as_not(fmt::format("one of {}", fmt::join(names, ", ")), value,
                  value.kind == YamlNode::Kind::scalar ? suggestion(value.text, names)
                                                       : hint_for_number(value));
  };
}

Reader one_of_numbers(std::vector<int> numbers) {
  return [numbers = std::move(numbers)](const YamlNode& value, const Folder&) -> Json {
    for (const int allowed : numbers) {
      if (parsed<double>(value.text) == allowed) return allowed;
    }
    refuse_as_not(fmt::format("one of {}", fmt::join(numbers, ", ")), value);
  };
}

Reader word_or(std::string word, Reader reader) {
  return [word = std::move(word), reader = std::move(reader)](const YamlNode& value,
                                                              const Folder& folder) -> Json {
    if (simplified(value.text) == word) return word;
    try {
      return reader(value, folder);
    } catch (const InputError& error) {
      throw InputError("must be " + word + " or" +
                       std::string(error.what()).substr(std::string_view("must be").size()));
    }
  };
}

Reader list_of(Reader item, std::size_t least, std::size_t most) {
  return [item = std::move(item), least, most](const YamlNode& value, const Folder& folder) {
    const YamlNode list = list_from(value);
    if (list.kind != YamlNode::Kind::list || list.children.size() < least ||
        list.children.size() > most) {
      refuse_as_not(least == most ? fmt::format("a list of {} values", least)
                                  : fmt::format("a list of {} to {} values", least, most),
                    value);
    }
    Json items = Json::array();
    for (const YamlNode& child : list.children) items.push_back(item(child, folder));
    return items;
  };
}

Reader one_or_list_of(Reader item, std::size_t most) {
  return [list = list_of(std::move(item), 1, most)](const YamlNode& value, const Folder& folder) {
    const Json items = list(value, folder);
    return items.size() == 1 ? items.front() : items;
  };
}

Reader one_of_or_number(std::vector<std::string> names, double least, double most) {
  return
      [names = std::move(names), least, most](const YamlNode& value, const Folder& folder) -> Json {
        if (parsed<double>(value.text)) return number(least, most)(value, folder);
        for (const std::string& name : names) {
          if (simplified(name) == simplified(value.text)) return name;
        }
        const std::string hint = suggestion(value.text, names);
        refuse_as_not(fmt::format("one of {} or a number", fmt::join(names, ", ")), value,
                      hint.empty() ? hint_for_number(value) : hint);
      };
}

Reader extents(long least) {
  return [reader = list_of(integer(least, 1000000), 2, 4), least](const YamlNode& value,
                                                                  const Folder& folder) {
    if (value.kind != YamlNode::Kind::scalar) return reader(value, folder);
    std::string text = value.text;
    for (std::size_t times = 0; (times = text.find("\xC3\x97")) != std::string::npos;)
      text.replace(times, 2, "x");
    // Two parts with a dot or a comma between them could as well be one number.
    const char* separators = text.find_first_of("xX") != std::string::npos   ? "xX"
                             : std::count(text.begin(), text.end(), '.') > 1 ? "."
                                                                             : " ";
    YamlNode list{YamlNode::Kind::list, value.line, {}, {}};
    for (std::size_t start = 0, end = 0; end != std::string::npos && list.children.size() < 5;
         start = end + 1) {
      end = text.find_first_of(separators, start);
      list.children.push_back(
          {YamlNode::Kind::scalar, value.line, text.substr(start, end - start), {}});
    }
    try {
      return reader(list, folder);
    } catch (const InputError&) {
      refuse_as_not(
          fmt::format("2 to 4 whole numbers of {} or more, such as [8, 8, 8] or 8x8x8", least),
          value);
    }
  };
}

Reader byte_size() {
  return [](const YamlNode& value, const Folder&) -> Json {
    static const std::map<std::string, double> units{
        {"", 1},         {"b", 1},        {"kb", 1e3},     {"mb", 1e6},    {"gb", 1e9},
        {"tb", 1e12},    {"k", 0x1p10},   {"m", 0x1p20},   {"g", 0x1p30},  {"t", 0x1p40},
        {"kib", 0x1p10}, {"mib", 0x1p20}, {"gib", 0x1p30}, {"tib", 0x1p40}};
    const std::size_t end = value.text.find_last_of("0123456789.") + 1;
    const std::optional<double> amount = parsed<double>(value.text.substr(0, end));
    const auto unit = units.find(simplified(value.text.substr(end)));
    if (!amount || unit == units.end() ||
        !(*amount * unit->second >= 1 && *amount * unit->second < 1e18))
      refuse_as_not("a size such as 500 MB or 1.5 GiB", value);
    return static_cast<std::uint64_t>(*amount * unit->second);
  };
}

Reader path() {
  return [](const YamlNode& value, const Folder& folder) -> Json {
    if (value.text.empty() || value.text.size() > 4096 ||
        value.text.find('\0') != std::string::npos) {
      refuse_as_not(
          "a file name", value,
          value.kind == YamlNode::Kind::map ? "; put a name that starts with { in quotes" : "");
    }
    return absolute_path(value.text, folder);
  };
}

Reader files() {
  return [names = list_of(path(), 1, file_limit)](const YamlNode& value, const Folder& folder) {
    std::vector<std::string> all;
    for (const Json& name : names(value, folder)) {
      const std::vector<std::string> found = matching_files(name, folder);
      if (found.empty())
        throw InputError("has the pattern '" + name.get<std::string>() +
                         "', which matches no file");
      all.insert(all.end(), found.begin(), found.end());
      if (all.size() > file_limit)
        throw InputError(fmt::format("names more than the limit of {} files", file_limit));
    }
    return all.size() == 1 ? Json(all.front()) : Json(all);
  };
}

}  // namespace overlap::drivers

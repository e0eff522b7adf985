#include <algorithm>
#include <cctype>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/warnings.hpp>

namespace overlap::drivers {
namespace {

/// A text as words[0], numbers[0], words[1] and so on.
struct WordsAndNumbers {
  explicit WordsAndNumbers(const std::string& text) : words(1) {
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find(' ', start), text.size());
      const std::string word = text.substr(start, end - start);
      const std::string bare = word.substr(0, word.find_last_not_of(".,;:)") + 1);
      const bool is_number = !bare.empty() &&
                             std::isdigit(static_cast<unsigned char>(bare.back())) != 0 &&
                             overlap::detail::decimal_number(bare);
      if (is_number) {
        numbers.push_back(bare);
        words.emplace_back();
      }
      words.back().append(word, is_number ? bare.size() : 0).append(end < text.size() ? " " : "");
      start = end + 1;
    }
  }

  std::vector<std::string> words, numbers;
};

std::string range_of(const std::vector<WordsAndNumbers>& texts, std::size_t i) {
  const auto [least, most] =
      std::minmax_element(texts.begin(), texts.end(), [&](const auto& a, const auto& b) {
        return overlap::detail::decimal_number(a.numbers[i]) <
               overlap::detail::decimal_number(b.numbers[i]);
      });
  return least->numbers[i] == most->numbers[i]
             ? least->numbers[i]
             : fmt::format("[{} to {}]", least->numbers[i], most->numbers[i]);
}

/// Such as "sign.method two-pass or lanczos, sign.poles 4, 8 or 16".
std::string places_of(const std::vector<Warning>& warnings) {
  constexpr std::size_t most_values = 6;
  Json values = Json::object();
  for (const Warning& warning : warnings) {
    for (const auto& column : warning.place.items()) {
      if (column.key() == "gauge_file" && warning.place.contains("configuration")) continue;
      Json& list = values[column.key()];
      const std::string value = cell_text(column.key(), column.value());
      if (list.size() <= most_values && std::count(list.begin(), list.end(), value) == 0)
        list.push_back(value);
    }
  }
  std::vector<std::string> columns;
  for (const auto& column : values.items()) {
    std::vector<std::string> list = column.value();
    const std::string last = list.size() > most_values ? "others" : list.back();
    list.pop_back();
    columns.push_back(fmt::format("{} {}{}{}", column.key(), fmt::join(list, ", "),
                                  list.empty() ? "" : " or ", last));
  }
  return fmt::format("{}", fmt::join(columns, "; "));
}

}  // namespace

std::string Warning::whole() const {
  Json scanned = place.is_object() ? place : Json::object();
  std::string start = cell_text("", scanned.value("gauge_file", Json("")));
  if (scanned.contains("configuration")) {
    start = fmt::format("configuration {}{}", json_text(scanned["configuration"]),
                        start.empty() ? "" : " (" + start + ")");
  }
  scanned.erase("gauge_file");
  scanned.erase("configuration");
  start += (start.empty() || scanned.empty() ? "" : ", ") + describe_columns(scanned);
  return start.empty() ? text : start + ": " + text;
}

Warning about_file(const std::string& file, const std::string& text) {
  if (text.rfind(file + ": ", 0) != 0) return {Json::object(), text};
  return {{{"gauge_file", file}}, text.substr(file.size() + 2)};
}

std::vector<Warning> warnings_of(const Json& result) {
  std::map<std::string, Json> places;
  const std::vector<std::string> scanned = scanned_keys(result);
  std::vector<std::string> in_ensemble{"configuration", "gauge_file"};
  in_ensemble.insert(in_ensemble.end(), scanned.begin(), scanned.end());
  for (const Json& row : member(result, "results")) {
    for (const Json& place :
         {columns_of(row, scanned), columns_of(row, in_ensemble), columns_of(row, {"gauge_file"})})
      places[Warning{place, ""}.whole()] = place;
  }
  std::vector<Warning> warnings;
  for (const Json& entry : member(result, "warnings")) {
    const std::string text = entry;
    warnings.push_back({Json::object(), text});
    for (std::size_t end = 0; (end = text.find(": ", end)) != std::string::npos;) {
      end += 2;
      if (const auto found = places.find(text.substr(0, end)); found != places.end())
        warnings.back() = {found->second, text.substr(end)};
    }
  }
  return warnings;
}

std::vector<Warning> warnings_before_failures(const Json& result) {
  std::vector<Warning> warnings = warnings_of(result);
  warnings.resize(warnings.size() - std::min(warnings.size(), member(result, "failures").size()));
  return warnings;
}

std::vector<Warning> warnings_of_rows(const Json& result) {
  std::vector<Warning> warnings = warnings_before_failures(result);
  warnings.resize(warnings.size() -
                  std::min(warnings.size(), member(result, "summary_warnings").size()));
  return warnings;
}

std::vector<Warning> warnings_of_summary(const Json& result) {
  const std::size_t count = member(result, "summary_warnings").size();
  if (count == 0) return {};
  const std::vector<Warning> all = warnings_before_failures(result);
  return {all.end() - static_cast<long>(std::min(all.size(), count)), all.end()};
}

std::string LikeWarnings::merged() const {
  if (all.size() == 1) return all.front().whole();
  std::vector<WordsAndNumbers> texts;
  texts.reserve(all.size());
  for (const Warning& warning : all) texts.emplace_back(warning.text);
  std::string text = texts.front().words.front();
  for (std::size_t i = 0; i < texts.front().numbers.size(); ++i)
    text.append(range_of(texts, i)).append(texts.front().words[i + 1]);
  return fmt::format("{} ({} times, with {})", text, all.size(), places_of(all));
}

bool WarningGroups::add(const Warning& warning) {
  const std::vector<std::string> words = WordsAndNumbers(warning.text).words;
  const int earlier = counts_[{words, json_text(warning.place)}]++;
  const auto [found, is_first] = numbers_.emplace(std::pair(words, earlier), groups_.size());
  if (is_first) groups_.emplace_back();
  groups_[found->second].all.push_back(warning);
  return is_first;
}

std::vector<std::string> merged_texts(const std::vector<Warning>& warnings) {
  WarningGroups groups;
  for (const Warning& warning : warnings) groups.add(warning);
  std::vector<std::string> texts;
  for (const LikeWarnings& group : groups.groups()) texts.push_back(group.merged());
  return texts;
}

}  // namespace overlap::drivers

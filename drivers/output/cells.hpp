#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// A value for people to read, in the manner that suits its column.
std::string cell_text(const std::string& column, const Json& value);
/// Such as "sign.method two-pass, sign.poles 8".
std::string describe_columns(const Json& columns);

/// A table of text, which the terminal and the report both show.
struct Table {
  std::string title;
  std::vector<std::string> heads;
  std::vector<std::vector<std::string>> rows;
  std::string subtitle{};

  /// Of those `columns` that some row has.
  static Table of(std::string title, const Json& rows, const std::vector<std::string>& columns);
  /// Aligned, with control characters masked, and a blank line after it. Empty without rows.
  std::string text() const;
};

}  // namespace overlap::drivers

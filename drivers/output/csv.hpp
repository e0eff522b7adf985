#pragma once

#include <string>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// Rows as CSV, with numbers to full precision and lists as JSON. Text that a spreadsheet would
/// take for a formula gets an apostrophe in front.
std::string csv_text(const Json& rows);

}  // namespace overlap::drivers

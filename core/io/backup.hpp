#pragma once

#include <string>

// The backups of NAME are .NAME.~1~, .NAME.~2~ and so on, in its folder. A pattern for the files
// themselves then matches neither their start nor their end.
namespace overlap::io {

/// Keeps the file under its next free backup name too, and returns that name. Returns nothing if
/// there is no such file, or if `successor` has the same bytes. Throws WriteError. Not collective.
std::string keep_backup(const std::string& path, const std::string& successor);

bool is_backup(const std::string& path);

}  // namespace overlap::io

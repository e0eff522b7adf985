#pragma once

#include <string>

// Of which gauge field a file of vectors is. NumPy's format has no room for that, so it is an
// extended attribute, or on a disk without those the hidden file .NAME.field. Nothing here throws.
namespace overlap::drivers {

/// Empty if that is not known.
std::string owner_of(const std::string& path);
void mark_owner(const std::string& path, const std::string& field);

}  // namespace overlap::drivers

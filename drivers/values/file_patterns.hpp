#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace overlap::drivers {

constexpr std::size_t file_limit = 100000;

/// A relative name starts from `folder`, and ~/ from the home folder.
std::string absolute_path(const std::string& name, const std::filesystem::path& folder);

/// The name itself if it exists or is no pattern; else its matches, cfg.9 before cfg.10.
/// Characters of `folder` at its start are never a pattern. Backups are no matches, and openQCD's
/// blocks of one field are one.
std::vector<std::string> matching_files(const std::string& name,
                                        const std::filesystem::path& folder);

/// The number that stands for {n} if an output of this pattern can have this name.
std::optional<int> number_in_name(std::string_view pattern, std::string_view name);

}  // namespace overlap::drivers

#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>
#include <overlap/drivers/values/yaml_tree.hpp>

namespace overlap::drivers {

/// Turns a value as people type it into its one clean form. Paths start from `folder`.
/// Throws an InputError that completes the sentence "KEY ...".
using Reader = std::function<Json(const YamlNode& value, const std::filesystem::path& folder)>;

Reader integer(long least, long most);
Reader seed();
/// From `least` to `most`.
Reader number(double least, double most);
Reader boolean();
/// In any letter case, with or without hyphens, underscores and brackets.
Reader one_of(std::vector<std::string> names);
Reader one_of_numbers(std::vector<int> numbers);
/// That word, or else what `reader` takes.
Reader word_or(std::string word, Reader reader);
/// One value alone is a list of one.
Reader list_of(Reader item, std::size_t least, std::size_t most);
/// The same, but one value stays alone.
Reader one_or_list_of(Reader item, std::size_t most);
/// What one_of() or number() takes.
Reader one_of_or_number(std::vector<std::string> names, double least, double most);
/// A list of integers, or text such as 8x8x8 or 8.8.8.8.
Reader extents(long least);
/// Such as 500 MB; in bytes.
Reader byte_size();
/// Made absolute.
Reader path();
/// Paths and patterns, as a list of files; those of a pattern are in natural numeric order.
Reader files();

/// Lower case, without anything but letters, digits and dots.
std::string simplified(const std::string& name);
/// "; did you mean 'x'?", or empty if none of `names` is near.
std::string suggestion(const std::string& typed, const std::vector<std::string>& names);

}  // namespace overlap::drivers

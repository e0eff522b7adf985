#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/values/readers.hpp>

namespace overlap::drivers {

struct Key {
  std::string name;
  Reader read;
  /// Null if there is none, or if it depends on other keys.
  Json fallback;
};

/// A value that is valid on its own, but not beside the others. Whoever knows where the key was
/// given puts that in front of the message.
struct KeyError : InputError {
  KeyError(const char* its_key, const std::string& message) : InputError(message), key(its_key) {}
  const char* key;
};

inline void refuse_if(bool wrong, const char* key, const std::string& message) {
  if (wrong) throw KeyError(key, message);
}

/// Gives a key its default, unless it has a value or the default is null.
inline void fill_default(Json& values, const std::string& key, const Json& fallback) {
  if (!fallback.is_null() && !values.contains(key)) values[key] = fallback;
}

/// The value of an enum whose names are listed in its order.
template <class Enum, class List>
Enum named_among(const List& names, const std::string& name) {
  return static_cast<Enum>(std::find(names.begin(), names.end(), name) - names.begin());
}

/// An error's message, with the key that stands for the library's argument if it names one.
std::string message_of(const std::exception& error);

}  // namespace overlap::drivers

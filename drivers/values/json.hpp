#pragma once

#include <overlap/core/io/detail/json.hpp>

namespace overlap::drivers {

using detail::Json;
using detail::json_text;
using detail::member;

}  // namespace overlap::drivers

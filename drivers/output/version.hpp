#pragma once

namespace overlap::drivers {

/// CMakeLists.txt reads the project's version from here.
constexpr const char* version = "1.1.0";

/// Of result files.
constexpr int result_format = 1;

}  // namespace overlap::drivers

#include <algorithm>
#include <iostream>
#include <optional>
#include <string>

#define CATCH_CONFIG_RUNNER
#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <overlap/core/runtime/runtime.hpp>

int main(int argc, char** argv) {
  try {
    // Listing the tests must work without a GPU.
    const bool lists = std::any_of(argv, argv + argc, [](const char* word) {
      return std::string(word).rfind("--list", 0) == 0;
    });
    std::optional<overlap::Runtime> runtime;
    if (!lists) runtime.emplace(argc, argv);
    return Catch::Session().run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

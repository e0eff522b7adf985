#pragma once

#include <cmath>
#include <cstdio>

// The helpers of the programs beside it, which use no test framework.
namespace released {

inline int failures = 0;

inline void expect(bool holds, const char* what, int line) {
  if (holds) return;
  std::printf("line %d failed: %s\n", line, what);
  ++failures;
}

inline bool near(double a, double b, double tolerance = 1e-12) {
  return std::abs(a - b) <= tolerance;
}

template <class Error, class Work>
bool throws(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace released

#define EXPECT(...) released::expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)

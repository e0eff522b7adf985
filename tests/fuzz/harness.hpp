#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>

#include <sys/mman.h>
#include <unistd.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/runtime.hpp>

/// Hands the bytes to `parse` as a file in memory. An InputError is the only way it may fail.
template <class Parse>
int fuzz_file(const std::uint8_t* data, std::size_t size, const Parse& parse) {
  static int no_arguments = 0;
  static char** none = nullptr;
  static const auto* const runtime =
      new overlap::Runtime(no_arguments, none);  // outlives Kokkos' own statics
  static const int file = memfd_create("fuzz", 0);
  if (runtime == nullptr || ftruncate(file, 0) != 0 ||
      pwrite(file, data, size, 0) != static_cast<ssize_t>(size))
    std::abort();
  try {
    parse("/proc/self/fd/" + std::to_string(file));
  } catch (const overlap::InputError&) {
    return 0;
  }
  return 0;
}

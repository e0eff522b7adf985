#pragma once

#include <stdexcept>

namespace overlap {

/// A setting or a file cannot be used. The program's exit status is 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Memory ran out. Unlike other errors, it may strike one rank alone.
struct MemoryError : InputError {
  using InputError::InputError;
};

/// The accuracy asked for was not reached. The program's exit status is 3.
struct AccuracyError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace overlap

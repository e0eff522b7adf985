#pragma once

// The HDF5 library is loaded when a file first needs it. It can bring thirty others along, which
// would cost every run some milliseconds and megabytes.

#include <string>

#include <hdf5.h>

// With these, its constants would call the library.
#undef H5CHECK
#undef H5OPEN
#define H5CHECK
#define H5OPEN

/// A function or variable of the library. Throws InputError if that cannot be loaded.
#define OVERLAP_H5(name) (*reinterpret_cast<decltype(&(name))>(overlap::detail::hdf5_symbol(#name)))

namespace overlap::detail {

void* hdf5_symbol(const char* name);

/// Owns an identifier. That of a call that has failed is negative, and makes later calls fail.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(id) {}
  ~Hdf5Id();
  Hdf5Id(Hdf5Id&& other) noexcept : id_(other.id_) { other.id_ = -1; }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Without locks, which many file systems of clusters lack.
Hdf5Id hdf5_file_access();
/// Of two doubles with these names.
Hdf5Id hdf5_complex_type(hid_t real_type, const std::string& real, const std::string& imaginary);

}  // namespace overlap::detail

#include <dlfcn.h>
#include <overlap_hdf5_library.hpp>

#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/io/hdf5/library.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {
namespace {

void* load_hdf5() {
  void* library = dlopen(OVERLAP_HDF5_FOLDER "/" OVERLAP_HDF5_NAME, RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) library = dlopen(OVERLAP_HDF5_NAME, RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(std::string("the HDF5 library of this build cannot be loaded: ") + dlerror());
  reinterpret_cast<decltype(&H5open)>(dlsym(library, "H5open"))();
  // We say what went wrong, so it need not print its stack.
  reinterpret_cast<decltype(&H5Eset_auto2)>(dlsym(library, "H5Eset_auto2"))(H5E_DEFAULT, nullptr,
                                                                            nullptr);
  return library;
}

}  // namespace

void* hdf5_symbol(const char* name) {
  static void* const library = load_hdf5();
  void* const symbol = dlsym(library, name);
  if (symbol == nullptr) throw InputError(std::string("the HDF5 library lacks ") + name);
  return symbol;
}

bool has_hdf5() { return hdf5_symbol("H5Idec_ref") != nullptr; }

// NOLINTNEXTLINE(bugprone-exception-escape): an identifier shows that the library is loaded
Hdf5Id::~Hdf5Id() {
  if (id_ >= 0) OVERLAP_H5(H5Idec_ref)(id_);
}

Hdf5Id hdf5_file_access() {
  Hdf5Id access(OVERLAP_H5(H5Pcreate)(OVERLAP_H5(H5P_CLS_FILE_ACCESS_ID_g)));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  OVERLAP_H5(H5Pset_file_locking)(access, false, true);
#endif
  return access;
}

Hdf5Id hdf5_complex_type(hid_t real_type, const std::string& real, const std::string& imaginary) {
  Hdf5Id type(OVERLAP_H5(H5Tcreate)(H5T_COMPOUND, 2 * sizeof(double)));
  OVERLAP_H5(H5Tinsert)(type, real.c_str(), 0, real_type);
  OVERLAP_H5(H5Tinsert)(type, imaginary.c_str(), sizeof(double), real_type);
  return type;
}

}  // namespace overlap::detail

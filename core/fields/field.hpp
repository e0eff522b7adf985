#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <string>

#include <overlap/core/lattice/vector_space.hpp>
#include <overlap/core/runtime/memory.hpp>

namespace overlap {

using Complex = std::complex<double>;

namespace detail {
/// Throws InputError unless there can be such a field.
std::size_t field_bytes(VectorSpace space, int columns, std::size_t real_bytes);
[[noreturn]] void refuse_slice(int first, int count, int columns);
}  // namespace detail

/// One or more vectors ("columns"). Like a Kokkos View, a copy shares the data.
/// Only the constructor allocates, and the accessors throw nothing.
template <class Real>
class BasicField {
 public:
  BasicField() = default;
  /// All zero. Throws InputError if `columns` is negative or the lanes do not divide the
  /// size, and MemoryError.
  BasicField(const std::string& label, VectorSpace space, int columns = 1)
      : storage_(
            memory::allocate(label, detail::field_bytes(space, columns, sizeof(Real)), columns)),
        data_(static_cast<Real*>(storage_.get())),
        space_(space),
        columns_(columns) {}

  /// As many columns as fit in the storage of a field of any precision, whose values are then lost.
  /// Throws InputError if the lanes do not divide the size.
  template <class Other>
  static BasicField inside(const BasicField<Other>& host, VectorSpace space) {
    const std::size_t column_bytes = detail::field_bytes(space, 1, sizeof(Real));
    BasicField guest;
    guest.storage_ = host.storage_;
    guest.data_ = reinterpret_cast<Real*>(host.data_);
    guest.space_ = space;
    guest.columns_ = column_bytes > 0 ? static_cast<int>(host.bytes() / column_bytes) : 0;
    return guest;
  }

  /// In memory of the caller's, which kernels can reach, and which is aligned to 64 bytes. It is
  /// neither cleared nor checked. Throws as the constructor does.
  static BasicField in_memory(const std::shared_ptr<void>& storage, VectorSpace space,
                              int columns = 1) {
    detail::field_bytes(space, columns, sizeof(Real));
    BasicField field;
    field.storage_ = storage;
    field.data_ = static_cast<Real*>(field.storage_.get());
    field.space_ = space;
    field.columns_ = columns;
    return field;
  }

  /// Some columns, which share this field's data. Throws InputError if it does not have them.
  BasicField slice(int first, int count) const {
    if (first < 0 || count < 0 || first > columns_ - count)
      detail::refuse_slice(first, count, columns_);
    BasicField part = *this;
    part.data_ += reals() * first;
    part.columns_ = count;
    return part;
  }
  BasicField operator[](int column) const { return slice(column, 1); }

  Real* data() const { return data_; }
  const VectorSpace& space() const { return space_; }
  int columns() const { return columns_; }
  std::size_t reals() const { return 2 * space_.stored(); }  ///< in one column, with padding
  std::size_t bytes() const { return reals() * columns_ * sizeof(Real); }

 private:
  template <class Other>
  friend class BasicField;

  std::shared_ptr<void> storage_;
  Real* data_ = nullptr;
  VectorSpace space_;
  int columns_ = 0;
};

using Field = BasicField<double>;
using SingleField = BasicField<float>;

/// What one vector of this space takes on this rank, in double precision.
inline double vector_bytes(const VectorSpace& space) {
  return static_cast<double>(space.stored()) * sizeof(Complex);
}

}  // namespace overlap

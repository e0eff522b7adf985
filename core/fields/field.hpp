#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <string>

#include <overlap/core/lattice/vector_space.hpp>
#include <overlap/core/runtime/memory.hpp>

namespace overlap {

using Complex = std::complex<double>;

/// One or more vectors ("columns"). Like a Kokkos View, a copy shares the data.
template <class Real>
class BasicField {
 public:
  BasicField() = default;
  BasicField(const std::string& label, VectorSpace space, int columns = 1)
      : storage_(memory::allocate(label, 2 * space.size * columns * sizeof(Real), columns)),
        data_(static_cast<Real*>(storage_.get())),
        space_(space),
        columns_(columns) {}

  /// Reuses the storage of a field of any precision, whose values are then lost.
  template <class Other>
  static BasicField inside(const BasicField<Other>& host, VectorSpace space) {
    BasicField guest;
    guest.storage_ = host.storage_;
    guest.data_ = reinterpret_cast<Real*>(host.data_);
    guest.space_ = space;
    guest.columns_ = static_cast<int>(host.bytes() / (2 * space.size * sizeof(Real)));
    return guest;
  }

  BasicField slice(int first, int count) const {
    BasicField part = *this;
    part.data_ += reals() * first;
    part.columns_ = count;
    return part;
  }
  BasicField operator[](int column) const { return slice(column, 1); }

  Real* data() const { return data_; }
  const VectorSpace& space() const { return space_; }
  int columns() const { return columns_; }
  std::size_t reals() const { return 2 * space_.size; }  ///< in one column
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

}  // namespace overlap

#pragma once

#include <string>

#include <overlap/core/fields/field.hpp>

namespace overlap::detail {

/// A field under the name of the argument that it came in.
struct Argument {
  template <class Real>
  Argument(const char* its_name, const BasicField<Real>& field)
      : name(its_name),
        space(field.space()),
        columns(field.columns()),
        start(reinterpret_cast<const char*>(field.data())),
        bytes(field.bytes()) {}

  const char* name;
  VectorSpace space;
  int columns;
  const char* start;
  std::size_t bytes;
};

bool overlaps(const Argument& x, const Argument& y);

/// The checks at a public entry. Each throws an InputError that names the function
/// and the argument.
class ShapeCheck {
 public:
  explicit ShapeCheck(const char* function) : function_(function) {}

  /// A field without columns is in every space.
  const ShapeCheck& in_space(const Argument& x, VectorSpace space) const;
  const ShapeCheck& has_columns(const Argument& x, long columns) const;
  const ShapeCheck& is_vector(const Argument& x, VectorSpace space) const {
    return in_space(x, space).has_columns(x, 1);
  }
  const ShapeCheck& alike(const Argument& x, const Argument& model) const {
    return in_space(x, model.space).has_columns(x, model.columns);
  }
  /// They share no memory.
  const ShapeCheck& apart(const Argument& x, const Argument& y) const;
  /// Work in place is safe, but not work on columns that an earlier step has overwritten.
  const ShapeCheck& same_or_apart(const Argument& x, const Argument& y) const;

  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  const char* function_;
};

}  // namespace overlap::detail

#include <functional>

#include <fmt/format.h>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {

bool overlaps(const Argument& x, const Argument& y) {
  const std::less<> before;
  return x.bytes > 0 && y.bytes > 0 && before(x.start, y.start + y.bytes) &&
         before(y.start, x.start + x.bytes);
}

const ShapeCheck& ShapeCheck::in_space(const Argument& x, VectorSpace space) const {
  if (x.columns == 0 || x.space == space) return *this;
  if (x.space.size == space.size && x.space.lanes == space.lanes)
    refuse(fmt::format(
        "{} has the right size but other padding; make it from a whole copy of the VectorSpace",
        x.name));
  refuse(
      fmt::format("{} must be a vector of {} numbers in {} lane(s), but has {} in {}; is it of "
                  "another lattice or group?",
                  x.name, space.size, space.lanes, x.space.size, x.space.lanes));
}

const ShapeCheck& ShapeCheck::has_columns(const Argument& x, long columns) const {
  if (x.columns == columns) return *this;
  refuse(fmt::format("{} must have {} column(s), but has {}", x.name, columns, x.columns));
}

const ShapeCheck& ShapeCheck::apart(const Argument& x, const Argument& y) const {
  if (!overlaps(x, y)) return *this;
  refuse(fmt::format("{} and {} share memory, and this cannot be done in place", x.name, y.name));
}

const ShapeCheck& ShapeCheck::same_or_apart(const Argument& x, const Argument& y) const {
  return x.start == y.start && x.bytes == y.bytes ? *this : apart(x, y);
}

void ShapeCheck::refuse(const std::string& reason) const {
  throw InputError(function_ + (": " + reason));
}

}  // namespace overlap::detail

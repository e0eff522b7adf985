#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {

std::size_t field_bytes(VectorSpace space, int columns, std::size_t real_bytes) {
  if (columns < 0 || space.lanes < 1 || space.size % space.lanes != 0 ||
      (space.is_padded() &&
       (space.padding.entries < 1 || space.size / space.lanes % space.padding.entries != 0))) {
    throw InputError(fmt::format("a field cannot have {} column(s) of {} numbers in {} lane(s)",
                                 columns, space.size, space.lanes));
  }
  if (columns > 0 && std::max(space.size, space.stored()) >
                         std::numeric_limits<std::size_t>::max() / (4 * real_bytes) / columns) {
    throw MemoryError(
        fmt::format("out of memory: {} column(s) of {} numbers are more than can be addressed",
                    columns, space.size));
  }
  return 2 * real_bytes * space.stored() * columns;
}

void refuse_slice(int first, int count, int columns) {
  throw InputError(
      fmt::format("a field of {} column(s) has no {} from number {} on", columns, count, first));
}

}  // namespace overlap::detail

#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace overlap::detail {

/// Memory of any content, for the kernels of one call. On a GPU, allocating and freeing wait for
/// the device, so there the largest so far is kept for the next call. Throws MemoryError.
std::shared_ptr<void> borrow_scratch(const std::string& label, std::size_t bytes);
void release_scratch();

}  // namespace overlap::detail

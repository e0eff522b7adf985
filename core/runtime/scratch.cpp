#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/scratch.hpp>

namespace overlap::detail {
namespace {
std::shared_ptr<void> kept_scratch;
std::size_t kept_bytes = 0;
}  // namespace

std::shared_ptr<void> borrow_scratch(const std::string& label, std::size_t bytes) {
  if (!backend().site_fastest || kept_scratch.use_count() > 1)
    return memory::allocate(label, bytes);
  if (bytes > kept_bytes) {
    release_scratch();
    kept_scratch = memory::allocate("overlap::scratch", bytes);
    kept_bytes = bytes;
  }
  return kept_scratch;
}

void release_scratch() {
  kept_scratch.reset();
  kept_bytes = 0;
}

}  // namespace overlap::detail

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include <Kokkos_Core.hpp>
#include <sys/mman.h>

#include <overlap/core/runtime/mock_device.hpp>

#ifdef OVERLAP_MOCK_DEVICE
#include <sanitizer/asan_interface.h>
#endif

namespace overlap::detail::mock_device {
#ifdef OVERLAP_MOCK_DEVICE
namespace {

/// All lies in one range, so that one call opens or closes it.
constexpr std::size_t arena_bytes = std::size_t{1} << 34U;
/// The alignment, and the least gap after each allocation, which AddressSanitizer watches.
constexpr std::size_t gap = 256;
/// A GPU's queue is finite too.
constexpr std::size_t most_held = 1000;

char* arena = nullptr;
/// The sizes of the allocations, by their offsets.
std::map<std::size_t, std::size_t> taken;
std::vector<std::function<void()>> held_launches;
int openings = 0;
std::size_t open_bytes = 0;

void open_memory() {
  if (openings++ > 0 || taken.empty()) return;
  open_bytes = taken.rbegin()->first + taken.rbegin()->second;
  mprotect(arena, open_bytes, PROT_READ | PROT_WRITE);
}

void close_memory() {
  if (--openings == 0 && open_bytes > 0) mprotect(arena, std::exchange(open_bytes, 0), PROT_NONE);
}

/// A stream keeps its order, so whatever Kokkos does comes after the launches that are held.
void begin_work() {
  open_memory();
  run_held_launches();
}

}  // namespace

void start() {
  namespace tools = Kokkos::Tools::Experimental;
  const auto begin = [](const char*, std::uint32_t, std::uint64_t*) { begin_work(); };
  const auto end = [](std::uint64_t) { close_memory(); };
  tools::set_begin_parallel_for_callback(begin);
  tools::set_end_parallel_for_callback(end);
  tools::set_begin_parallel_reduce_callback(begin);
  tools::set_end_parallel_reduce_callback(end);
  tools::set_begin_parallel_scan_callback(begin);
  tools::set_end_parallel_scan_callback(end);
  using Kokkos::Tools::SpaceHandle;
  tools::set_begin_deep_copy_callback([](SpaceHandle, const char*, const void*, SpaceHandle,
                                         const char*, const void*,
                                         std::uint64_t) { begin_work(); });
  tools::set_end_deep_copy_callback(close_memory);
}

void* allocate(std::size_t bytes) {
  if (arena == nullptr) {
    void* const mapped =
        mmap(nullptr, arena_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED) return nullptr;
    arena = static_cast<char*>(mapped);
  }
  if (bytes > arena_bytes) return nullptr;
  std::size_t offset = gap;
  for (const auto& [start, size] : taken) {
    if (offset + bytes + gap <= start) break;
    offset = (start + size + 2 * gap - 1) / gap * gap;
  }
  if (offset + bytes + gap > arena_bytes) return nullptr;
  taken[offset] = bytes;
  ASAN_POISON_MEMORY_REGION(arena + offset - gap, bytes + 2 * gap);
  ASAN_UNPOISON_MEMORY_REGION(arena + offset, bytes);
  return arena + offset;
}

void release(void* data) {
  run_held_launches();
  const auto found = taken.find(static_cast<char*>(data) - arena);
  ASAN_POISON_MEMORY_REGION(data, found->second);
  taken.erase(found);
}

void hold(std::function<void()> launch) {
  held_launches.push_back(std::move(launch));
  if (held_launches.size() >= most_held) run_held_launches();
}

void run_held_launches() {
  if (held_launches.empty()) return;
  open_memory();
  for (const auto& launch : std::exchange(held_launches, {})) launch();
  close_memory();
}

#else

void start() {}
void* allocate(std::size_t /*bytes*/) { return nullptr; }
void release(void* /*data*/) {}
void hold(std::function<void()> launch) { std::exchange(launch, {})(); }
void run_held_launches() {}

#endif
}  // namespace overlap::detail::mock_device

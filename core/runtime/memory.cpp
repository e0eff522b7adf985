#include <algorithm>
#include <cstdint>
#include <cstring>

#include <Kokkos_Core.hpp>
#include <sys/mman.h>
#include <unistd.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/target.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::memory {
namespace {

using Bytes = Kokkos::View<char*>;
using DeviceBytes = Kokkos::View<char*, Kokkos::MemoryUnmanaged>;
using HostBytes = Kokkos::View<char*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

std::size_t held = 0;
std::size_t peak = 0;
Kokkos::Tools::Experimental::EventSet earlier_tool;

void on_allocation(Kokkos::Tools::SpaceHandle space, const char* label, const void* data,
                   std::uint64_t bytes) {
  held += bytes;
  peak = std::max(peak, held);
  if (earlier_tool.allocate_data != nullptr) earlier_tool.allocate_data(space, label, data, bytes);
}

void on_release(Kokkos::Tools::SpaceHandle space, const char* label, const void* data,
                std::uint64_t bytes) {
  held -= std::min<std::size_t>(held, bytes);  // it may predate the meter
  if (earlier_tool.deallocate_data != nullptr)
    earlier_tool.deallocate_data(space, label, data, bytes);
}

constexpr bool on_host = std::is_same_v<Bytes::memory_space, Kokkos::HostSpace>;

void ask_for_huge_pages([[maybe_unused]] const Bytes& bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 2U << 20U;
  if (!on_host || bytes.size() < huge_page) return;
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t skip = page - reinterpret_cast<std::uintptr_t>(bytes.data()) % page;
  madvise(bytes.data() + skip, (bytes.size() - skip) / page * page, MADV_HUGEPAGE);
#endif
}

void touch(char* data, std::size_t bytes) {
  const Kokkos::View<std::uint32_t*, Kokkos::MemoryUnmanaged> words(
      reinterpret_cast<std::uint32_t*>(data), bytes / 4);
  if (on_host && static_cast<double>(words.size()) < detail::cycles_worth_sharing) {
    std::memset(data, 0, bytes);
    return;
  }
  Kokkos::parallel_for(
      "overlap::memory::zero",
      Kokkos::RangePolicy<Kokkos::IndexType<long>>(0, static_cast<long>(words.size())),
      KOKKOS_LAMBDA(long i) { words(i) = 0; });
}

}  // namespace

std::shared_ptr<void> allocate(const std::string& label, std::size_t bytes, std::size_t pieces) {
  if (bytes == 0) return nullptr;
  bytes = (bytes + 3) / 4 * 4;
  std::shared_ptr<Bytes> view;
  try {
    view = std::make_shared<Bytes>(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), bytes);
  } catch (const std::exception&) {
    throw MemoryError("out of memory: " + label + " needs " +
                      format_bytes(static_cast<double>(bytes)) + " on top of the " +
                      format_bytes(static_cast<double>(held)) + " in use");
  }
  ask_for_huge_pages(*view);
  for (std::size_t i = 0; i < pieces; ++i)
    touch(view->data() + i * (bytes / pieces), bytes / pieces);
  return {view, view->data()};
}

void upload(void* device, const void* host, std::size_t bytes) {
  Kokkos::deep_copy(DeviceBytes(static_cast<char*>(device), bytes),
                    HostBytes::const_type(static_cast<const char*>(host), bytes));
}

void download(void* host, const void* device, std::size_t bytes) {
  Kokkos::deep_copy(HostBytes(static_cast<char*>(host), bytes),
                    DeviceBytes::const_type(static_cast<const char*>(device), bytes));
}

void start_metering() {
  namespace tools = Kokkos::Tools::Experimental;
  if (tools::get_callbacks().allocate_data == on_allocation) return;
  earlier_tool = tools::get_callbacks();
  tools::set_allocate_data_callback(on_allocation);
  tools::set_deallocate_data_callback(on_release);
}

std::size_t bytes_held() { return held; }
std::size_t peak_bytes() { return peak; }
void restart_peak() { peak = held; }

}  // namespace overlap::memory

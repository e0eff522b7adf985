#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

#include <Kokkos_Core.hpp>
#include <sys/mman.h>
#include <unistd.h>

#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/target.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::memory {
namespace {

using Bytes = Kokkos::View<char*>;
using DeviceBytes = Kokkos::View<char*, Kokkos::MemoryUnmanaged>;
using HostBytes = Kokkos::View<char*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

#if KOKKOS_VERSION >= 40000
using PinnedSpace = Kokkos::SharedHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_CUDA)
using PinnedSpace = Kokkos::CudaHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_HIP)
using PinnedSpace = Kokkos::Experimental::HIPHostPinnedSpace;
#else
using PinnedSpace = Kokkos::HostSpace;
#endif
constexpr const char* pinned_label = "overlap::pinned";
constexpr const char* kept_label = "overlap::kept_for_loans";

/// Kokkos' own buffers grow when they will, and belong to no method. It frees some without a label.
bool is_metered(const std::string_view label) {
  return label != pinned_label && label != kept_label && label.rfind("Kokkos::", 0) != 0 &&
         label != "[unlabeled]";
}

std::size_t held = 0;
std::size_t peak = 0;
Kokkos::Tools::Experimental::EventSet earlier_tool;

void on_allocation(Kokkos::Tools::SpaceHandle space, const char* label, const void* data,
                   std::uint64_t bytes) {
  if (is_metered(label)) held += bytes;
  peak = std::max(peak, held);
  if (earlier_tool.allocate_data != nullptr) earlier_tool.allocate_data(space, label, data, bytes);
}

void on_release(Kokkos::Tools::SpaceHandle space, const char* label, const void* data,
                std::uint64_t bytes) {
  // It may predate the meter.
  if (is_metered(label)) held -= std::min<std::size_t>(held, bytes);
  if (earlier_tool.deallocate_data != nullptr)
    earlier_tool.deallocate_data(space, label, data, bytes);
}

constexpr bool on_host = std::is_same_v<Bytes::memory_space, Kokkos::HostSpace>;

void ask_for_huge_pages([[maybe_unused]] char* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 2U << 20U;
  if (!on_host || bytes < huge_page) return;
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t skip = page - reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(data + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
#endif
}

void touch(char* data, std::size_t bytes) {
  const Kokkos::View<std::uint32_t*, Kokkos::MemoryUnmanaged> words(
      reinterpret_cast<std::uint32_t*>(data), bytes / 4);
  if (!detail::site_fastest && static_cast<double>(words.size()) < detail::cycles_worth_sharing) {
    std::memset(data, 0, bytes);
    return;
  }
  Kokkos::parallel_for(
      "overlap::memory::zero",
      Kokkos::RangePolicy<Kokkos::IndexType<long>>(0, static_cast<long>(words.size())),
      KOKKOS_LAMBDA(long i) { words(i) = 0; });
}

[[noreturn]] void refuse(const std::string& label, std::size_t bytes) {
  throw MemoryError("out of memory: " + label + " needs " +
                    format_bytes(static_cast<double>(bytes)) + " on top of the " +
                    format_bytes(static_cast<double>(held)) + " in use");
}

template <class View>
std::shared_ptr<void> from_kokkos(const std::string& label, std::size_t bytes) {
  try {
    const auto view =
        std::make_shared<View>(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), bytes);
    return {view, view->data()};
  } catch (const std::exception&) {
    refuse(label, bytes);
  }
}

/// Memory from elsewhere, of which Kokkos' tools and the meter hear all the same.
std::shared_ptr<void> adopted(const std::string& label, std::size_t bytes, void* data,
                              void (*release)(void*)) {
  if (data == nullptr) refuse(label, bytes);
  const auto space = Kokkos::Tools::make_space_handle(Bytes::memory_space::name());
  Kokkos::Tools::allocateData(space, label, data, bytes);
  return {data, [=](void* start) {
            Kokkos::Tools::deallocateData(space, label, start, bytes);
            release(start);
          }};
}

std::size_t whole_words(std::size_t bytes) { return (bytes + 3) / 4 * 4; }

/// The largest allocation of one kind so far, which is lent to one borrower at a time.
class Lender {
 public:
  using Allocate = std::shared_ptr<void> (*)(const std::string& label, std::size_t bytes);
  explicit constexpr Lender(Allocate source) : allocate_(source) {}

  /// It counts while it is lent, so that no measurement depends on earlier work.
  std::shared_ptr<void> lend(const std::string& label, std::size_t bytes) {
    if (has_lent()) return allocate_(label, bytes);
    if (bytes > bytes_) {
      release();
      try {
        kept_ = allocate_(kept_label, bytes);
      } catch (const MemoryError&) {
        refuse(label, bytes);
      }
      bytes_ = bytes;
    }
    const std::size_t counted = is_metered(label) ? bytes : 0;
    peak = std::max(peak, held += counted);
    return {kept_.get(), [lent = kept_, counted](void*) { held -= counted; }};
  }

  bool has_lent() const { return kept_.use_count() > 1; }

  void release() {
    kept_.reset();
    bytes_ = 0;
  }

 private:
  Allocate allocate_;
  std::shared_ptr<void> kept_;
  std::size_t bytes_ = 0;
};

Lender of_scratch([](const std::string& label, std::size_t bytes) {
  return allocate(label, bytes);
});
Lender of_messages(allocate_for_messages);

std::shared_ptr<void> unlabelled_pinned(const std::string& /*label*/, std::size_t bytes) {
  return allocate_pinned(bytes);
}
/// A sweep borrows twice: for its sums and for its faces.
Lender of_pinned[]{Lender(unlabelled_pinned), Lender(unlabelled_pinned)};

}  // namespace

std::shared_ptr<void> allocate(const std::string& label, std::size_t bytes, std::size_t pieces) {
  if (bytes == 0) return nullptr;
  bytes = whole_words(bytes);
  std::shared_ptr<void> storage = from_kokkos<Bytes>(label, bytes);
  auto* const data = static_cast<char*>(storage.get());
  ask_for_huge_pages(data, bytes);
  for (std::size_t i = 0; i < pieces; ++i) touch(data + i * (bytes / pieces), bytes / pieces);
  return storage;
}

std::shared_ptr<void> allocate_for_messages(const std::string& label, std::size_t bytes) {
  if (on_host || bytes == 0) return allocate(label, bytes);
  bytes = whole_words(bytes);
  std::shared_ptr<void> storage =
      adopted(label, bytes, detail::allocate_outside_pools(bytes), detail::free_outside_pools);
  touch(static_cast<char*>(storage.get()), bytes);
  return storage;
}

std::shared_ptr<void> allocate_pinned(std::size_t bytes) {
  return bytes == 0 ? nullptr : from_kokkos<Kokkos::View<char*, PinnedSpace>>(pinned_label, bytes);
}

std::shared_ptr<void> borrow_scratch(const std::string& label, std::size_t bytes) {
  return of_scratch.lend(label, bytes);
}

std::shared_ptr<void> borrow_for_messages(const std::string& label, std::size_t bytes) {
  return of_messages.lend(label, bytes);
}

std::shared_ptr<void> borrow_pinned(std::size_t bytes) {
  return of_pinned[of_pinned[0].has_lent() ? 1 : 0].lend(pinned_label, bytes);
}

void release_scratch() {
  for (Lender* lender : {&of_scratch, &of_messages}) lender->release();
  for (Lender& lender : of_pinned) lender.release();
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

OutsidePeak::OutsidePeak() : peak_before_(peak) {}
OutsidePeak::~OutsidePeak() { peak = std::max(peak_before_, held); }

}  // namespace overlap::memory

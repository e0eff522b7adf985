#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

/// Memory where the kernels run. Each allocation is a Kokkos View behind a plain handle, so that
/// solvers and drivers compile without Kokkos and a GPU compiler never has to read them.
namespace overlap::memory {

/// Zeroed, on huge pages where the system has them, and first touched in `pieces` equal parts, each
/// shared among the threads as a kernel would share it. Throws MemoryError.
std::shared_ptr<void> allocate(const std::string& label, std::size_t bytes, std::size_t pieces = 1);
/// The same for what MPI may read and write in place.
std::shared_ptr<void> allocate_for_messages(const std::string& label, std::size_t bytes);
/// On the host, and pinned, so that a GPU copies it at full speed. It is not metered. Throws
/// MemoryError.
std::shared_ptr<void> allocate_pinned(std::size_t bytes);
/// Memory of any content, for the kernels of one call. The largest so far is kept for the next
/// call, as allocating takes page faults, and on a GPU waits for the device. Throws MemoryError.
std::shared_ptr<void> borrow_scratch(const std::string& label, std::size_t bytes);
/// Like allocate_for_messages() and allocate_pinned(), but of any content, and kept in that way.
std::shared_ptr<void> borrow_for_messages(const std::string& label, std::size_t bytes);
std::shared_ptr<void> borrow_pinned(std::size_t bytes);
/// Frees all that is kept for borrowers. A Runtime calls this at its end.
void release_scratch();

/// These two wait for all kernels, and take both pointers on trust.
void upload(void* device, const void* host, std::size_t bytes);
void download(void* host, const void* device, std::size_t bytes);

/// Counts all Kokkos Views from now on. A loaded Kokkos tool still hears of them.
/// A Runtime calls this. None of these four allocates or throws.
void start_metering();
std::size_t bytes_held();
/// The most held at once since the last restart_peak().
std::size_t peak_bytes();
void restart_peak();

/// What is allocated and freed again while this lives does not count towards the peak.
class OutsidePeak {
 public:
  OutsidePeak();
  ~OutsidePeak();
  OutsidePeak(const OutsidePeak&) = delete;
  OutsidePeak& operator=(const OutsidePeak&) = delete;

 private:
  std::size_t peak_before_;
};

/// A shared array in that memory. The constructors throw MemoryError.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const std::string& label, std::size_t size)
      : storage_(allocate(label, size * sizeof(T))), size_(size) {}
  Buffer(const std::string& label, const std::vector<T>& values) : Buffer(label, values.size()) {
    upload(data(), values.data(), size_ * sizeof(T));
  }

  T* data() const { return static_cast<T*>(storage_.get()); }
  std::size_t size() const { return size_; }
  std::vector<T> on_host() const {
    std::vector<T> values(size_);
    download(values.data(), data(), size_ * sizeof(T));
    return values;
  }

 private:
  std::shared_ptr<void> storage_;
  std::size_t size_ = 0;
};

}  // namespace overlap::memory

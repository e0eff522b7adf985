#pragma once

#include <overlap/core/kokkos/launch.hpp>

namespace overlap::detail {

/// Hides where a pointer came from. CPU compilers otherwise work out each entry's address anew,
/// which makes a third of the kernel's instructions.
template <class T>
OVERLAP_INLINE T* opaque(T* pointer) {
#ifndef OVERLAP_ON_GPU
  asm("" : "+r"(pointer));
#endif
  return pointer;
}

/// The same for a stride on AMD GPUs, whose scalar registers would spill all its multiples.
OVERLAP_INLINE long opaque_stride(long stride) {
#ifdef __HIP_DEVICE_COMPILE__
  asm volatile("" : "+v"(stride));
#endif
  return stride;
}

/// view(pack, first + entry, part), as one address and offsets from it. With bounds checks on, each
/// access is checked against the view.
template <class View>
class Entries {
 public:
  OVERLAP_INLINE Entries(const View& view, long pack, long first = 0)
      : view_(view),
        start_(opaque(&view(pack, first, 0))),
        pack_(pack),
        real_(2 * first),
        entry_stride_(site_fastest ? opaque_stride(view.extent(0)) : 2),
        part_stride_(site_fastest ? entry_stride_ * view.extent_int(1) : 1) {}

  OVERLAP_INLINE auto& operator()(int entry, int part = 0) const {
#ifdef KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
    if (&view_(pack_, real_ / 2 + entry, real_ % 2 + part) !=
        start_ + entry * entry_stride_ + part * part_stride_)
      Kokkos::abort("wrong stride");
#endif
    return start_[site_fastest ? entry * entry_stride_ + part * part_stride_ : 2 * entry + part];
  }

  /// Those from a real number on, which is counted as 2 entry + part.
  OVERLAP_INLINE Entries from(long real) const {
    Entries later = *this;
    later.real_ += real;
    later.start_ =
        opaque(start_ + (site_fastest ? real / 2 * entry_stride_ + real % 2 * part_stride_ : real));
    return later;
  }

  /// Asks the caches for share `step` of `Steps` of the first `Reals` packs.
  template <int Reals, int Steps>
  OVERLAP_INLINE void prefetch([[maybe_unused]] long step) const {
#ifndef OVERLAP_ON_GPU
    constexpr long lines = (Reals * sizeof(*start_) + 63) / 64;
    OVERLAP_UNROLL
    for (long line = step * lines / Steps; line < (step + 1) * lines / Steps; ++line) {
      __builtin_prefetch(reinterpret_cast<const char*>(start_) + 64 * line);
    }
#endif
  }

 private:
  const View& view_;
  typename View::pointer_type start_;
  long pack_, real_, entry_stride_, part_stride_;
};

}  // namespace overlap::detail

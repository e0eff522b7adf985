#pragma once

#include <overlap/core/detail/launch.hpp>

namespace overlap::detail {

/// Hides where a pointer came from. Compilers otherwise work out each entry's address anew, which
/// was a third of the kernel's instructions.
template <class T>
OVERLAP_INLINE T* opaque(T* pointer) {
#ifndef OVERLAP_ON_GPU
  asm("" : "+r"(pointer));
#endif
  return pointer;
}

/// view(pack, first + entry, part + more) as one address and constant offsets.
template <class View>
class Entries {
 public:
  OVERLAP_INLINE Entries(const View& view, long pack, long first = 0)
      : view_(view),
        start_(site_fastest ? nullptr : opaque(&view(pack, first, 0))),
        pack_(pack),
        first_(first) {}

  OVERLAP_INLINE auto& operator()(int entry, int more = 0) const {
    if constexpr (site_fastest) {
      return view_(pack_, first_ + entry, part_ + more);
    } else {
      return start_[2 * entry + more];
    }
  }

  /// Those from a real number on, which is counted as 2 entry + part.
  OVERLAP_INLINE Entries from(long real) const {
    Entries later = *this;
    later.first_ += real / 2;
    later.part_ += real % 2;
    if (!site_fastest) later.start_ = opaque(start_ + real);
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
  long pack_, first_, part_ = 0;
};

}  // namespace overlap::detail

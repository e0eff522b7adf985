#pragma once

#include <Kokkos_Core.hpp>

#include <overlap/core/lattice/vector_space.hpp>

namespace overlap::detail {

/// Where a site's numbers lie. Without padding, a strip is a pack.
struct Place {
  long strip, lane;
};

/// Finds the Place of a slot. A pack's lanes are dealt to its strips in turn, so that most
/// neighbours within a pack are the same lane of another strip.
class Places {
 public:
  explicit Places(const VectorSpace& space) : lanes_(space.lanes), strips_(space.strips()) {}

  KOKKOS_INLINE_FUNCTION Place in_pack(long pack, int lane) const {
    if (strips_ == 1) return {pack, lane};
    return {pack * strips_ + lane % strips_, lane / strips_};
  }
  KOKKOS_INLINE_FUNCTION Place of(long slot) const {
    const int index = static_cast<int>(slot);  // which divides faster than a long
    return in_pack(index / lanes_, index % lanes_);
  }
  /// The reverse; -1 for a lane of padding.
  KOKKOS_INLINE_FUNCTION long slot_at(long strip, int lane) const {
    if (strips_ == 1) return lane < lanes_ ? strip * lanes_ + lane : -1;
    const long within = long{lane} * strips_ + strip % strips_;
    return within < lanes_ ? strip / strips_ * lanes_ + within : -1;
  }

 private:
  int lanes_, strips_;
};

}  // namespace overlap::detail

#pragma once

#include <array>
#include <functional>
#include <vector>

#include <overlap/core/lattice/layout.hpp>

namespace overlap::detail {

/// A rank's block with one more site all round, so that each neighbour, diagonal ones too, is a
/// fixed offset away. The padding wraps round, or holds ghosts of other ranks' sites. The layout
/// must outlive it.
class PaddedBlock {
 public:
  explicit PaddedBlock(const Layout& layout);

  const Layout& layout() const { return *layout_; }
  long stride(int mu) const { return strides_[mu]; }
  /// For each padded position its slot; ghosts are numbered from the local volume on.
  const memory::Buffer<int>& slots() const { return slots_; }
  std::size_t ghosts() const { return ghost_count_; }

  /// The padded positions of this rank's sites, in slot order.
  const memory::Buffer<long>& positions() const { return positions_; }
  /// Of those whose global coordinates are `wanted`.
  memory::Buffer<long> positions(const std::function<bool(const Coordinates&)>& wanted) const;
  /// All sites, in lists that hold no two neighbours: even and odd, or three for an odd extent.
  std::vector<memory::Buffer<long>> independent_sets() const;

  /// The two faces across a direction that ranks split: first the lower, then the upper.
  struct Faces {
    int mu;
    memory::Buffer<int> sent_slots;
    std::size_t first_ghost;
  };
  /// To be traded in this order.
  const std::vector<Faces>& faces() const { return faces_; }

 private:
  long position_of_site(const Coordinates& site) const;
  void add_faces(std::vector<int>& slots, int mu);

  const Layout* layout_;
  std::array<long, 5> strides_{};
  memory::Buffer<int> slots_;
  memory::Buffer<long> positions_;
  std::size_t ghost_count_ = 0;
  std::vector<Faces> faces_;
};

}  // namespace overlap::detail

#pragma once

#include <cstddef>
#include <vector>

#include <overlap/core/lattice/lattice.hpp>
#include <overlap/core/lattice/vector_space.hpp>
#include <overlap/core/runtime/memory.hpp>

namespace overlap {

/// Where this rank's sites lie in memory.
///
/// The rank's block is cut in `lanes` equal sub-blocks. A pack holds the same cell of each, so the
/// neighbour of a pack is a whole pack, shuffled only at a sub-block's edge. Packs are stored tile
/// after tile, each tile running through all of time, so that neighbours are still in cache.
/// A site's slot is pack * lanes + lane. Where no such cut fills the processor's vectors, a pack
/// has another number of lanes, and is stored in padded strips as VectorSpace describes.
class Layout {
 public:
  /// `site_bytes`, the data that a sweep touches per site, sets the size of the tiles.
  /// It takes as many of the `lanes` as divide the block, and keeps three int for each pack.
  /// With double_lanes_for(lattice), it is padded for the kernels.
  /// Throws InputError unless both numbers are positive.
  Layout(const Lattice& lattice, int lanes, std::size_t site_bytes);
  /// The same in strips of `width` lanes; 0 stores each pack as it is.
  Layout(const Lattice& lattice, int lanes, std::size_t site_bytes, int width);

  const Lattice& lattice() const { return lattice_; }
  int lanes() const { return static_cast<int>(volume_of(lane_grid_)); }
  int packs() const { return static_cast<int>(pack_of_cell_.size()); }
  VectorSpace space(int entries) const;
  /// The lanes of a strip, and the strips of the whole block. Without padding, a strip is a pack.
  int width() const { return width_; }
  int strips() const { return packs() * space(1).strips(); }

  /// Sub-blocks along each direction, and the extents of one.
  const Coordinates& lane_grid() const { return lane_grid_; }
  const Coordinates& cells() const { return cells_; }
  const Coordinates& tile() const { return tile_; }

  /// Whether the sites of each pack are all even or all odd.
  bool has_parities() const;

  // These five throw InputError for what lies outside this rank's block.

  int pack_at(const Coordinates& cell) const;
  Coordinates cell_of(int pack) const;
  /// That of its cell: 0 for even and 1 for odd.
  int parity_of(int pack) const;
  /// Coordinates within this rank's block.
  int slot_at(const Coordinates& site) const;
  Coordinates site_in(int slot) const;

  /// The slots of all sites, x fastest, in host memory.
  std::vector<int> slots_in_array_order() const;

  /// For kernels: the position of each pack's cell.
  const memory::Buffer<int>& cell_table() const { return cell_table_; }

 private:
  Lattice lattice_;
  Coordinates lane_grid_{1, 1, 1, 1}, cells_{}, tile_{};
  int width_;
  std::vector<int> pack_of_cell_, cell_of_pack_;
  memory::Buffer<int> cell_table_;
};

/// The lanes, among those that divide the lattice, on which the kernels run fastest. They allocate
/// and throw nothing.
int double_lanes_for(const Lattice& lattice);
int single_lanes_for(const Lattice& lattice);

namespace detail {
/// The layout of the single-precision kernel.
Layout single_layout(const Lattice& lattice, std::size_t site_bytes);
/// How much padding enlarges a field in double or in single precision; 1 without any.
double double_padding(const Lattice& lattice);
double single_padding(const Lattice& lattice);
}  // namespace detail

}  // namespace overlap

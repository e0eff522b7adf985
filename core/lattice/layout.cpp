#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include <overlap/core/lattice/layout.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {
namespace {

/// Lanes go to x first, which leaves little of x in a tile's surface, and the later directions
/// whole for the threads. Directions that ranks split come last, as only one lane of a face
/// has to travel.
Coordinates place_lanes(const Lattice& lattice, int lanes) {
  if (lanes < 1) throw InputError("a layout needs one lane or more");
  Coordinates grid{1, 1, 1, 1};
  for (const bool split : {false, true}) {
    for (int mu = 0; mu < lattice.dimensions(); ++mu) {
      if (lattice.is_split(mu) != split) continue;
      grid[mu] = std::gcd(lanes, lattice.local()[mu]);
      lanes /= grid[mu];
    }
  }
  return grid;
}

/// The tile with the least surface among those whose time slice has at most `budget` packs.
Coordinates choose_tile(const Coordinates& cells, int time, std::size_t budget) {
  // No cache holds a longer tile, and the limit keeps this search short.
  Coordinates limits = cells;
  for (int mu = 0; mu < 4; ++mu) limits[mu] = mu == time ? 1 : std::min(cells[mu], 64);
  Coordinates best{1, 1, 1, 1};
  double least = HUGE_VAL;
  for (std::size_t candidate = 0; candidate < volume_of(limits); ++candidate) {
    Coordinates tile = site_at(candidate, limits);
    double surface = 0;
    for (int mu = 0; mu < 4; ++mu) {
      ++tile[mu];
      const int cuts = (cells[mu] + tile[mu] - 1) / tile[mu];
      // Among equals, later directions are cut first, which keeps runs in memory long.
      if (mu != time && cuts > 1) surface += (1 - 0.01 * mu) * cuts / cells[mu];
    }
    if (volume_of(tile) <= budget && surface < least) {
      least = surface;
      best = tile;
    }
  }
  best[time] = cells[time];
  return best;
}

void require_within(const Coordinates& place, const Coordinates& extents) {
  for (int mu = 0; mu < 4; ++mu) {
    if (place[mu] >= 0 && place[mu] < extents[mu]) continue;
    throw InputError("coordinate " + std::to_string(mu) + " must be from 0 to " +
                     std::to_string(extents[mu] - 1) + " on this rank, but is " +
                     std::to_string(place[mu]));
  }
}

}  // namespace

Layout::Layout(const Lattice& lattice, int lanes, std::size_t site_bytes)
    : lattice_(lattice), lane_grid_(place_lanes(lattice, lanes)) {
  if (site_bytes == 0) throw InputError("a layout needs site_bytes above 0");
  for (int mu = 0; mu < 4; ++mu) cells_[mu] = lattice.local()[mu] / lane_grid_[mu];
  // A neighbour in time is needed again after two slices and their surfaces have gone by.
  const std::size_t budget = std::max<std::size_t>(1, level2_bytes() / 4 / (site_bytes * lanes));
  tile_ = backend().site_fastest ? cells_ : choose_tile(cells_, lattice.dimensions() - 1, budget);

  Coordinates tiles{};
  for (int mu = 0; mu < 4; ++mu) tiles[mu] = (cells_[mu] + tile_[mu] - 1) / tile_[mu];
  pack_of_cell_.resize(volume_of(cells_));
  cell_of_pack_.reserve(pack_of_cell_.size());
  for (std::size_t number = 0; number < volume_of(tiles); ++number) {
    for (std::size_t within = 0; within < volume_of(tile_); ++within) {
      Coordinates cell = site_at(within, tile_);
      const Coordinates corner = site_at(number, tiles);
      bool inside = true;
      for (int mu = 0; mu < 4; ++mu) {
        cell[mu] += corner[mu] * tile_[mu];
        inside = inside && cell[mu] < cells_[mu];
      }
      if (!inside) continue;
      pack_of_cell_[position_of(cell, cells_)] = static_cast<int>(cell_of_pack_.size());
      cell_of_pack_.push_back(static_cast<int>(position_of(cell, cells_)));
    }
  }
  cell_table_ = memory::Buffer<int>("overlap::layout::cells", cell_of_pack_);
}

int Layout::pack_at(const Coordinates& cell) const {
  require_within(cell, cells_);
  return pack_of_cell_[position_of(cell, cells_)];
}

Coordinates Layout::cell_of(int pack) const {
  if (pack < 0 || pack >= packs())
    throw InputError("this slot or pack lies outside the rank's block");
  return site_at(cell_of_pack_[pack], cells_);
}

int Layout::slot_at(const Coordinates& site) const {
  require_within(site, lattice_.local());
  Coordinates cell{};
  Coordinates lane{};
  for (int mu = 0; mu < 4; ++mu) {
    cell[mu] = site[mu] % cells_[mu];
    lane[mu] = site[mu] / cells_[mu];
  }
  return pack_at(cell) * lanes() + static_cast<int>(position_of(lane, lane_grid_));
}

Coordinates Layout::site_in(int slot) const {
  Coordinates site = cell_of(slot < 0 ? -1 : slot / lanes());
  const Coordinates lane = site_at(slot % lanes(), lane_grid_);
  for (int mu = 0; mu < 4; ++mu) site[mu] += lane[mu] * cells_[mu];
  return site;
}

std::vector<int> Layout::slots_in_array_order() const {
  std::vector<int> slots(lattice_.local_volume());
  for (std::size_t i = 0; i < slots.size(); ++i) slots[i] = slot_at(site_at(i, lattice_.local()));
  return slots;
}

int double_lanes_for(const Lattice& lattice) {
  const int full = backend().simd_lanes;
  for (const int lanes : {full, (full + 1) / 2}) {
    if (lattice.local_volume() % lanes == 0) return lanes;
  }
  return 1;
}

int single_lanes_for(const Lattice& lattice) {
  const int full = backend().simd_lanes;
  if (full == 1) return 1;
  for (const int lanes : {2 * full, full}) {
    if (lattice.local_volume() % lanes == 0) return lanes;
  }
  return 0;
}

}  // namespace overlap

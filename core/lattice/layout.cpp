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
/// has to travel. If they can, they leave sub-blocks with even extents, whose packs have one
/// parity.
Coordinates place_lanes(const Lattice& lattice, int lanes) {
  if (lanes < 1) throw InputError("a layout needs one lane or more");
  const Coordinates& local = lattice.local();
  const auto is_even = [](int extent) { return extent % 2 == 0; };
  const bool stays_even =
      std::all_of(local.begin(), local.begin() + lattice.dimensions(), is_even) &&
      (lattice.local_volume() >> lattice.dimensions()) % lanes == 0;
  Coordinates grid{1, 1, 1, 1};
  for (const bool split : {false, true}) {
    for (int mu = 0; mu < lattice.dimensions(); ++mu) {
      if (lattice.is_split(mu) != split) continue;
      grid[mu] = std::gcd(lanes, stays_even ? local[mu] / 2 : local[mu]);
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

double padding_of(int lanes, int width) {
  const int strips = (lanes + width - 1) / width;
  return 1.0 * strips * width / lanes;
}

/// The time of a sweep for each site, where full vectors without any edge take 1.
double cost_of_lanes(const Lattice& lattice, int lanes, int width) {
  // The shares of a strip's instructions that a shuffled hop adds, and a hop from a second strip.
  const double of_shuffle = 0.08 / lattice.dimensions();
  const double of_second = 0.45 / lattice.dimensions();
  const Coordinates grid = place_lanes(lattice, lanes);
  const int strips = (lanes + width - 1) / width;
  double cost = 1;
  for (int mu = 0, stride = 1; mu < lattice.dimensions(); stride *= grid[mu++]) {
    if (grid[mu] == 1) continue;
    // Lanes that wrap around draw on another strip than the rest, unless the wrap is a whole deal.
    const double with_second =
        stride * grid[mu] % strips == 0 ? 0 : std::min(1.0, 1.0 * lanes / grid[mu] / strips);
    cost += 2.0 * grid[mu] / lattice.local()[mu] * (of_shuffle + of_second * with_second);
  }
  return cost * padding_of(lanes, width);
}

int best_lanes(const Lattice& lattice, int width) {
  if (lattice.local_volume() % width == 0) return width;
  // With more strips than this in a pack, the padding that is left to save is a few percent.
  constexpr int most_strips = 32;
  int best = 1;
  for (int lanes = 2; lanes <= most_strips * width; ++lanes) {
    if (lattice.local_volume() % lanes == 0 &&
        cost_of_lanes(lattice, lanes, width) < cost_of_lanes(lattice, best, width))
      best = lanes;
  }
  return best;
}

int single_width() { return backend().simd_lanes > 1 ? 2 * backend().simd_lanes : 1; }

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
    : Layout(lattice, lanes, site_bytes,
             lanes == double_lanes_for(lattice) ? backend().simd_lanes : 0) {}

Layout::Layout(const Lattice& lattice, int lanes, std::size_t site_bytes, int width)
    : lattice_(lattice),
      lane_grid_(place_lanes(lattice, lanes)),
      width_(width > 0 ? width : this->lanes()) {
  if (site_bytes == 0) throw InputError("a layout needs site_bytes above 0");
  for (int mu = 0; mu < 4; ++mu) cells_[mu] = lattice.local()[mu] / lane_grid_[mu];
  // A neighbour in time is needed again after two slices and their surfaces have gone by. It
  // may come from the last cache, which costs less than the jumps between many small tiles.
  const std::size_t slice_bytes = std::max(level2_bytes() / 4, detail::cache_of_a_thread() / 8);
  const std::size_t budget = std::max<std::size_t>(1, slice_bytes / (site_bytes * lanes));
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

VectorSpace Layout::space(int entries) const {
  VectorSpace space{lattice_.local_volume() * entries, lanes()};
  if (width_ != lanes()) space.padding = {width_, entries};
  return space;
}

bool Layout::has_parities() const {
  return std::all_of(cells_.begin(), cells_.begin() + lattice_.dimensions(),
                     [](int extent) { return extent % 2 == 0; });
}

int Layout::parity_of(int pack) const {
  const Coordinates cell = cell_of(pack);
  return std::accumulate(cell.begin(), cell.end(), 0) % 2;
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

int double_lanes_for(const Lattice& lattice) { return best_lanes(lattice, backend().simd_lanes); }
int single_lanes_for(const Lattice& lattice) { return best_lanes(lattice, single_width()); }

Layout detail::single_layout(const Lattice& lattice, std::size_t site_bytes) {
  return {lattice, single_lanes_for(lattice), site_bytes, single_width()};
}

double detail::double_padding(const Lattice& lattice) {
  return padding_of(double_lanes_for(lattice), backend().simd_lanes);
}
double detail::single_padding(const Lattice& lattice) {
  return padding_of(single_lanes_for(lattice), single_width());
}

}  // namespace overlap

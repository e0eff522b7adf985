#include <overlap/core/lattice/neighbours.hpp>

namespace overlap::detail {
namespace {

Coordinates face_across(const Lattice& lattice, int mu) {
  return with_coordinate(lattice.local(), mu, 1);
}

}  // namespace

std::vector<int> neighbour_table(const Layout& layout) {
  const Lattice& lattice = layout.lattice();
  const auto volume = static_cast<int>(lattice.local_volume());
  std::vector<int> table;
  table.reserve(lattice.local_volume() * 2 * lattice.dimensions());
  std::size_t first_ghost = volume;
  for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
    const int mu = hop / 2;
    const int extent = lattice.local()[mu];
    const Coordinates face = face_across(lattice, mu);
    for (int slot = 0; slot < volume; ++slot) {
      const Coordinates site = layout.site_in(slot);
      const int next = site[mu] + (hop % 2 == 0 ? 1 : -1);
      const bool is_ghost = lattice.is_split(mu) && (next < 0 || next == extent);
      table.push_back(
          is_ghost ? static_cast<int>(first_ghost + position_of(with_coordinate(site, mu, 0), face))
                   : layout.slot_at(with_coordinate(site, mu, (next + extent) % extent)));
    }
    if (lattice.is_split(mu)) first_ghost += volume_of(face);
  }
  return table;
}

std::vector<int> slots_to_send(const Layout& layout) {
  const Lattice& lattice = layout.lattice();
  std::vector<int> slots;
  for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
    const int mu = hop / 2;
    const Coordinates face = face_across(lattice, mu);
    const int depth = hop % 2 == 0 ? 0 : lattice.local()[mu] - 1;
    for (std::size_t i = 0; i < volume_of(face) && lattice.is_split(mu); ++i)
      slots.push_back(layout.slot_at(with_coordinate(site_at(i, face), mu, depth)));
  }
  return slots;
}

FaceExchange ghost_exchange(const Lattice& lattice, std::size_t site_bytes) {
  std::vector<FaceExchange::Face> faces;
  for (int hop = 0; hop < 2 * lattice.dimensions(); ++hop) {
    const int mu = hop / 2;
    if (lattice.is_split(mu))
      faces.push_back(
          {mu, hop % 2 == 0 ? -1 : 1, volume_of(face_across(lattice, mu)) * site_bytes});
  }
  return {lattice, faces};
}

}  // namespace overlap::detail

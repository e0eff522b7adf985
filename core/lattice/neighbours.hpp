#pragma once

#include <vector>

#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/lattice/layout.hpp>

// Nearest neighbours site by site, for users' kernels. Hop 2 mu leads to x + mu, and hop 2 mu + 1
// to x - mu. Neighbours on other ranks are ghosts, numbered from the local volume on,
// hop after hop.
namespace overlap::detail {

inline Coordinates with_coordinate(Coordinates site, int mu, int value) {
  site[mu] = value;
  return site;
}

/// [hop][slot].
std::vector<int> neighbour_table(const Layout& layout);

/// The slots that other ranks want, in the order in which they arrive there as ghosts.
std::vector<int> slots_to_send(const Layout& layout);
FaceExchange ghost_exchange(const Lattice& lattice, std::size_t site_bytes);

}  // namespace overlap::detail

#pragma once

#include <cstdint>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/operators/gauge/gauge_action.hpp>

// Within one build, the same seed gives the same field on any number of threads and ranks.
namespace overlap {

/// Draws every link from the Haar measure. Allocates and throws nothing.
void hot_start(const GaugeField& gauge, std::uint64_t seed);

/// Updates with Wilson's action. A sweep is one heat bath and four over-relaxations of every link.
/// `first_sweep` numbers the sweeps of a chain, so that it can be continued. The work space is
/// three int a site and the links of neighbouring ranks. Throws InputError unless beta is from 0 to
/// 1e9 and the links are finite and not zero.
void heat_bath(const GaugeField& gauge, double beta, int sweeps, std::uint64_t seed,
               long first_sweep = 0);
/// The same with any action. Rectangles take five more matrices a site, and extents of 3 or more.
void heat_bath(const GaugeField& gauge, double beta, int sweeps, std::uint64_t seed,
               long first_sweep, GaugeAction action);

/// The seed with which to go on from links whose earlier sweeps are not known, as from a file. It
/// depends on the links, so the chain replays no numbers of the one that made them. Collective.
inline std::uint64_t seed_to_go_on(std::uint64_t seed, const GaugeField& gauge) {
  return seed_with_key(seed, fingerprint(gauge));
}

}  // namespace overlap

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <overlap/operators/observables/contractions.hpp>

namespace overlap {

enum class Sink : std::uint8_t { point, gaussian, wall };
inline constexpr std::array sink_names{"point", "gaussian", "wall"};

/// There is a meson for each combination of these, and a nucleon for each mass, momentum and sink.
struct TwoPointSettings {
  std::vector<GammaPair> gammas{};
  /// Each ordered pair of masses, and not only equal ones.
  bool mixes_masses = false;
  std::vector<Coordinates> momenta{Coordinates{}};  ///< as in Projection
  std::vector<Sink> sinks{Sink::point};
};

/// One correlator, with t counted from the source's slice.
struct TwoPoint {
  GammaPair gammas;           ///< empty for the nucleon
  std::array<int, 2> masses;  ///< their numbers among those of the propagator
  Coordinates momentum;
  Sink sink;
  std::vector<Complex> values;
  std::vector<double> errors;  ///< bounds on the absolute error, against the exact D
};

}  // namespace overlap

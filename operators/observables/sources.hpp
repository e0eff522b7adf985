#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <overlap/operators/observables/gaussian_smearing.hpp>

namespace overlap {

enum class SourceType : std::uint8_t { point, wall, gaussian, z2, momentum, grid, file };
inline constexpr std::array source_type_names{"point",    "wall", "gaussian", "z2",
                                              "momentum", "grid", "file"};

/// docs/propagators.md defines them. Only a point and a Gaussian source lie around `site`. For the
/// others it is the origin of the correlators, and gives the slice if they have one.
struct SourceSettings {
  SourceType type = SourceType::point;
  Coordinates site{};
  int steps = 20;          ///< of a Gaussian source or sink
  double alpha = 0.25;     ///< of a Gaussian source or sink
  std::uint64_t seed = 1;  ///< of the noise, and of the shift of several positions
  /// Gives each field random numbers of its own. By default it is the field_id() of the links, or
  /// without an H it is 0, for which the seed alone decides.
  std::optional<std::uint64_t> noise_key{};
  Coordinates momentum{};  ///< the n_mu of a momentum source
  int spacing = 2;         ///< of a grid source
  /// Of a file source. If there is one for each spin and colour, they are in that order.
  Field vectors{};

  bool is_local() const { return type == SourceType::point || type == SourceType::gaussian; }
  bool is_on_a_slice() const { return type != SourceType::momentum && type != SourceType::file; }
  bool has_noise() const { return type == SourceType::z2 || type == SourceType::grid; }
};

/// p_mu = (2 pi n_mu + pi theta_mu) / L_mu, where an antiperiodic boundary adds 1 to theta.
std::array<double, 4> momentum_of(const Lattice& lattice, const WilsonParameters& boundary,
                                  const Coordinates& n);

/// How many places this source can take: each site, each slice, or one.
double most_source_sites(const std::vector<int>& extents, const SourceSettings& source);
/// For one that is its site. More are spread evenly along a diagonal, from a shift that is drawn
/// from the seed and the noise key. Throws InputError unless it can take so many.
std::vector<Coordinates> source_sites(const Lattice& lattice, const SourceSettings& source,
                                      int count);

/// The vectors of a source, one for each spin and colour. They are the same on any back end and
/// any number of ranks.
class QuarkSource {
 public:
  /// A Gaussian and a momentum source take their links and boundary from `h`, which may be null for
  /// the others. Collective. Throws InputError for settings that do not fit the lattice, or if `h`
  /// is missing or of other spinors.
  QuarkSource(SpinorSpace spinors, const SourceSettings& settings,
              const WilsonOperator* h = nullptr);
  QuarkSource(const WilsonOperator& h, const SourceSettings& settings)
      : QuarkSource(h.spinors(), settings, &h) {}

  /// The same source at another site, which shares its tables.
  QuarkSource at(const Coordinates& site) const;

  /// Allocates no vector. Collective. Throws InputError unless b is one spinor, with such a spin
  /// and colour.
  void fill(const Field& b, int spin, int colour) const;

 private:
  SpinorSpace spinors_;
  SourceSettings settings_;
  std::optional<GaussianSmearing> smearing_;
  std::array<double, 4> momentum_{};
};

}  // namespace overlap

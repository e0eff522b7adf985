#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/operators/dynamics/integrator.hpp>
#include <overlap/operators/gauge/gauge_action.hpp>

// Hybrid Monte Carlo with overlap sea quarks (S. Duane et al., Phys. Lett. B195, 216).
// docs/sea.md describes it.
namespace overlap {

struct SeaSettings {
  std::vector<double> masses{};  ///< of D itself, one for each flavour, above 0 and at most 1
  bool fixes_topology = false;
  double mu = 0.2;  ///< of the term that fixes it
  /// The masses of Hasenbusch's splitting. Each flavour takes those above its own. By default they
  /// are chosen.
  std::optional<std::vector<double>> hasenbusch{};
};

struct TrajectorySettings {
  double length = 1;
  int steps = 0;  ///< 0 tunes them during thermalisation
  int order = 2;
  int gauge_steps = 2;  ///< for each drift of the quarks' level
  ActionTolerances tolerances{};
};

struct HmcSettings {
  double beta = 0;
  GaugeAction action = GaugeAction::wilson;
  SeaSettings sea{};
  TrajectorySettings trajectory{};
  /// The kernel, its smearing and flux, and the memory of the solvers and of the force.
  QuarkSettings quarks{};
};

/// With the links, it is all that the next trajectory depends on.
struct ChainState {
  long trajectories = 0;
  /// Not yet a whole number while they are tuned.
  double steps = 0;
  int index = 0;

  int whole_steps() const { return static_cast<int>(std::ceil(steps)); }
};

struct TrajectoryReport {
  /// NaN if it has failed.
  double delta_h = NAN;
  bool is_accepted = false;
  int steps = 0;
  long h_applications = 0;
  /// Whether it was accepted or not.
  CrossingCounts counts{};
  /// Why a solve has failed, after which the old links are kept. Show it to your user.
  std::string failure{};
};

/// All calls are collective.
class Hmc {
 public:
  /// Throws InputError for settings that cannot work in so many dimensions.
  Hmc(HmcSettings settings, int dimensions);

  /// For links that begin a chain. It finds their index.
  ChainState start(const GaugeField& links) const;
  int index_of(const GaugeField& links) const;

  /// One trajectory, whose random numbers depend on the seed and on its number. `links` gets a new
  /// field if it is accepted, and the old one stays as it is. If a chain's first is not, they get a
  /// gauge transformation. With `tunes`, automatic steps change afterwards, which only a
  /// thermalisation may allow.
  TrajectoryReport advance(GaugeField& links, ChainState& state, std::uint64_t seed,
                           bool tunes) const;

  /// The parts of a trajectory, for those who test or change it.
  struct Dynamics {
    std::vector<std::unique_ptr<Action>> actions;
    PhasePoint point;
    std::optional<Integrator> integrator;
    double first_energy = 0;

    double energy() const;
  };
  /// With fresh momenta and pseudofermions.
  Dynamics begin(const GaugeField& links, int index, int steps, std::uint64_t seed) const;

  /// From a flavour's own up to 1.
  std::vector<double> split_masses(double mass) const;
  /// Those that it has before any tuning, for an H of so many rows.
  double first_steps(double rows) const;

 private:
  HmcSettings settings_;
};

}  // namespace overlap

#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/dynamics/action.hpp>
#include <overlap/operators/dynamics/detail/crossing_search.hpp>

// Nested molecular dynamics, reversible and preserving area.
//
// A step of second order is that of least error with two forces (I. Omelyan, I. Mryglod and R.
// Folk, Comput. Phys. Commun. 151, 272). One of fourth order takes its middle force on a displaced
// field, which stands for the force's gradient (H. Yin and R. Mawhinney, 1111.5059). Neither goes
// backwards.
//
// Where an eigenvalue of H crosses zero, the momentum along its gradient pays for the jump of the
// action, or is reflected if it cannot (Z. Fodor, S. Katz and K. Szabo, hep-lat/0311010). The
// forces jump there too, so each crossing leaves an error of first order in the step.
namespace overlap {

struct IntegratorLevel {
  std::vector<Action*> actions;
  /// For each drift of the level outside it, or for the whole time.
  int steps;
};

/// A point of phase space. The momenta are a matrix of the algebra for each link.
struct PhasePoint {
  std::shared_ptr<SeaField> field;
  Field momenta;

  double kinetic_energy() const;
};

struct CrossingCounts {
  int crossings = 0, reflections = 0, change_of_index = 0;
};

/// A kick that would turn the links by radians within a step. No trajectory comes back from that,
/// and its reverse would meet the same kick, so it is an ordinary rejection.
struct RunawayError : AccuracyError {
  explicit RunawayError(double its_energy)
      : AccuracyError("the step is far too long for this force"), energy(its_energy) {}
  double energy;  ///< of that kick alone
};

class Integrator {
 public:
  /// The outermost level comes first. If it meets crossings, the actions of the innermost must not
  /// depend on H. Throws InputError unless the order is 2 or 4 and each level has steps.
  Integrator(std::vector<IntegratorLevel> levels, int order, bool meets_crossings);

  /// Collective. The point gets new links and momenta; its old ones stay as they are. Throws
  /// RunawayError.
  CrossingCounts run(PhasePoint& point, double time);

 private:
  /// A kick, whose force is taken `shift` times itself away, and then a drift.
  struct Stage {
    double kick, shift, drift;
  };
  using Stages = std::vector<Stage>;

  Stages stages_of(std::size_t level, double time) const;
  Field force_of(std::size_t level, SeaField& field) const;
  void kick(std::size_t level, PhasePoint& point, const Stage& stage);
  void evolve(std::size_t level, PhasePoint& point, double time);
  /// On the innermost level up to this time, without the kick that may stand there.
  PhasePoint replay(PhasePoint point, const Stages& stages, double until);
  void evolve_across_crossings(PhasePoint& point, Stages stages);
  void meet(PhasePoint& point, Modes& modes);

  std::vector<IntegratorLevel> levels_;
  int order_;
  bool meets_crossings_;
  /// The last force of each level, which the next step begins with.
  std::vector<std::pair<std::weak_ptr<SeaField>, Field>> last_forces_;
  std::optional<detail::Probe> probe_;
  CrossingCounts counts_;
};

}  // namespace overlap

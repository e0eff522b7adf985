#include <algorithm>

#include <overlap/operators/overlap/detail/solver/solver_choice.hpp>
#include <overlap/operators/overlap/inner/coarse_space.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/linear/detail/multi_shift_cg.hpp>

namespace overlap::detail {
namespace {

/// With fewer, GCR stalls.
constexpr int fewest_directions = 2;
constexpr int vectors_of_an_iterate = 2;
/// Two more of plain CG are among those that the solver always keeps free.
constexpr int vectors_of_plain_cg = multi_shift_cg_vectors(1) + 1;

bool fits(const Choice& choice, const Situation& situation) {
  return vectors_of(choice, situation) <= situation.free_vectors;
}

int masses_below_one(const Situation& s) {
  return static_cast<int>(std::lower_bound(s.masses.begin(), s.masses.end(), 1.0) -
                          s.masses.begin());
}

// Each solver at its best within the memory. Its cost is infinite if it cannot serve.

Choice by_block_cg(const Situation& s, const SolverCosts& costs, double mass) {
  Choice choice{PropagatorSolver::block_cg,
                std::min(s.sources_like_the_first, tuning::most_sources_in_a_block)};
  while (choice.sources > 1 && !fits(choice, s)) --choice.sources;
  choice.safety = costs.safety(mass, choice.sources, s.modes);
  choice.cost = s.chiralities * costs.block_cg(mass, choice.sources, s.modes);
  return choice;
}

Choice by_wilson_gcr(const Situation& s, const SolverCosts& costs, double mass) {
  Choice choice{PropagatorSolver::wilson_gcr};
  choice.directions = tuning::steps_between_lessons;
  choice.learns = true;
  if (!s.may_learn || room_for_coarse_space(choice, s) < CoarseSpace<float>::least_spinors()) {
    choice.learns = false;
    choice.directions = costs.directions(mass, s.modes);
  }
  while (choice.directions > fewest_directions && !fits(choice, s)) --choice.directions;
  if (!s.may_precondition || mass == 1 || !(fits(choice, s) || s.named == choice.solver))
    return choice;
  choice.safety = costs.safety(mass, 1, s.modes);
  choice.wilson_mass = choice.learns ? std::max(mass, s.least_wilson_mass) : mass;
  choice.degree = s.ellipse ? wilson_degree(*s.ellipse, choice.wilson_mass, costs.sloppy_product())
                            : static_cast<int>(tuning::usual_wilson_share * costs.sloppy_product());
  choice.wilson_sweeps = s.sweeps_per_degree * choice.degree;
  // Its algebra may take as long as the sweeps of a step.
  choice.most_coarse_vectors = static_cast<int>(tuning::coarse_vectors_per_sweep *
                                                (choice.wilson_sweeps + costs.sloppy_product()));
  choice.cost = costs.wilson_gcr(mass, choice.wilson_sweeps, s.modes);
  return choice;
}

/// For one source at the masses from this number on, each by the cheaper of those two.
double cost_one_by_one(const Situation& s, const SolverCosts& costs, int first = 0) {
  double cost = 0;
  for (int m = first; m < masses_below_one(s); ++m)
    cost += std::min(by_block_cg(s, costs, s.masses[m]).cost,
                     by_wilson_gcr(s, costs, s.masses[m]).cost);
  return cost;
}

/// Its cost is that of all masses.
Choice by_multi_shift(const Situation& s, const SolverCosts& costs) {
  Choice choice{PropagatorSolver::multi_shift, 1, masses_below_one(s)};
  while (choice.shared_masses > 1 && !fits(choice, s)) --choice.shared_masses;
  const int shared = choice.shared_masses;
  if (!s.may_share_masses || shared < (s.named == choice.solver ? 1 : 2)) return choice;
  choice.safety = costs.safety(s.masses[0], 1, s.modes);
  const double of_space = costs.multi_shift(s.masses[0], s.tolerance, s.modes);
  // Each mass then takes one accurate product. Those that do not fit can be shared in later rounds.
  const double of_products =
      shared * costs.product(s.tolerance / propagator_over_sign_tolerance) / -std::log(s.tolerance);
  const int later_rounds = (masses_below_one(s) - 1) / shared;
  choice.cost = s.chiralities * (of_space + of_products) +
                std::min(cost_one_by_one(s, costs, shared), later_rounds * of_space);
  return choice;
}

}  // namespace

Choice choose_solver(const Situation& situation, const SolverCosts& costs) {
  if (situation.named == PropagatorSolver::plain) return {PropagatorSolver::plain};
  const Choice block = by_block_cg(situation, costs, situation.masses[0]);
  Choice wilson = by_wilson_gcr(situation, costs, situation.masses[0]);
  const Choice shared = by_multi_shift(situation, costs);
  if (situation.named != PropagatorSolver::fast) {
    for (const Choice& choice : {wilson, shared}) {
      if (choice.solver == situation.named && choice.cost < HUGE_VAL) return choice;
    }
    return block;
  }
  // A trial of one source risks little if many follow.
  const bool is_on_trial = costs.has_measured_gcr() && !costs.has_measured_multi_shift() &&
                           situation.sources >= tuning::sources_worth_a_trial;
  if ((is_on_trial ? tuning::doubt_of_a_first_guess : 1) * shared.cost <
      cost_one_by_one(situation, costs))
    return shared;
  wilson.cost_of_block_cg = block.cost;
  return wilson.cost < block.cost ? wilson : block;
}

int choose_modes(Situation situation, const SolverCosts& costs, double vectors, double rows) {
  if (situation.named == PropagatorSolver::plain) return 0;
  if (situation.named == PropagatorSolver::block_cg ||
      situation.named == PropagatorSolver::multi_shift)
    situation.may_precondition = false;
  const double free_vectors = situation.free_vectors;
  const auto cost_with = [&](int modes) {
    situation.modes = modes;
    situation.free_vectors = free_vectors - 0.5 * modes;
    return situation.sources * -std::log(situation.tolerance) *
           std::min(cost_one_by_one(situation, costs), by_multi_shift(situation, costs).cost);
  };
  int best = 0;
  double least = tuning::doubt_of_a_first_guess * cost_with(0);
  for (int modes = 8;
       modes <= std::min(1000.0, rows / 8) && vectors_of_mode_search(modes) <= vectors;
       modes += modes / 2) {
    const double cost =
        costs.mode_search(modes, accuracy_of_modes(situation.masses[0])) + cost_with(modes);
    if (cost >= least) continue;
    least = cost;
    best = modes;
  }
  return best;
}

double vectors_of(const Choice& choice, const Situation& s) {
  const int count = choice.sources;
  const int waiting =
      s.contracted_together > 1 ? std::min(s.all_sources, count - 1 + s.contracted_together) : 0;
  double solving = 0;
  if (choice.solver == PropagatorSolver::block_cg)
    solving = s.sloppy_vector * (2.5 * count + std::min(count, s.sign_block));
  if (choice.solver == PropagatorSolver::wilson_gcr)
    solving = s.sloppy_vector * ((choice.learns ? 3 : 2) + 2 * choice.directions);
  if (choice.solver == PropagatorSolver::multi_shift)  // which needs no iterate yet
    solving = 0.5 * (1 + multi_shift_cg_vectors(choice.shared_masses)) + s.sloppy_vector -
              vectors_of_an_iterate;
  return vectors_of_an_iterate * count + std::max<double>(solving, vectors_of_plain_cg) +
         0.5 * choice.shared_masses * s.chiralities + std::max(1, choice.shared_masses) * waiting;
}

double room_for_coarse_space(const Choice& choice, const Situation& s) {
  return (s.free_vectors - vectors_of(choice, s)) / s.sloppy_vector;
}

double least_vectors_of(PropagatorSolver solver) {
  // One is for two directions in double precision, or for the first guess at one mass.
  const bool takes_more =
      solver == PropagatorSolver::wilson_gcr || solver == PropagatorSolver::multi_shift;
  return vectors_of_an_iterate + vectors_of_plain_cg + (takes_more ? 1 : 0);
}

double vectors_of_mode_search(int modes) {
  return std::max<double>(overlap_spectrum_vectors(modes), 2.0 * modes + 2);
}

double accuracy_of_modes(double mass) { return std::clamp(0.01 * mass * mass, 1e-8, 1e-5); }

}  // namespace overlap::detail

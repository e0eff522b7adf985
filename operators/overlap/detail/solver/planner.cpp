#include <algorithm>

#include <overlap/operators/overlap/detail/solver/deflation.hpp>
#include <overlap/operators/overlap/detail/solver/planner.hpp>
#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>

namespace overlap::detail {
namespace {

/// The algebra of a block grows as its square, and its gain as its fourth root.
constexpr int most_sources_in_a_block = 12;
/// With fewer, GCR stalls.
constexpr int fewest_directions = 2;

}  // namespace

Planner::Planner(SolverParts& parts, const SolverJob& job, const SolverSettings& settings)
    : parts_(parts), job_(job), settings_(settings), may_take_wilson_(parts.wilson_h != nullptr) {
  if (settings.solver == PropagatorSolver::plain) return;
  if (parts.room() - held_by_job(1) < vectors_of_plain_solve) parts.give_up_single_precision();
  const long before = parts.h.applications();
  parts.d.spinors().fill_start_vector(parts.work[0], 1);
  parts.rough().apply_sign(parts.work[0], SolverCosts::typical_rough_tolerance);
  // A dense sign function takes none, and then each product counts as one.
  const auto sweeps = static_cast<double>(std::max(parts.h.applications() - before, 1L));
  const Lattice& lattice = parts.d.spinors().lattice();
  costs_.emplace(sweeps / -std::log(SolverCosts::typical_rough_tolerance), lattice.dimensions(),
                 static_cast<double>(lattice.volume()));
}

double Planner::held_by_job(int block) const {
  return job_.tied > 1 ? std::min(job_.sources(), block - 1 + job_.tied) : 0;
}

Planner::Option Planner::normal(double mass, const std::vector<int>& sources, int modes) const {
  const auto fits = [&](int block) {
    // The plain solver may have to finish them, one at a time.
    const double solving = std::max(
        vectors_of_normal_solve(block, parts_.d.sign().settings().block, parts_.rough_vector()),
        vectors_of_plain_solve + vectors_of_a_column * (block - 1));
    return block <= most_sources_in_a_block && solving + held_by_job(block) <= room_with(modes);
  };
  Option option{{{sources[0]}, {}}};
  std::vector<int>& taken = option.batch.sources;
  for (std::size_t i = 1; i < sources.size() && fits(static_cast<int>(taken.size()) + 1); ++i) {
    if (job_.chiralities[sources[i]] == job_.chiralities[sources[0]]) taken.push_back(sources[i]);
  }
  option.batch.course.care = costs_->care(mass, static_cast<int>(taken.size()), modes);
  option.cost = sides_of(sources[0]) * costs_->normal(mass, static_cast<int>(taken.size()), modes);
  return option;
}

Planner::Option Planner::wilson(double mass, int source, int modes) const {
  Option option{{{source}, {Route::wilson, 0, costs_->directions(mass, modes)}}};
  Course& course = option.batch.course;
  while (course.directions >= fewest_directions &&
         vectors_of_direct_solve(course.directions, parts_.rough_vector()) + held_by_job(1) >
             room_with(modes))
    --course.directions;
  if (!may_take_wilson_ || mass == 1 || course.directions < fewest_directions) return option;
  course.care = costs_->care(mass, 1, modes);
  course.degree = parts_.wilson ? parts_.wilson->degree_for(mass, costs_->rough_product())
                                : static_cast<int>(0.4 * costs_->rough_product());
  option.cost = costs_->wilson(mass, course.degree, modes);
  return option;
}

Batch Planner::next_batch(double mass, const std::vector<int>& sources) {
  if (!costs_) return {{sources[0]}, {Route::plain}};
  const int modes = parts_.low.size();
  const Option by_cg = normal(mass, sources, modes);
  if (!parts_.wilson && wilson(mass, sources[0], modes).cost < by_cg.cost) {
    parts_.wilson = parts_.rough().fit_wilson(*parts_.wilson_h);
    may_take_wilson_ = parts_.wilson.has_value();
  }
  Option by_wilson = wilson(mass, sources[0], modes);
  by_wilson.batch.course.rival = by_cg.cost;
  return parts_.wilson && by_wilson.cost < by_cg.cost ? by_wilson.batch : by_cg.batch;
}

void Planner::note(double mass, const Batch& batch, const Pace& pace) {
  if (!costs_ || pace.gain == 0) return;
  const double cost = pace.sweeps / pace.gain;
  const int modes = parts_.low.size();
  if (batch.course.route == Route::wilson) {
    // One that was abandoned must not look better than its rival.
    costs_->note_wilson(mass, batch.course.degree, modes,
                        std::max(cost, pace.is_abandoned ? 1.2 * batch.course.rival : 0));
  } else {
    costs_->note_normal(mass, static_cast<int>(batch.sources.size()), modes,
                        cost / sides_of(batch.sources[0]));
  }
}

void Planner::note_shared(double lightest, int source, double sweeps, double goal) {
  costs_->note_shared(lightest, settings_.tolerance, parts_.low.size(),
                      sweeps / sides_of(source) / -std::log(goal));
}

double Planner::one_by_one(const std::vector<double>& masses, const std::vector<int>& sources,
                           int modes, std::size_t from) const {
  double cost = 0;
  for (std::size_t m = from; m < masses.size() && masses[m] < 1; ++m)
    cost +=
        std::min(normal(masses[m], sources, modes).cost, wilson(masses[m], sources[0], modes).cost);
  return cost * -std::log(settings_.tolerance);
}

double Planner::with_shared(const std::vector<double>& masses, const std::vector<int>& sources,
                            int modes, int count) const {
  if (count < 2) return HUGE_VAL;
  const double tolerance = settings_.tolerance;
  const double space = costs_->shared(masses[0], tolerance, modes) * -std::log(tolerance);
  // The masses that do not fit are shared in later rounds, which are no dearer.
  const auto below_one = std::lower_bound(masses.begin(), masses.end(), 1.0) - masses.begin();
  const double rest = std::min(one_by_one(masses, sources, modes, count),
                               space * std::ceil(static_cast<double>(below_one - count) / count));
  return sides_of(sources[0]) * (space + count * costs_->accurate_product(0.01 * tolerance)) + rest;
}

int Planner::most_to_share(const std::vector<double>& masses, int source, int modes) const {
  if (!parts_.is_tame(masses[0])) return 0;
  auto count =
      static_cast<int>(std::lower_bound(masses.begin(), masses.end(), 1.0) - masses.begin());
  while (count > 0 && vectors_of_shared_solve(count, sides_of(source)) + count * held_by_job(1) >
                          room_with(modes))
    --count;
  return count;
}

int Planner::masses_to_share(const std::vector<double>& masses, const std::vector<int>& sources) {
  if (!costs_) return 0;
  const int modes = parts_.low.size();
  const int count = most_to_share(masses, sources[0], modes);
  // A trial cannot be given up, so it is worth the more the more sources it can serve afterwards.
  const double trials = static_cast<double>(sources.size()) / job_.tied;
  const double hope =
      costs_->knows_shared() ? 1 : std::clamp(0.8 * std::pow(trials, 0.25), 0.8, 2.0);
  return with_shared(masses, sources, modes, count) < hope * one_by_one(masses, sources, modes)
             ? count
             : 0;
}

int Planner::modes_to_deflate(const std::vector<double>& masses, const std::vector<int>& sources) {
  if (!costs_) return 0;
  const auto cost_with = [&](int modes) {
    const int count = most_to_share(masses, sources[0], modes);
    return static_cast<double>(sources.size()) *
           std::min(one_by_one(masses, sources, modes), with_shared(masses, sources, modes, count));
  };
  int best = 0;
  // The guesses are rough, and the modes cost memory too.
  double least = 0.9 * cost_with(0);
  for (int modes = 8; modes <= std::min(1000.0, parts_.h.rows() / 8); modes += modes / 2) {
    if (vectors_of_mode_search(modes) + held_by_job(1) > parts_.room_for_search()) break;
    const double cost = costs_->mode_search(modes, accuracy_of_modes(masses[0])) + cost_with(modes);
    if (cost >= least) continue;
    least = cost;
    best = modes;
  }
  return best;
}

}  // namespace overlap::detail

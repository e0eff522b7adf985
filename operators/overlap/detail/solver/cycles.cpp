#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/detail/solver/cycles.hpp>
#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>

namespace overlap::detail {
namespace {

/// GCR loses little by a restart, and shorter cycles take rougher products.
constexpr double most_gain_of_gcr = 1e3;
/// Of a cycle's goal, for the error of each product. A rough sign function is mostly better than
/// it claims.
constexpr double share_in_gcr = 0.6;
constexpr double share_in_cg = 0.17;
/// Far more than any solve needs, each of whose cycles gains.
constexpr int most_cycles = 60;

double chiral_norm(const SolverParts& parts, const Field& x, int chirality) {
  const Field half = Field::inside(parts.work[1], parts.d.spinors().half_space())[0];
  parts.d.spinors().take_half(half, x, chirality);
  return norm(half);
}

}  // namespace

Cycles::Cycles(SolverParts& parts, const SolverJob& job, int mass, const std::vector<int>& sources,
               double tolerance, double expected_aim, double other_vectors)
    : parts_(parts),
      job_(job),
      mass_(job.masses[mass]),
      tolerance_(tolerance),
      other_vectors_(other_vectors) {
  for (const int source : sources) {
    Iterate& column = columns_.emplace_back(
        parts, mass_, [&job, source](const Field& b) { job.fill(source, b); });
    column.aim_at(std::min(tolerance, expected_aim) * column.norm_of_source());
  }
}

double Cycles::vectors_held() const {
  const auto count = static_cast<int>(columns_.size());
  const double real = parts_.rough_vector();
  const double of_route =
      course_.route == Route::wilson
          ? vectors_of_direct_solve(course_.directions, real)
          : vectors_of_normal_solve(count, parts_.d.sign().settings().block, real);
  return other_vectors_ + std::max(of_route, vectors_of_plain_solve);
}

bool Cycles::is_done(Iterate& column) {
  for (;;) {
    if (column.bound() <= column.aim()) {
      if (column.is_at_floor() || !parts_.d.sign().has_enough_poles()) return true;
      const double wanted =
          job_.wanted_error(column.solution()) * parts_.low.least_singular_value(mass_);
      if (!(wanted < column.bound())) return true;
      // A solution that is mostly noise asks for too little, and is asked again.
      column.aim_at(0.9 * std::max(wanted, 0x1p-53 * column.norm_of_source()));
    }
    const double before = column.aim();
    column.make_room(tolerance_ * column.norm_of_source(), vectors_held());
    if (column.bound() > column.aim()) return false;
    if (column.aim() > before) return true;
  }
}

std::vector<double> Cycles::goals_of(const Open& open) const {
  const double most_gain = course_.route == Route::plain    ? 1e300
                           : course_.route == Route::wilson ? most_gain_of_gcr
                                                            : most_gain_of_cg;
  std::vector<double> goals;
  for (const Iterate* column : open)
    goals.push_back(goal_of_a_cycle(column->norm_of_residual(), column->target(), most_gain));
  return goals;
}

RoughProblem Cycles::problem(double share) const {
  return {mass_, parts_.low, parts_.is_tame(mass_), {1, share}};
}

bool Cycles::corrects_low_modes(const Open& open, const std::vector<double>& goals) {
  if (parts_.low.size() == 0 || (parts_.is_tame(mass_) && course_.route != Route::plain))
    return false;
  const Field half = Field::inside(parts_.work[1], parts_.d.spinors().half_space())[0];
  bool has_corrected = false;
  for (std::size_t i = 0; i < open.size(); ++i) {
    const Matrix parts = parts_.low.parts_of(open[i]->residual(), half);
    if (frobenius_norm(parts) <= 0.3 * goals[i]) continue;
    set_zero(parts_.work[0]);
    parts_.low.add(parts_.work[0], parts_.low.solved(parts, mass_), 1, half);
    open[i]->step();
    has_corrected = true;
  }
  return has_corrected;
}

void Cycles::correct_normal(const Open& open, const std::vector<double>& goals) {
  for (const int chirality : {1, -1}) {
    Open taken;
    std::vector<Field> residuals;
    std::vector<double> own_goals;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const double other =
          std::min(chiral_norm(parts_, open[i]->residual(), -chirality), std::sqrt(0.5) * goals[i]);
      const double goal = std::sqrt(goals[i] * goals[i] - other * other);
      // What the first chirality has left of its goal is no reason to start on the second.
      if (chiral_norm(parts_, open[i]->residual(), chirality) <= goal) continue;
      taken.push_back(open[i]);
      residuals.push_back(open[i]->residual());
      own_goals.push_back(goal);
    }
    if (taken.empty()) continue;
    iterations_ += 1 + parts_.rough().solve_normal(
                           problem(share_in_cg * course_.care * parts_.trust_in_cg), chirality,
                           residuals, own_goals, [&](int i) { taken[i]->step_normal(chirality); });
  }
}

void Cycles::correct_directly(Iterate& column, double goal, bool may_abandon) {
  RoughProblem rough = problem(share_in_gcr * parts_.trust_in_gcr);
  const long before = parts_.h.applications();
  const double start = column.norm_of_residual() / goal;
  rough.goal.gives_up = [&](double residual) {
    const auto sweeps = static_cast<double>(parts_.h.applications() - before);
    const double gain = std::log(start / residual);
    // It gets a start of a few steps, and later on far more patience.
    if (sweeps <= course_.rival * (may_abandon ? 1 : 4) * (gain + 3)) return false;
    if (may_abandon) pace_ = {sweeps, std::max(gain, 0.5), true};
    return true;
  };
  iterations_ += 1 + parts_.rough().solve_directly(rough, *parts_.wilson, course_.degree,
                                                   course_.directions, column.residual(), goal);
  if (!pace_.is_abandoned) column.step();
}

void Cycles::correct_plainly(Iterate& column, double goal) {
  const SpinorSpace& spinors = parts_.d.spinors();
  const double m = mass_;
  const auto adjoint = [&](const Field& out, const Field& in) {
    spinors.chiral_axpby(parts_.work[1], {1, -1}, in, {0, 0});
    parts_.sign.apply(out, parts_.work[1], 0);
    axpby(out, (1 + m) / 2, in, (1 - m) / 2);
  };
  const InexactOperator normal = [&](const Field& out, const Field& in, double) {
    adjoint(parts_.work[0], in);
    parts_.sign.apply(out, parts_.work[0], 0);
    spinors.chiral_axpby(out, {(1 + m) / 2, (1 + m) / 2}, parts_.work[0],
                         {(1 - m) / 2, (m - 1) / 2});
  };
  const Field z = spinors.make("overlap::solver::corrections");
  iterations_ +=
      multi_shift_cg(normal, {0.0}, z, column.residual(), goal / column.norm_of_residual(), false);
  adjoint(parts_.work[0], z);
  column.step();
}

bool Cycles::falls_back() {
  if (course_.route == Route::plain) return false;
  const double in_double = vectors_of_normal_solve(static_cast<int>(columns_.size()),
                                                   parts_.d.sign().settings().block, 1);
  if (course_.route == Route::wilson) {
    course_.route = Route::normal;
  } else if (parts_.is_single() && parts_.d.sign().has_enough_poles() &&
             in_double + other_vectors_ <= parts_.room_for_search()) {
    parts_.give_up_single_precision();
  } else {
    course_.route = Route::plain;
  }
  return true;
}

Pace Cycles::run(const Course& course) {
  course_ = course;
  bool has_corrected_low_modes = false;
  for (int cycle = 0; cycle < most_cycles; ++cycle) {
    Open open;
    for (Iterate& column : columns_) {
      if (!is_done(column)) open.push_back(&column);
    }
    if (open.empty()) break;
    const std::vector<double> goals = goals_of(open);
    has_corrected_low_modes = !has_corrected_low_modes && corrects_low_modes(open, goals);
    if (has_corrected_low_modes) continue;

    std::vector<double> before;
    for (const Iterate* column : open) before.push_back(column->norm_of_residual());
    const long applications = parts_.h.applications();
    const int iterations = iterations_;
    if (course_.route == Route::normal) correct_normal(open, goals);
    for (std::size_t i = 0; i < open.size(); ++i) {
      if (course_.route == Route::wilson) correct_directly(*open[i], goals[i], iterations == 0);
      if (course_.route == Route::plain) correct_plainly(*open[i], goals[i]);
      // With too few poles, D D^dagger does not keep the chirality.
      if (!parts_.d.sign().has_enough_poles()) open[i]->measure();
    }
    if (pace_.is_abandoned) break;

    bool has_missed = false;
    bool has_failed = false;
    double gain = 0;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const double after = open[i]->norm_of_residual();
      gain += std::log(before[i] / std::max(after, goals[i] / 2));
      has_missed = has_missed || after > 3 * goals[i];
      const double enough = course_.route == Route::plain
                                ? before[i] / 2
                                : std::max(std::sqrt(before[i] * goals[i]), 1.5 * goals[i]);
      has_failed = has_failed || !(after <= enough);
    }
    if (course_.route == course.route) {
      // A dense sign function takes no sweeps.
      pace_.sweeps += std::max(static_cast<double>(parts_.h.applications() - applications),
                               static_cast<double>(open.size()) * (iterations_ - iterations));
      pace_.gain += std::max(gain, 0.1);
    }
    if (has_failed && !falls_back()) break;
    double& trust = course_.route == Route::wilson ? parts_.trust_in_gcr : parts_.trust_in_cg;
    if (has_missed && !has_failed) trust = std::max(trust / 3, 0.01);
  }
  return pace_;
}

}  // namespace overlap::detail

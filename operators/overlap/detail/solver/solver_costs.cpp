#include <algorithm>
#include <cmath>

#include <overlap/operators/overlap/detail/solver/solver_costs.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap::detail {
namespace {

/// For a factor of e, by the Chebyshev bound.
double steps_of_cg(double mass, double gap) {
  const double least = std::sqrt(mass * mass + (1 - mass * mass) * gap * gap);
  return 1 / (2 * std::atanh(std::min(least, 0.99)));
}

}  // namespace

SolverCosts::SolverCosts(double rate, int dimensions, double volume)
    : rate_(rate),
      dimensions_(dimensions),
      gap_(tuning::gap_times_extent / std::pow(volume, 1.0 / dimensions)) {}

double SolverCosts::product(double tolerance) const { return -rate_ * std::log(tolerance); }
double SolverCosts::sloppy_product() const { return product(tuning::typical_sloppy_tolerance); }

double SolverCosts::gap(int block, int modes) const {
  // Each source of a block removes about one pair, and Weyl's law gives the height of so many.
  return gap_ * std::pow((block + modes / 2.0) / tuning::typical_block, 1.0 / dimensions_);
}

double SolverCosts::safety(double mass, int block, int modes) const {
  // The errors must stay below the lowest eigenvalue that counts, which falls as this square.
  const double steps = steps_of_cg(mass, gap(block, modes));
  return std::min(1.0, std::pow(tuning::steps_without_safety_factor / steps, 2));
}

int SolverCosts::directions(double mass, int modes) const {
  // They hold the low modes that the polynomial misses.
  return static_cast<int>(std::clamp(1 / std::hypot(mass, gap(1, modes)), tuning::few_directions,
                                     tuning::many_directions));
}

double SolverCosts::block_cg(double mass, int block, int modes) const {
  return block_cg_factor_ * tuning::with_outer_products * sloppy_product() *
         steps_of_cg(mass, gap(block, modes));
}

double SolverCosts::multi_shift(double lightest, double tolerance, int modes) const {
  return multi_shift_factor_ * tuning::slowness_of_multi_shift *
         steps_of_cg(lightest, gap(1, modes)) *
         product(std::sqrt(tuning::last_product_of_multi_shift * tolerance));
}

double SolverCosts::wilson_gcr(double mass, double wilson_sweeps, int modes) const {
  const double first_guess = (wilson_sweeps + tuning::with_outer_products * sloppy_product()) /
                             tuning::gain_of_a_gcr_step.at(mass);
  // What it takes beyond that comes from low modes, in which the two operators differ the most.
  // With a coarse space, that hardly depends on the mass.
  const double weight = gcr_had_coarse_space_ ? 0 : 1;
  const double harder =
      std::hypot(weight * gcr_mass_, gap(1, gcr_modes_)) / std::hypot(weight * mass, gap(1, modes));
  return first_guess * (1 + gcr_excess_ * (gcr_excess_ > 0 ? harder : 1));
}

double SolverCosts::mode_search(int modes, double tolerance) const {
  return overlap_spectrum_workload(modes, tolerance) * product(SignSettings().tolerance) *
         std::max(1.0, tuning::gap_of_that_search / gap_);
}

void SolverCosts::note_block_cg(double mass, int block, int modes, double cost) {
  // The cost tells the gap, unless a heavy mass hides that.
  if (mass < gap(block, modes)) {
    const double least = std::tanh(tuning::with_outer_products * sloppy_product() / (2 * cost));
    const double seen = std::sqrt(std::max(0.0, least * least - mass * mass) / (1 - mass * mass));
    gap_ *= std::clamp(seen / gap(block, modes), 0.3, 3.0);
  }
  block_cg_factor_ *= cost / block_cg(mass, block, modes);
}

void SolverCosts::note_multi_shift(double lightest, double tolerance, int modes, double cost) {
  has_measured_multi_shift_ = true;
  multi_shift_factor_ *=
      tuning::slowness_of_multi_shift * cost / multi_shift(lightest, tolerance, modes);
}

void SolverCosts::note_wilson_gcr(double mass, double wilson_sweeps, int modes, double cost,
                                  bool has_coarse_space) {
  gcr_excess_ = 0;
  gcr_excess_ = cost / wilson_gcr(mass, wilson_sweeps, modes) - 1;
  has_measured_gcr_ = true;
  gcr_mass_ = mass;
  gcr_modes_ = modes;
  gcr_had_coarse_space_ = has_coarse_space;
}

}  // namespace overlap::detail

#include <algorithm>

#include <overlap/operators/overlap/detail/solver/solver_costs.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap::detail {
namespace {

/// The accurate products between the cycles add this much.
constexpr double with_outer_products = 1.3;
/// A sweep in double precision takes twice as long, and a third of a shared space's are such.
constexpr double slowness_of_a_shared_space = 1.3;

double steps_of_cg(double mass, double gap) {
  const double least = std::sqrt(mass * mass + (1 - mass * mass) * gap * gap);
  return 1 / (2 * std::atanh(std::min(least, 0.99)));
}

}  // namespace

// The lowest modes go as the lowest momenta, and lie at about a quarter of them.
SolverCosts::SolverCosts(double rate, int dimensions, double volume)
    : rate_(rate), dimensions_(dimensions), gap_(1.6 / std::pow(volume, 1.0 / dimensions)) {}

double SolverCosts::gap(int block, int modes) const {
  // A source is rid of about one pair by itself, and Weyl's law gives the height of so many.
  return gap_ * std::pow((block + modes / 2.0) / 6, 1.0 / dimensions_);
}

double SolverCosts::care(double mass, int block, int modes) const {
  // The errors must stay below the lowest eigenvalue that counts, which falls as this square.
  return std::min(1.0, std::pow(6 / steps_of_cg(mass, gap(block, modes)), 2));
}

int SolverCosts::directions(double mass, int modes) const {
  // They hold the low modes that the polynomial misses. Many more cost as much algebra as a step.
  return static_cast<int>(std::clamp(1 / std::hypot(mass, gap(1, modes)), 6.0, 24.0));
}

double SolverCosts::normal(double mass, int block, int modes) const {
  return normal_factor_ * with_outer_products * rough_product() *
         steps_of_cg(mass, gap(block, modes));
}

double SolverCosts::shared(double lightest, double tolerance, int modes) const {
  const double steps = steps_of_cg(lightest, gap(1, modes));
  // The products relax from a tenth of the tolerance to a few percent.
  return shared_factor_ * slowness_of_a_shared_space * steps *
         accurate_product(std::sqrt(0.003 * tolerance));
}

double SolverCosts::wilson(double mass, int degree, int modes) const {
  const double ideal = (degree + with_outer_products * rough_product()) / (1 + 2.5 * mass);
  // What it takes beyond that comes from low modes, in which the two operators differ the most.
  const double hardness =
      std::hypot(wilson_mass_, gap(1, wilson_modes_)) / std::hypot(mass, gap(1, modes));
  return ideal * (1 + wilson_excess_ * (wilson_excess_ > 0 ? hardness : 1));
}

double SolverCosts::mode_search(int modes, double tolerance) const {
  // The count is that of a lattice whose gap is a fifth.
  return overlap_spectrum_workload(modes, tolerance) * accurate_product(1e-10) * 0.2 /
         std::min(gap_, 0.2);
}

void SolverCosts::note_normal(double mass, int block, int modes, double cost) {
  // A heavy mass hides the gap.
  if (mass < gap(block, modes)) {
    const double least = std::tanh(with_outer_products * rough_product() / (2 * cost));
    const double seen = std::sqrt(std::max(0.0, least * least - mass * mass) / (1 - mass * mass));
    gap_ *= std::clamp(seen / gap(block, modes), 0.3, 3.0);
  }
  normal_factor_ *= cost / normal(mass, block, modes);
}

void SolverCosts::note_shared(double lightest, double tolerance, int modes, double cost) {
  knows_shared_ = true;
  shared_factor_ *= slowness_of_a_shared_space * cost / shared(lightest, tolerance, modes);
}

void SolverCosts::note_wilson(double mass, int degree, int modes, double cost) {
  wilson_excess_ = 0;
  wilson_excess_ = cost / wilson(mass, degree, modes) - 1;
  wilson_mass_ = mass;
  wilson_modes_ = modes;
}

}  // namespace overlap::detail

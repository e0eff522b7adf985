#include <algorithm>

#include <overlap/operators/overlap/detail/solver/solver_memory.hpp>
#include <overlap/operators/overlap/detail/solver/solver_parts.hpp>
#include <overlap/solvers/sign/rough_sign.hpp>

namespace overlap::detail {

SolverParts::SolverParts(const OverlapOperator& overlap, double vectors)
    : d(overlap),
      h(d.sign().kernel()),
      wilson_h(traits_of(d.sign().settings().method).dense == nullptr
                   ? dynamic_cast<const WilsonOperator*>(&h)
                   : nullptr),
      work(d.spinors().make("overlap::solver::work", shared_work_vectors)),
      sign(d),
      vectors_(vectors),
      is_single_(wilson_h != nullptr && d.sign().settings().precision == Precision::mixed) {}

double SolverParts::rough_vector() const {
  if (!is_single_) return 1;
  // The two precisions may be padded differently.
  return 0.5 * static_cast<double>(h.single_precision()->space().stored()) /
         static_cast<double>(h.space().stored());
}

double SolverParts::rough_vectors() const {
  return is_single_ ? 2 * rough_vector() * RoughSign<float>::vectors(d.sign()) : 0;
}

double SolverParts::room_for_search() const {
  // One is for the scratch of block products.
  return vectors_ - shared_work_vectors - std::max(AccurateSign::least_vectors, sign.vectors()) -
         0.5 * low.size() - 1;
}

double SolverParts::room() const { return room_for_search() - rough_vectors(); }

void SolverParts::tighten(double tolerance, double held) {
  sign.tighten(tolerance,
               room() - held + std::max(0.0, AccurateSign::least_vectors - sign.vectors()));
}

RoughSolver& SolverParts::rough() {
  if (!rough_) rough_ = RoughSolver::make(d, is_single_, work);
  return *rough_;
}

void SolverParts::give_up_single_precision() {
  is_single_ = false;
  free_rough();
}

}  // namespace overlap::detail

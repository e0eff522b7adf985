#include <algorithm>
#include <utility>

#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/operators/overlap/detail/solver/rough_solver.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/linear/detail/block_cg.hpp>
#include <overlap/solvers/linear/detail/gcr.hpp>
#include <overlap/solvers/sign/rough_sign.hpp>

namespace overlap::detail {
namespace {

template <class Real>
class RoughSolverIn final : public RoughSolver {
 public:
  using Block = BasicField<Real>;

  RoughSolverIn(const OverlapOperator& d, const Field& work)
      : d_(d),
        h_(d.sign().kernel()),
        entries_(d.spinors().entries()),
        space_(space_in<Real>(h_)),
        sign_(d.sign()),
        work_(work),
        half_(Field::inside(work[1], d.spinors().half_space())[0]) {}

  int solve_normal(const RoughProblem& problem, int chirality, const std::vector<Field>& r,
                   const std::vector<double>& goals, const std::function<void(int)>& use) override {
    const auto count = static_cast<int>(r.size());
    const Block wholes("overlap::solver::spinors", space_,
                       std::min(count, d_.sign().settings().block));
    const Block sources("overlap::solver::residuals", half_of(space_), count);
    const Block z("overlap::solver::corrections", half_of(space_), count);
    std::vector<Matrix> low_parts;
    for (int i = 0; i < count; ++i) {
      d_.spinors().chiral_axpby(work_[0], on_chirality(chirality, 1 / goals[i]), r[i], {0, 0});
      low_parts.push_back(leave_out(problem.low));
      assign(h_, wholes[0], work_[0]);
      take_half(sources[i], wholes[0], chirality, entries_);
    }

    const double m2 = problem.mass * problem.mass;
    const InexactProduct<Real> normal = [&](const Block& out, const Block& in, double tolerance) {
      for (int first = 0; first < in.columns(); first += wholes.columns()) {
        const int width = std::min(wholes.columns(), in.columns() - first);
        fill_from_half(wholes.slice(0, width), in.slice(first, width), chirality, entries_);
        sign_of(wholes.slice(0, width), 2 * tolerance);
        take_half(out.slice(first, width), wholes.slice(0, width), chirality, entries_);
      }
      axpby(out, (1 + m2) / 2, in, chirality * (1 - m2) / 2);
    };
    const int steps = relaxed_block_cg(normal, z, sources, problem.goal);

    for (int i = 0; i < count; ++i) {
      fill_from_half(wholes[0], z[i], chirality, entries_);
      widen(wholes[0]);
      if (problem.solves_low_modes)
        problem.low.add(work_[0], problem.low.solved_normal(low_parts[i], problem.mass), 1, half_);
      scale(work_[0], goals[i]);
      use(i);
    }
    return steps;
  }

  int solve_directly(const RoughProblem& problem, const WilsonInverse& wilson, int degree,
                     int directions, const Field& r, double goal) override {
    const Block source("overlap::solver::residuals", space_);
    const Block x("overlap::solver::corrections", space_);
    axpby(work_[0], 1 / goal, r, 0);
    const Matrix low_parts = leave_out(problem.low);
    assign(h_, source, work_[0]);

    const double m = problem.mass;
    const InexactProduct<Real> direct = [&](const Block& out, const Block& in, double tolerance) {
      copy(out, in);
      sign_of(out, tolerance);
      chiral_axpby(out, {(1 + m) / 2, (1 + m) / 2}, in, {(1 - m) / 2, (m - 1) / 2}, entries_);
    };
    const Preconditioner<Real> precondition = [&](const Block& out, const Block& in) {
      wilson.apply(out, in, m, degree, Block::inside(work_, space_));
      if (problem.low.size() == 0) return;
      widen(out);
      leave_out(problem.low);
      assign(h_, out, work_[0]);
    };
    const int steps = relaxed_gcr(direct, precondition, x, source, directions, problem.goal);

    widen(x);
    if (problem.solves_low_modes)
      problem.low.add(work_[0], problem.low.solved(low_parts, m), 1, half_);
    scale(work_[0], goal);
    return steps;
  }

  void apply_sign(const Field& x, double tolerance) override {
    const Block rough = Block::inside(work_[1], space_)[0];
    // Floats must stay in their range.
    const double length = norm(x);
    if (length > 0) scale(x, 1 / length);
    assign(h_, rough, x);
    sign_of(rough, tolerance);
    set_zero(x);
    add(h_, x, rough);
    scale(x, length);
  }

  std::optional<WilsonInverse> fit_wilson(const WilsonOperator& h) const override {
    return WilsonInverse::fitted_to<Real>(h);
  }

 private:
  void sign_of(const Block& x, double tolerance) {
    sign_.apply(x, tolerance);
    d_.count_sign_calls(x.columns());
  }
  void widen(const Block& x) const {
    set_zero(work_[0]);
    add(h_, work_[0], x);
  }
  /// Takes the low modes out of work[0], and returns their parts.
  Matrix leave_out(const LowSpace& low) const {
    Matrix parts = low.parts_of(work_[0], half_);
    low.add(work_[0], parts, -1, half_);
    return parts;
  }

  const OverlapOperator& d_;
  const HermitianOperator& h_;
  int entries_;
  VectorSpace space_;
  RoughSign<Real> sign_;
  Field work_, half_;
};

}  // namespace

std::unique_ptr<RoughSolver> RoughSolver::make(const OverlapOperator& d, bool single,
                                               const Field& work) {
  if (single) return std::make_unique<RoughSolverIn<float>>(d, work);
  return std::make_unique<RoughSolverIn<double>>(d, work);
}

}  // namespace overlap::detail

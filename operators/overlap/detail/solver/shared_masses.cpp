#include <algorithm>
#include <utility>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/detail/solver/shared_masses.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap::detail {
namespace {

/// Up to here the rough sign function is as good as it claims, also in single precision.
constexpr double finest_rough_product = 1e-5;
/// It has no restart, so each mass would have to make up for its errors on its own.
constexpr double care_of_a_shared_space = 0.35;

}  // namespace

SharedMasses::SharedMasses(SolverParts& parts, const std::function<void(const Field&)>& fill,
                           std::vector<double> masses, double goal, double care)
    : parts_(parts), masses_(std::move(masses)) {
  const SpinorSpace& spinors = parts.d.spinors();
  const double m2 = masses_[0] * masses_[0];
  std::vector<double> shifts;
  for (const double mass : masses_)
    shifts.push_back(std::max(0.0, mass * mass / multiple(mass) - m2));
  const Field whole = parts.work[0];
  const Field b("overlap::solver::source", spinors.half_space());

  for (const int chirality : {1, -1}) {
    fill(whole);
    spinors.chiral_axpby(whole, on_chirality(chirality), whole, {0, 0});
    const double length = norm(whole);
    if (length == 0) continue;
    const Matrix low_parts = parts.low.parts_of(whole, b);
    parts.low.add(whole, low_parts, -1, b);
    spinors.take_half(b, whole, chirality);

    const InexactOperator normal = [&](const Field& out, const Field& in, double tolerance) {
      tolerance *= care_of_a_shared_space * care;
      spinors.fill_from_half(whole, in, chirality);
      if (tolerance >= finest_rough_product) {
        parts.rough().apply_sign(whole, 2 * tolerance);
        spinors.take_half(out, whole, chirality);
      } else {
        parts.sign.apply(parts.work[1], whole, 2 * tolerance);
        spinors.take_half(out, parts.work[1], chirality);
      }
      axpby(out, (1 + m2) / 2, in, chirality * (1 - m2) / 2);
    };
    const Field z("overlap::solver::normal", spinors.half_space(),
                  static_cast<int>(masses_.size()));
    iterations_ += multi_shift_cg(normal, shifts, z, b, goal * length / norm(b), true);
    sides_.push_back({chirality, z, low_parts});
  }
}

void SharedMasses::advance(Iterate& iterate, int number) const {
  const SpinorSpace& spinors = parts_.d.spinors();
  const double mass = masses_[number];
  for (const Side& side : sides_) {
    spinors.fill_from_half(parts_.work[0], side.z[number], side.chirality);
    scale(parts_.work[0], 1 / multiple(mass));
    parts_.low.add(parts_.work[0], parts_.low.solved_normal(side.low_parts, mass), 1,
                   Field::inside(parts_.work[1], spinors.half_space())[0]);
    iterate.step_normal(side.chirality);
  }
}

}  // namespace overlap::detail

#pragma once

#include <cstdint>
#include <vector>

#include <overlap/operators/overlap/detail/solver/iterate.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap::detail {

/// Each falls back on the next.
enum class Route : std::uint8_t { wilson, normal, plain };

/// How some sources are to be solved at one mass.
struct Course {
  Route route = Route::normal;
  /// Of the Wilson polynomial, and those that GCR remembers.
  int degree = 0, directions = 0;
  /// The Wilson route is abandoned at its start if it takes more sweeps than this for a factor of
  /// e.
  double rival = HUGE_VAL;
  /// On the tolerance of the products of conjugate gradient.
  double care = 1;
};

/// What it took on its first route.
struct Pace {
  /// For all sources together; a gain is the logarithm of a factor.
  double sweeps = 0, gain = 0;
  bool is_abandoned = false;
};

/// Iterative refinement of some sources at one mass: a rough solver proposes a correction, and an
/// accurate product takes it. It refers to the parts and the job.
class Cycles {
 public:
  /// `expected_aim` is what an earlier source has needed, relative to its norm. The caller holds so
  /// many `other_vectors`.
  Cycles(SolverParts& parts, const SolverJob& job, int mass, const std::vector<int>& sources,
         double tolerance, double expected_aim, double other_vectors);

  /// Goes on until each has reached its aim or nothing helps any more.
  Pace run(const Course& course);

  Iterate& operator[](int column) { return columns_[column]; }
  int iterations() const { return iterations_; }
  Route route() const { return course_.route; }

 private:
  using Open = std::vector<Iterate*>;

  bool is_done(Iterate& column);
  bool corrects_low_modes(const Open& open, const std::vector<double>& goals);
  std::vector<double> goals_of(const Open& open) const;
  RoughProblem problem(double share) const;
  void correct_normal(const Open& open, const std::vector<double>& goals);
  void correct_directly(Iterate& column, double goal, bool may_abandon);
  void correct_plainly(Iterate& column, double goal);
  bool falls_back();
  double vectors_held() const;

  SolverParts& parts_;
  const SolverJob& job_;
  double mass_, tolerance_, other_vectors_;
  std::vector<Iterate> columns_;
  Course course_;
  Pace pace_;
  int iterations_ = 0;
};

}  // namespace overlap::detail

#pragma once

#include <optional>
#include <vector>

#include <overlap/operators/overlap/detail/solver/cycles.hpp>
#include <overlap/operators/overlap/detail/solver/solver_costs.hpp>

namespace overlap::detail {

/// Some sources at one mass, and how to solve them.
struct Batch {
  std::vector<int> sources;
  Course course;
};

/// Chooses among the routes by their cost and by the memory that is left. It refers to the parts
/// and the job, and takes one rough product to learn what those cost.
class Planner {
 public:
  Planner(SolverParts& parts, const SolverJob& job, const SolverSettings& settings);

  /// The next of these sources, which begins with the first. It may fit the Wilson operator.
  Batch next_batch(double mass, const std::vector<int>& sources);
  /// How many of these ascending masses should share a Krylov space; 0 if none. The first are
  /// meant.
  int masses_to_share(const std::vector<double>& masses, const std::vector<int>& sources);
  /// The modes that make so many sources at each of these masses cheapest, or 0.
  int modes_to_deflate(const std::vector<double>& masses, const std::vector<int>& sources);

  void note(double mass, const Batch& batch, const Pace& pace);
  void note_shared(double lightest, int source, double sweeps, double goal);

  /// Conjugate gradient on one source, which finishes what a shared space has left.
  Course normal_course(double mass, int source) const {
    return normal(mass, {source}, parts_.low.size()).batch.course;
  }

  /// What take() holds while so many sources are solved at once.
  double held_by_job(int block) const;

 private:
  struct Option {
    Batch batch;
    double cost = HUGE_VAL;
  };

  int sides_of(int source) const { return job_.chiralities[source] == 0 ? 2 : 1; }
  Option normal(double mass, const std::vector<int>& sources, int modes) const;
  Option wilson(double mass, int source, int modes) const;
  /// Sweeps for one source, each mass by its best route; and with the first so many shared.
  double one_by_one(const std::vector<double>& masses, const std::vector<int>& sources, int modes,
                    std::size_t from = 0) const;
  double with_shared(const std::vector<double>& masses, const std::vector<int>& sources, int modes,
                     int count) const;
  int most_to_share(const std::vector<double>& masses, int source, int modes) const;
  double room_with(int modes) const { return parts_.room() - 0.5 * (modes - parts_.low.size()); }

  SolverParts& parts_;
  const SolverJob& job_;
  const SolverSettings& settings_;
  std::optional<SolverCosts> costs_;
  bool may_take_wilson_;
};

}  // namespace overlap::detail

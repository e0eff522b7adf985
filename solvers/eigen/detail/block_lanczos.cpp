#include <algorithm>
#include <numeric>
#include <utility>

#include <overlap/solvers/detail/stall_detector.hpp>
#include <overlap/solvers/eigen/detail/krylov_space.hpp>

namespace overlap::detail {
namespace {

using Ritz = KrylovSpace::Ritz;

/// A mode at the ceiling of a filter grows by e^0.75 in a step, and so shows within these.
constexpr int steps_to_see_a_mode = 30;

/// The highest wanted value among the locked and the Ritz values; infinite if they are too few.
double edge_of(const Ritz& ritz, const LanczosProblem& problem, const ModePool& pool) {
  std::vector<double> values = pool.values;
  values.insert(values.end(), ritz.values.begin(), ritz.values.end());
  std::sort(values.begin(), values.end());
  const auto count = static_cast<std::size_t>(problem.count(values));
  return count <= values.size() ? values[count - 1] : HUGE_VAL;
}

/// A late basis vector enters a Ritz vector with about its residual over the gap, and so does the
/// error of its product (Simoncini, SIAM J. Numer. Anal. 43, 1155).
double relaxed_tolerance(const Ritz& ritz, const LanczosProblem& problem, int converged,
                         int wanted) {
  if (converged == wanted || wanted == static_cast<int>(ritz.values.size())) return 0;
  double tolerance = HUGE_VAL;
  for (int i = converged; i < wanted; ++i) {
    const double gap = ritz.values[wanted] - ritz.values[i];
    tolerance = std::min(tolerance, problem.goal(ritz.values[i]) * gap / ritz.residuals[i]);
  }
  return tolerance;
}

/// A guard must be far nearer to one mode than to the wanted ones.
int end_of_guards(const Ritz& ritz, const LanczosProblem& problem, int wanted, double edge) {
  const int most = std::min(static_cast<int>(ritz.values.size()), wanted + problem.guards);
  int end = wanted;
  while (end < most && ritz.values[end] <= problem.ceiling &&
         ritz.residuals[end] <= 0.1 * (ritz.values[end] - edge))
    ++end;
  return end;
}

}  // namespace

void ModePool::sort() {
  std::vector<int> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return values[a] < values[b]; });
  const ModePool before = *this;
  for (int i = 0; i < size(); ++i) {
    values[i] = before.values[order[i]];
    residuals[i] = before.residuals[order[i]];
  }
  // Each cycle of the permutation passes through the free column.
  for (int first = 0; first < size(); ++first) {
    if (order[first] != first) copy(vectors[size()], vectors[first]);
    for (int to = first; order[to] != to;) {
      const int from = std::exchange(order[to], to);
      copy(vectors[to], vectors[from == first ? size() : from]);
      to = from;
    }
  }
}

bool run_block_lanczos(const LanczosProblem& problem, ModePool& pool, int block) {
  KrylovSpace space(problem, pool, block);
  const int locked_before = pool.size();
  double tolerance = 0;
  double flop = 0;
  int most_converged = 0;
  // A filter makes most of the way in each step, so a longer wait means a cluster.
  StallDetector stall(300);
  for (int steps = 1, last_look = 0;; ++steps) {
    space.step(tolerance);
    const bool is_full = space.size() + space.block() > space.capacity();
    // Diagonalising takes as long as some 100 n^3 operations of a sweep, and gets a tenth.
    flop += space.block() * problem.product_flop;
    if (!is_full && space.block() > 0 && flop < 1000 * std::pow(space.size(), 3)) continue;
    flop = 0;

    const Ritz ritz = space.ritz_pairs();
    double edge = edge_of(ritz, problem, pool);
    // A mode that an earlier run has missed is taken to be the lowest that this one finds.
    if (pool.size() == locked_before) edge = std::max(edge, ritz.values[0]);
    const auto wanted = static_cast<int>(
        std::upper_bound(ritz.values.begin(), ritz.values.end(), std::min(edge, problem.ceiling)) -
        ritz.values.begin());
    int converged = 0;
    while (converged < wanted && ritz.residuals[converged] <= problem.goal(ritz.values[converged]))
      ++converged;
    const int end = end_of_guards(ritz, problem, wanted, edge);
    const bool is_at_ceiling = steps >= steps_to_see_a_mode && wanted < space.size() &&
                               ritz.values[wanted] > problem.ceiling;
    if (space.block() == 0 || (converged == wanted && (end > wanted || is_at_ceiling))) {
      space.restart(ritz, end, 0);
      return true;
    }

    // Half of the columns beyond the wanted vectors are kept, which widens the gap above them.
    const int free_columns = space.capacity() - converged;
    const int open_wanted = std::min(wanted - converged, free_columns / 2);
    const int keeping = std::min(
        {(open_wanted + free_columns) / 2, free_columns - space.block(), space.size() - converged});
    if (pool.size() + converged > most_converged) stall.forget_residual();
    most_converged = std::max(most_converged, pool.size() + converged);
    const double open = ritz.residuals[std::min(converged, space.size() - 1)];
    if (stall.is_stalled(open, steps - std::exchange(last_look, steps)) ||
        (is_full && keeping < std::min(3, space.size() - converged))) {
      space.restart(ritz, converged, 0);
      return false;
    }
    tolerance = relaxed_tolerance(ritz, problem, converged, wanted);
    if (!is_full) continue;
    space.restart(ritz, converged, keeping);
    if (converged > 0) problem.on_locking();
  }
}

}  // namespace overlap::detail

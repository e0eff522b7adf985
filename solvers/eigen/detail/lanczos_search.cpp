#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/eigen/detail/krylov_space.hpp>
#include <overlap/solvers/eigen/detail/lanczos_search.hpp>
#include <overlap/solvers/eigen/spectral_sample.hpp>

namespace overlap::detail {
namespace {

template <class Real>
class LanczosSearch {
 public:
  LanczosSearch(const Eigenproblem<Real>& problem, ModePool<Real>& modes)
      : problem_(problem), modes_(modes) {}

  void run(bool expects_none) {
    sort_locked();
    // Many copies are found in fewer runs by a growing block. Two, as symmetries give, are not.
    for (int runs = 0, false_alarms = 0; modes_.locked() < problem_.dimension; ++runs) {
      const bool must_find = runs > 0 || expects_none;
      if (must_find && !(problem_.finds_all_copies && misses_a_mode())) return;
      modes_.drop_guards();
      make_room();
      const int room = modes_.pool.columns() - modes_.size();
      const int block = std::max(problem_.block, 1 << std::clamp(runs - 1, 0, 3));
      const std::vector<double> before = locked_values();
      converge(std::clamp(room / 8, 1, block), must_find);
      sort_locked();
      if (must_find && !has_gained_on(before) && ++false_alarms > 3)
        throw AccuracyError("the search for low modes cannot tell whether it has found them all");
      problem_.on_locking();
    }
  }

 private:
  using Vectors = BasicField<Real>;
  using Ritz = typename KrylovSpace<Real>::Ritz;

  std::vector<double> locked_values() const {
    std::vector<double> values(modes_.locked());
    for (int i = 0; i < modes_.locked(); ++i) values[i] = modes_.modes[i].value;
    return values;
  }

  bool has_gained_on(const std::vector<double>& before) const {
    if (modes_.locked() != static_cast<int>(before.size())) return true;
    for (int i = 0; i < modes_.locked(); ++i) {
      if (modes_.modes[i].value < before[i] - problem_.resolution) return true;
    }
    return false;
  }

  /// The highest wanted of these values; the ceiling if they are too few.
  double edge_of(std::vector<double> values) const {
    std::sort(values.begin(), values.end());
    const auto count = static_cast<std::size_t>(problem_.count(values));
    return count > values.size() ? problem_.ceiling : std::min(problem_.ceiling, values[count - 1]);
  }

  /// How many of the lowest Ritz values are wanted. A locked mode is preferred to its equal.
  int wanted_among(const Ritz& ritz) const {
    std::vector<double> values = locked_values();
    for (double& value : values) value -= problem_.resolution;
    values.insert(values.end(), ritz.values.begin(), ritz.values.end());
    const double edge = edge_of(values);
    return static_cast<int>(std::upper_bound(ritz.values.begin(), ritz.values.end(), edge) -
                            ritz.values.begin());
  }

  /// Sorts the locked modes. Those that are no longer wanted become guards, or are given up.
  void sort_locked() {
    const int size = modes_.size();
    if (size == 0) return;
    if (size == modes_.pool.columns()) make_room();
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.begin() + modes_.locked(),
                     [&](int a, int b) { return modes_.modes[a].value < modes_.modes[b].value; });
    // Each cycle of the permutation passes through a spare column.
    for (int first = 0; first < size; ++first) {
      if (order[first] == first) continue;
      const auto held = modes_.modes[first];
      copy(modes_.pool[size], modes_.pool[first]);
      for (int to = first; order[to] != to;) {
        const int from = std::exchange(order[to], to);
        copy(modes_.pool[to], modes_.pool[from == first ? size : from]);
        modes_.modes[to] = from == first ? held : modes_.modes[from];
        to = from;
      }
    }
    const int wanted = std::min(modes_.locked(), problem_.count(locked_values()));
    modes_.modes.resize(std::min(size, wanted + problem_.guards));
    modes_.guards = modes_.size() - wanted;
  }

  void make_room() {
    if (modes_.pool.columns() >= modes_.size() + least_search_room) return;
    const int in_tail = std::max(0, modes_.size() - modes_.pool.head.columns());
    const Vectors larger("overlap::search::pool", modes_.pool.space(),
                         in_tail + 3 * least_search_room);
    copy(larger.slice(0, in_tail), modes_.pool.tail.slice(0, in_tail));
    modes_.pool.tail = larger;
  }

  /// One run, until all of its wanted Ritz values are locked.
  void converge(int block, bool must_find) {
    KrylovSpace<Real> space(problem_, modes_, block);
    const int locked_before = modes_.size();
    double tolerance = 0;
    double best = HUGE_VAL;
    double flop = 0;
    // Convergence has plateaus, so it is given as long again as it took so far, and more at first.
    for (long step = 0, best_step = 0; step < 2 * best_step + 5000; ++step) {
      space.step(tolerance);
      const bool is_full = space.size() + space.block() > space.capacity();
      // Diagonalising takes as long as some 100 n^3 operations of a sweep, and gets a tenth.
      flop += space.block() * problem_.product_flop;
      if (!is_full && space.block() > 0 && flop < 1000 * std::pow(space.size(), 3)) continue;
      flop = 0;

      const Ritz ritz = space.ritz_pairs();
      const int wanted = wanted_among(ritz);
      int converged = 0;
      while (converged < wanted &&
             ritz.residuals[converged] <= problem_.goal(ritz.values[converged]))
        ++converged;
      const bool has_found = modes_.size() + wanted > locked_before;
      const bool has_enough = edge_of(values_with(ritz, wanted)) < HUGE_VAL;
      const bool is_in_vain =
          is_full && (!must_find || ritz.residuals[0] <= problem_.goal(ritz.values[0]));
      if (space.block() == 0 || (converged == wanted && has_enough && (has_found || is_in_vain)))
        return finish(space, ritz, wanted);

      const int open = std::min(converged, space.size() - 1);
      if (converged > 0 || ritz.residuals[open] < best / 2) {
        best = ritz.residuals[open];
        best_step = step;
      }
      if (problem_.relaxes) tolerance = relaxed_tolerance(ritz, converged, wanted);
      if (!is_full) continue;
      // Half of the room beyond the wanted vectors is kept, which widens the gap above them.
      const int room = space.capacity() - converged;
      const int open_wanted = std::min(wanted - converged, room / 2);
      const int keeping =
          std::min({(open_wanted + room) / 2, room - space.block(), space.size() - converged});
      if (keeping < std::min(3, space.size() - converged)) return finish(space, ritz, converged);
      space.restart(ritz, converged, keeping);
      if (converged > 0) problem_.on_locking();
    }
    throw AccuracyError(fmt::format(
        "the search for low modes did not converge; after {} of them, a residual stayed at {:.1e}",
        modes_.size(), best));
  }

  std::vector<double> values_with(const Ritz& ritz, int count) const {
    std::vector<double> values = locked_values();
    values.insert(values.end(), ritz.values.begin(), ritz.values.begin() + count);
    return values;
  }

  /// A late basis vector enters a Ritz vector with about its residual over the gap, and so does the
  /// error of its product (Simoncini, SIAM J. Numer. Anal. 43, 1155).
  double relaxed_tolerance(const Ritz& ritz, int converged, int wanted) const {
    if (converged == wanted || wanted == static_cast<int>(ritz.values.size())) return 0;
    double tolerance = HUGE_VAL;
    for (int i = converged; i < wanted; ++i) {
      const double gap = ritz.values[wanted] - ritz.values[i];
      tolerance = std::min(tolerance, problem_.goal(ritz.values[i]) * gap / ritz.residuals[i]);
    }
    return tolerance;
  }

  void finish(KrylovSpace<Real>& space, const Ritz& ritz, int locking) {
    // A guard must be far nearer to one mode than to the wanted ones.
    const double edge = locking > 0 ? ritz.values[locking - 1] : -HUGE_VAL;
    const int most = std::min(space.size(), locking + problem_.guards);
    int end = locking;
    while (locking > 0 && end < most &&
           ritz.residuals[end] <=
               std::max(problem_.goal(ritz.values[end]), 0.1 * (ritz.values[end] - edge)))
      ++end;
    space.restart(ritz, end, 0);
    modes_.guards = end - locking;
  }

  /// Whether A has an eigenvalue below the wanted ones' edge that is not locked. A further copy of
  /// the edge itself would change nothing.
  bool misses_a_mode() {
    const std::vector<double> values = locked_values();
    const double edge = edge_of(values);
    if (edge == HUGE_VAL) return true;
    const double equal =
        4 * problem_.resolution + (problem_.relaxes ? 16 * problem_.goal(edge) : 0);
    const auto clearly_below = std::lower_bound(values.begin(), values.end(), edge - equal);
    const double below =
        std::max(clearly_below != values.begin() ? clearly_below[-1] : -HUGE_VAL, problem_.floor);
    if (!(below < edge - equal && below > -HUGE_VAL)) return false;
    const double limit = (below + edge) / 2;
    const int known = modes_.locked() + harmless_guards(limit, (edge - below) / 8);
    return known < problem_.dimension && has_eigenvalue_below(known, limit, (edge - below) / 4);
  }

  /// A rough guard may hold a part of a missing mode, and leaving it out then raises that one's
  /// value.
  int harmless_guards(double limit, double allowed_rise) const {
    int count = 0;
    for (double rise = 0; count < modes_.guards; ++count) {
      const auto& guard = modes_.modes[modes_.locked() + count];
      rise += guard.residual * guard.residual / (guard.value - limit);
      if (!(guard.value > limit && rise <= allowed_rise)) break;
    }
    return count;
  }

  /// Plain Lanczos from a random vector, beside the first modes and guards. It ends when a Ritz
  /// value falls below `limit`, or its polynomials have grown there so much that the vector can
  /// have no weight to speak of below it.
  bool has_eigenvalue_below(int count, double limit, double tolerance) {
    if (modes_.size() + 3 > modes_.pool.columns()) make_room();
    const SplitBlock<Real> known = modes_.pool.slice(0, count);
    Vectors previous = modes_.pool[modes_.size()];
    Vectors current = modes_.pool[modes_.size() + 1];
    Vectors next = modes_.pool[modes_.size() + 2];
    do {
      problem_.randomize(current);
    } while (!orthonormalise_split(current, known));

    double beside = 0;
    double pivot = 1;
    double polynomial = 1;
    double sum = 1;
    while (sum < problem_.dimension / chance_of_a_miss) {
      problem_.apply(next, current, tolerance);
      if (beside > 0) axpby(next, -beside, previous, 1);
      const double diagonal = inner_products(current, next)(0, 0).real();
      pivot = diagonal - limit - beside * beside / pivot;
      if (!(pivot > 0)) return true;
      axpby(next, -diagonal, current, 1);
      // Where a product all but cancels, one pass would leave the known modes in what remains.
      for (double removed = HUGE_VAL; removed > beside;) {
        removed = frobenius_norm(project_out(next, known));
        beside = std::sqrt(inner_products(next, next)(0, 0).real());
      }
      if (beside == 0) break;
      polynomial *= pivot / beside;
      sum += polynomial * polynomial;
      scale(next, 1 / beside);
      std::swap(previous, current);
      std::swap(current, next);
    }
    return false;
  }

  const Eigenproblem<Real>& problem_;
  ModePool<Real>& modes_;
};

}  // namespace

template <class Real>
void search_lowest(const Eigenproblem<Real>& problem, ModePool<Real>& modes, bool expects_none) {
  LanczosSearch<Real>(problem, modes).run(expects_none);
}

template void search_lowest(const Eigenproblem<double>&, ModePool<double>&, bool);
template void search_lowest(const Eigenproblem<float>&, ModePool<float>&, bool);

}  // namespace overlap::detail

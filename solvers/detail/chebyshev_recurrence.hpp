#pragma once

#include <utility>
#include <vector>

#include <overlap/solvers/sweep.hpp>

// The three-term recurrence that applies a polynomial in an operator A:
//
//     v_{k+1} = a_k A v_k + b_k v_{k-1},      sum += w_k v_{k+1}.
//
// With a_0 = 1, b_0 = 0 and then a_k = 2, b_k = -1, v_k is the Chebyshev polynomial T_k(A) v_0.
// It works in two vectors, takes one sweep a step and no inner product, and cannot fail.
// Y. Saad, Iterative Methods for Sparse Linear Systems, 2nd ed., section 12.3.
namespace overlap::detail {

struct RecurrenceStep {
  double a, b, w = 0;
};

/// Step k of T_k(A / scale) / growth^k.
inline RecurrenceStep chebyshev_step(int k, double scale, double weight = 0, double growth = 1) {
  return {(k > 0 ? 2 : 1) / (scale * growth), k > 0 ? -1 / (growth * growth) : 0, weight};
}

/// `newer` comes as v_0 and `older` as v_{-1}, and they leave as the last two v. They trade their
/// memory in each step. `run` takes a Chain of sweeps of A. `sum` is needed only if there is a
/// weight.
template <class Real, class ChainOfA>
void run_recurrence(const ChainOfA& run, const std::vector<RecurrenceStep>& steps,
                    BasicField<Real>& newer, BasicField<Real>& older,
                    const BasicField<Real>& sum = {}) {
  const auto count = static_cast<int>(steps.size());
  Chain<Real> chain;
  for (int k = 0; k < count; ++k) {
    const Sweep<Real> next = sweep_into(k % 2 == 0 ? older : newer)
                                 .h_times(k % 2 == 0 ? newer : older, steps[k].a)
                                 .plus_old(steps[k].b);
    // A sweep can also add the vector that it overwrites, which halves the traffic of the sum.
    const double of_old = k >= 2 ? steps[k - 2].w : 0;
    const bool adds = (count - 1 - k) / 2 % 2 == 0 && (steps[k].w != 0 || of_old != 0);
    chain.push_back(adds ? next.adding_to(sum, steps[k].w, of_old) : next);
  }
  run(chain);
  if (count % 2 == 1) std::swap(older, newer);
}

}  // namespace overlap::detail

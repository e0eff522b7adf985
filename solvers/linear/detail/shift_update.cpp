#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

namespace overlap::detail {

/// The updates of so many iterations. The factors travel with the launch, so a GPU needs no copy
/// for them.
template <class Real, int Iterations>
struct ShiftUpdate {
  /// Shifts in one launch. Their factors must fit in the 4 kB of a GPU kernel's arguments.
  static constexpr int batch = 32;
  /// Long enough for the hardware prefetcher, short enough that r and a shared x stay in cache.
  static constexpr long run = site_fastest ? 1 : 8192 / sizeof(Real);

  /// The residuals of all iterations but the last are in `earlier`.
  Flat<Real> x, p, earlier, r;
  bool shared;
  int shifts;
  Real to_x[batch][Iterations], keep[batch][Iterations];

  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const auto size = static_cast<long>(r.size());
    const long first = item * run;
    const long count = first + run < size ? run : size - first;
    // One addition for all shifts, as each would round x anew.
    Real change[run];
    for (long i = 0; shared && i < count; ++i) change[i] = 0;
    for (int s = 0; s < shifts; ++s) {
      if (shared) {
        update(s, first, count, change, &p(s * size + first));
      } else {
        update(s, first, count, &x(s * size + first), &p(s * size + first));
      }
    }
    for (long i = 0; shared && i < count; ++i) x(first + i) += change[i];
  }

  OVERLAP_INLINE void update(int s, long first, long count, Real* __restrict__ target,
                             Real* __restrict__ own_p) const {
    const auto size = static_cast<long>(r.size());
    for (long i = 0; i < count; ++i) {
      Real direction = own_p[i];
      Real sum = 0;
      OVERLAP_UNROLL
      for (int k = 0; k < Iterations; ++k) {
        sum = k == 0 ? to_x[s][k] * direction : sum + to_x[s][k] * direction;
        direction = (k + 1 < Iterations ? earlier(k * size + first + i) : r(first + i)) +
                    keep[s][k] * direction;
      }
      target[i] += sum;
      own_p[i] = direction;
    }
  }
};

/// A shift that is dropped on the way adds nothing more to x.
template <int Iterations, class Real>
void run_updates(const BasicField<Real>& x, const BasicField<Real>& p,
                 const BasicField<Real>& earlier, const BasicField<Real>& r,
                 const std::vector<ShiftStep>* steps) {
  using Update = ShiftUpdate<Real, Iterations>;
  const bool shared = x.columns() == 1;
  const auto live = static_cast<int>(steps[0].size());
  // Each x and p is read and written once, and each residual is read.
  const int vectors = 2 * live + 2 * (shared ? 1 : live) + Iterations;
  const PartRegion region(Part::shifts, vectors * r.bytes(), r.reals() * 4 * live * Iterations);
  for (int first = 0; first < live; first += Update::batch) {
    const int count = std::min(live - first, int{Update::batch});
    Update update{flat(shared ? x : x.slice(first, count)),
                  flat(p.slice(first, count)),
                  flat(earlier),
                  flat(r),
                  shared,
                  count,
                  {},
                  {}};
    for (int k = 0; k < Iterations; ++k) {
      for (int s = 0; s < std::min(count, static_cast<int>(steps[k].size()) - first); ++s) {
        update.to_x[s][k] = static_cast<Real>(steps[k][first + s].to_x);
        update.keep[s][k] = static_cast<Real>(steps[k][first + s].keep);
      }
    }
    for_each("overlap::update_shifts", (r.reals() + Update::run - 1) / Update::run,
             1.0 * Update::run * count * Iterations, update);
  }
}

template <class Real>
void update_shifts(const BasicField<Real>& x, const BasicField<Real>& p, const BasicField<Real>& r,
                   const std::vector<ShiftStep>& steps) {
  run_updates<1>(x, p, {}, r, &steps);
}

void update_shifts_delayed(const Field& x, const Field& p, const Field& r,
                           const std::vector<ShiftStep>& steps) {
  const std::vector<std::vector<ShiftStep>> all(most_delayed, steps);
  run_updates<most_delayed>(x, p, p.slice(p.columns() - (most_delayed - 1), most_delayed - 1), r,
                            all.data());
}

template <class Real>
BasicField<Real> DelayedShifts<Real>::kept() const {
  return p_.slice(p_.columns() - (at_once_ - 1), at_once_ - 1);
}

template <class Real>
void DelayedShifts<Real>::update(const BasicField<Real>& r, const std::vector<ShiftStep>& steps) {
  if (waiting_.empty())
    at_once_ = iterations_at_once(p_.columns() - static_cast<int>(steps.size()));
  waiting_.push_back(steps);
  const auto waiting = static_cast<int>(waiting_.size());
  if (waiting < at_once_) return copy(kept()[waiting - 1], r);
  if (at_once_ == most_delayed) run_updates<most_delayed>(x_, p_, kept(), r, waiting_.data());
  if (at_once_ == fewest_delayed) run_updates<fewest_delayed>(x_, p_, kept(), r, waiting_.data());
  if (at_once_ == 1) update_shifts(x_, p_, r, steps);
  waiting_.clear();
}

template <class Real>
void DelayedShifts<Real>::catch_up() {
  for (int k = 0; k < static_cast<int>(waiting_.size()); ++k)
    update_shifts(x_, p_, kept()[k], waiting_[k]);
  waiting_.clear();
}

template class DelayedShifts<double>;
template class DelayedShifts<float>;
template void update_shifts(const Field&, const Field&, const Field&,
                            const std::vector<ShiftStep>&);
template void update_shifts(const SingleField&, const SingleField&, const SingleField&,
                            const std::vector<ShiftStep>&);

}  // namespace overlap::detail

#include <algorithm>

#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

namespace overlap::detail {

/// The factors travel with the launch, so a GPU needs no copy for them.
template <class Real>
struct ShiftUpdate {
  /// Shifts in one launch. Their factors must fit in the 4 kB of a GPU kernel's arguments.
  static constexpr int batch = 32;
  /// Long enough for the hardware prefetcher, short enough that r and a shared x stay in L1.
  static constexpr long run = site_fastest ? 1 : 8192 / sizeof(Real);

  Flat<Real> x, p, r;
  bool shared;
  int shifts;
  Real to_x[batch], keep[batch];

  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const auto size = static_cast<long>(r.size());
    const long first = item * run;
    const long count = first + run < size ? run : size - first;
    if (shared) {
      // One addition for all shifts, as each would round x anew.
      Real change[run]{};
      for (int s = 0; s < shifts; ++s)
        update(s, first, count, [&](long i) -> Real& { return change[i]; });
      for (long i = 0; i < count; ++i) x(first + i) += change[i];
    } else {
      for (int s = 0; s < shifts; ++s)
        update(s, first, count, [&](long i) -> Real& { return x(s * size + first + i); });
    }
  }

  template <class Target>
  OVERLAP_INLINE void update(int s, long first, long count, const Target& target) const {
    const long own = s * static_cast<long>(r.size()) + first;
    const Real step = to_x[s];
    const Real factor = keep[s];
    for (long i = 0; i < count; ++i) {
      const Real direction = p(own + i);
      target(i) += step * direction;
      p(own + i) = r(first + i) + factor * direction;
    }
  }
};

template <class Real>
void update_shifts(const BasicField<Real>& x, const BasicField<Real>& p, const BasicField<Real>& r,
                   const std::vector<ShiftStep>& steps) {
  using Update = ShiftUpdate<Real>;
  const bool shared = x.columns() == 1;
  const auto live = static_cast<int>(steps.size());
  for (int first = 0; first < live; first += Update::batch) {
    const int count = std::min(live - first, int{Update::batch});
    Update update{flat(shared ? x : x.slice(first, count)),
                  flat(p.slice(first, count)),
                  flat(r),
                  shared,
                  count,
                  {},
                  {}};
    for (int s = 0; s < count; ++s) {
      update.to_x[s] = static_cast<Real>(steps[first + s].to_x);
      update.keep[s] = static_cast<Real>(steps[first + s].keep);
    }
    for_each("overlap::update_shifts", (r.reals() + Update::run - 1) / Update::run,
             1.0 * Update::run * count, update);
  }
}

template void update_shifts(const Field&, const Field&, const Field&,
                            const std::vector<ShiftStep>&);
template void update_shifts(const SingleField&, const SingleField&, const SingleField&,
                            const std::vector<ShiftStep>&);

}  // namespace overlap::detail

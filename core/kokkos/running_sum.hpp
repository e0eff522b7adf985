#pragma once

#include <numeric>

#include <overlap/core/kokkos/balanced.hpp>
#include <overlap/core/kokkos/teams.hpp>

namespace overlap::detail {

/// A team takes a run of block_threads items, and leaves their sum unless `sums` is null.
template <class Body>
struct ItemsInTeams {
  Body body;
  long items;
  double* sums;

  OVERLAP_INLINE void operator()(const Team& team) const {
    const long first = long{block_threads} * team.league_rank() + team.team_rank();
    double own = 0;
    for (int turn = 0; turn < block_threads / team_threads; ++turn) {
      if (first + turn < items) body(first + turn, own);
    }
    if (sums == nullptr) return;
    const double sum = sum_over_team(team, own);
    if (team.team_rank() == 0) sums[team.league_rank()] = sum;
  }
};

/// One or two loops, and this rank's sum of what `body(i, sum)` adds in them, if that is wanted.
///
/// On a GPU the host waits only in total(), where it adds the teams' sums. Those go straight to
/// its memory, which saves a second launch and a copy. One kernel serves with and without a sum, so
/// that both round alike, and unlike a reduction of Kokkos' it has a thread for every item.
class RunningSum {
 public:
  /// `items` are those of all loops together.
  RunningSum(bool is_wanted, std::size_t items) : is_wanted_(is_wanted) {
    if (site_fastest && is_wanted)
      sums_ = memory::borrow_pinned((teams_of(items) + 1) * sizeof(double));
  }

  /// `cycles` are those of one item, and `Resident` is as in for_each_team().
  template <int Resident, class Body>
  void add_loop(const char* label, std::size_t items, double cycles, const Body& body) {
    if constexpr (site_fastest) {
      if (items == 0) return;
      double* const sums = is_wanted_ ? static_cast<double*>(sums_.get()) + teams_ : nullptr;
      for_each_team<Resident>(label, teams_of(items), cycles * static_cast<double>(items),
                              ItemsInTeams<Body>{body, static_cast<long>(items), sums});
      teams_ += teams_of(items);
    } else if (is_worth_balancing(items, cycles)) {
      sum_ += balanced_loop(label, items, cycles, is_wanted_, body);
    } else if (is_wanted_) {
      sum_ += sum_over(label, items, cycles, body);
    } else {
      for_each(label, items, cycles, body);
    }
  }

  double total() const {
    if (!sums_) return sum_;
    Kokkos::fence();
    const auto* const sums = static_cast<const double*>(sums_.get());
    return std::reduce(sums, sums + teams_);
  }

 private:
  static long teams_of(std::size_t items) {
    return static_cast<long>((items + block_threads - 1) / block_threads);
  }

  bool is_wanted_;
  double sum_ = 0;
  std::shared_ptr<void> sums_;
  long teams_ = 0;
};

}  // namespace overlap::detail

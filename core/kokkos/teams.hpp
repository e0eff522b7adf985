#pragma once

#include <algorithm>

#include <overlap/core/kokkos/launch.hpp>

// Kernels whose work is dealt to teams. A team is a block of threads on a GPU, and one thread on a
// CPU.
namespace overlap::detail {

#if defined(OVERLAP_ON_GPU) || defined(OVERLAP_GPU_LAYOUT)

using Team = Kokkos::TeamPolicy<>::member_type;

KOKKOS_INLINE_FUNCTION double sum_over_team(const Team& team, double own) {
  double sum = 0;
  Kokkos::parallel_reduce(
      Kokkos::TeamThreadRange(team, team.team_size()), [&](int, double& part) { part += own; },
      sum);
  return sum;
}

template <class Body>
void for_each_team(const char* label, long teams, double, const Body& body) {
  Kokkos::parallel_for(label, Kokkos::TeamPolicy<>(static_cast<int>(teams), Kokkos::AUTO), body);
}

#else

/// Unlike Kokkos' own, it tells the compiler that it has one member.
struct Team {
  long number;

  long league_rank() const { return number; }
  static constexpr int team_rank() { return 0; }
  static constexpr int team_size() { return 1; }
  static void team_barrier() {}
};

inline double sum_over_team(const Team&, double own) { return own; }

/// `cycles` are those of all teams together.
template <class Body>
void for_each_team(const char* label, long teams, double cycles, const Body& body) {
  with_policy(teams, cycles, [&](const auto& policy) {
    Kokkos::parallel_for(label, policy, [&](long number) { body(Team{number}); });
  });
}

#endif

/// How many teams share `items` of `cycles` in all.
inline long teams_for(long items, double cycles) {
  if (cycles < cycles_worth_sharing) return 1;
  // Each team has sums or scratch of its own, and this many fill a GPU.
  constexpr long most = 512;
  return std::clamp<long>(items / (site_fastest ? 256 : 8), 1,
                          std::min<long>(Kokkos::DefaultExecutionSpace().concurrency(), most));
}

}  // namespace overlap::detail

#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/processors.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("The processor quota is the least of all control groups of either version") {
  const Sandbox box;
  const auto put = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path(box.path(name)).parent_path());
    box.write(name, text);
  };
  const std::string root = box.path("");
  CHECK(detail::processor_quota(root) == HUGE_VAL);

  put("proc/self/cgroup", "0::/jobs/mine\n");
  put("sys/fs/cgroup/jobs/mine/cpu.max", "max 100000\n");
  CHECK(detail::processor_quota(root) == HUGE_VAL);
  put("sys/fs/cgroup/jobs/cpu.max", "350000 100000\n");
  CHECK(detail::processor_quota(root) == 3.5);
  put("sys/fs/cgroup/cpu.max", "100000 50000\n");
  CHECK(detail::processor_quota(root) == 2);

  put("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/job\n");
  put("sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1000\n");
  put("sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "-1\n");
  put("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n");
  CHECK(detail::processor_quota(root) == HUGE_VAL);
  put("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "150000\n");
  CHECK(detail::processor_quota(root) == 1.5);
}

TEST_CASE("The threads stay within the CPU set") {
  CHECK(detail::usable_processors({3}) == 1);
  CHECK(detail::usable_processors({0, 5, 4000}) ==
        std::max(1, static_cast<int>(std::min(3.0, detail::processor_quota()))));
}

TEST_CASE("A machine counts as crowded while threads wait and for ever longer if it stays so") {
  detail::CrowdingRule rule;
  double now = 0;
  double waited = 7;  // before the watch began
  // The share of the time that the threads go on spinning. They wait only then, as sleepers find
  // room.
  const auto spinning_share = [&](double seconds, double waiting_share) {
    const auto looks = static_cast<int>(seconds / detail::CrowdingRule::interval);
    int spinning = 0;
    bool crowded = rule.update(now, waited);
    for (int look = 0; look < looks; ++look) {
      now += detail::CrowdingRule::interval;
      waited += crowded ? 0 : waiting_share * detail::CrowdingRule::interval;
      spinning += crowded ? 0 : 1;
      crowded = rule.update(now, waited);
    }
    return 1.0 * spinning / looks;
  };
  CHECK(spinning_share(10, 0.02) == 1);
  CHECK(spinning_share(0.02, 0.5) == 1);
  CHECK(spinning_share(10, 0) > 0.98);
  CHECK(spinning_share(30, 0.5) < 0.02);
  CHECK(spinning_share(10, 0) > 0.75);
}

}  // namespace overlap::test

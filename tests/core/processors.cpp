#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/processors.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/topology.hpp>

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

TEST_CASE("The caches are those that hwloc finds") {
  const Sandbox box;
  box.write("in.yaml", "task: generate\nlattice: [4, 4]\ngauge.group: U(1)");
  Words command{
      "env", "HWLOC_SYNTHETIC=pack:2 l3:1(size=8000000) l2:4(size=600000) l1d:1(size=40000) pu:2"};
  for (const std::string& word : Sandbox::overlap_with({"run", "in.yaml", "--json", "out.json"}))
    command.push_back(word);
  REQUIRE(box.wait_for(box.start(command)).status == 0);
  CHECK(box.json()["machine"]["cache_bytes"] == Json{40000, 600000, 8000000});
}

TEST_CASE("The ranks of a machine take its GPUs in turn unless the user chooses") {
  const std::array<const char*, 3> arguments{"overlap", "--kokkos-threads=2",
                                             "--kokkos-device-id=1"};
  CHECK(detail::device_for_rank(2, 4, 2, arguments.data()) == 2);
  CHECK(detail::device_for_rank(5, 4, 2, arguments.data()) == 1);
  CHECK(detail::device_for_rank(5, 0, 2, arguments.data()) == -1);
  CHECK(detail::device_for_rank(2, 4, 3, arguments.data()) == -1);
}

TEST_CASE("A GPU that is too new for Kokkos is named with the version that it needs") {
  for (const std::string known : {"sm_70", "sm_80", "sm_86", "sm_89", "gfx906", "gfx908"})
    CHECK(detail::objection_to_device(30401, known).empty());
  CHECK_THAT(detail::objection_to_device(30401, "sm_90"),
             says("sm_90") && says("Kokkos 3.7.2") && says("has 3.4"));
  CHECK_THAT(detail::objection_to_device(30401, "gfx90a"), says("CMAKE_PREFIX_PATH"));
  CHECK_THAT(detail::objection_to_device(40100, "gfx942"), says("Kokkos 4.2"));
  // Each with the last release that does not know it, and the first that does.
  for (const auto& [device, before, first] :
       {std::tuple{"gfx90a", 30401, 30500}, std::tuple{"sm_90", 30701, 30702},
        std::tuple{"gfx942", 40100, 40200}, std::tuple{"sm_100", 40600, 40601},
        std::tuple{"sm_120", 40600, 40601}}) {
    CHECK_THAT(detail::objection_to_device(before, device), says(device));
    CHECK(detail::objection_to_device(first, device).empty());
    CHECK(detail::objection_to_device(50002, device).empty());
  }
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
    bool crowded = rule.update(now, {0, waited});
    for (int look = 0; look < looks; ++look) {
      now += detail::CrowdingRule::interval;
      waited += crowded ? 0 : waiting_share * detail::CrowdingRule::interval;
      spinning += crowded ? 0 : 1;
      crowded = rule.update(now, {0, waited});
    }
    return 1.0 * spinning / looks;
  };
  CHECK(spinning_share(10, 0.02) == 1);
  CHECK(spinning_share(0.02, 0.5) == 1);
  CHECK(spinning_share(10, 0) > 0.98);
  CHECK(spinning_share(30, 0.5) < 0.02);
  CHECK(spinning_share(10, 0) > 0.75);
}

TEST_CASE("The short waits of many threads do not add up to a crowded machine") {
  detail::CrowdingRule rule;
  std::vector<double> waited(128);
  for (int second = 0; second < 10; ++second) {
    for (double& of_thread : waited) of_thread += 0.01;
    CHECK_FALSE(rule.update(second, waited));
  }
  waited[77] += 0.5;
  CHECK(rule.update(10, waited));
}

TEST_CASE("The crowding watch starts few threads and none under a memory limit") {
  CHECK(detail::surplus_threads(128, 128, false) == 2);
  CHECK(detail::surplus_threads(8, 4, false) == 6);
  CHECK(detail::surplus_threads(128, 4, false) == 0);
  CHECK(detail::surplus_threads(2, 2, true) == 0);
}

TEST_CASE("A crowded run goes on if its address space holds no more threads", "[slow]") {
  SKIP_UNLESS(backend().name == "OpenMP" && *mpi_launcher == '\0', "this needs the preset openmp");
  const Sandbox box;
  box.write("in.yaml",
            "task: sign\nlattice: [8, 8, 8, 4]\ngauge: {group: SU(3), beta: 6, sweeps: 2}");
  // Two threads crowd one processor. The second one's stack takes 1 GB, and half as much is to
  // spare.
  Words command{"env",
                "OMP_STACKSIZE=1G",
                "OMP_NUM_THREADS=2",
                "taskset",
                "-c",
                std::to_string(detail::processors_of_this_thread().at(0))};
  for (const std::string& word : Sandbox::overlap_with({"run", "in.yaml"})) command.push_back(word);
  const Outcome outcome = box.wait_for(box.start(command, 0, 3L << 29));
  CAPTURE(outcome.err);
  CHECK(outcome.status == 0);
}

}  // namespace overlap::test

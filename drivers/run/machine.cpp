#include <array>
#include <ctime>

#include <fmt/chrono.h>
#include <unistd.h>

#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/output/version.hpp>
#include <overlap/drivers/run/machine.hpp>
#include <overlap/drivers/values/readers.hpp>

namespace overlap::drivers {

Json describe_machine() {
  Json cache_bytes = Json::array();
  for (const CacheLevel& level : caches()) cache_bytes.push_back(level.bytes);
#ifdef __clang__
  const char* compiler = "clang " __clang_version__;
#else
  const char* compiler = "g++ " __VERSION__;
#endif
  return {{"backend", simplified(backend().name)},
          {"threads", backend().threads},
          {"ranks", ranks::count()},
          {"simd_lanes", backend().simd_lanes},
          {"processor", detail::processor_name()},
          {"cache_bytes", cache_bytes},
          {"compiler", io::trimmed(compiler)},
          {"kokkos", backend().kokkos_version},
          {"version", version}};
}

Json describe_job() {
  std::array<char, 256> host{};
  const bool is_known = gethostname(host.data(), host.size() - 1) == 0;
  return {{"date", fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)))},
          {"host", is_known ? host.data() : "unknown"}};
}

}  // namespace overlap::drivers

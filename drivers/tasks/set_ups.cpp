#include <fmt/format.h>

#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/drivers/tasks/set_ups.hpp>

namespace overlap::drivers {
namespace {

/// Equal for settings that analyse_kernel() cannot tell apart.
std::string needs_of(const SignSettings& sign) {
  std::string of_modes = fmt::format("{} {} {}", sign.deflate, sign.tolerance, sign.memory);
  if (sign.deflate > 0) return of_modes;
  const std::string of_range = fmt::format("{} {} {} {} {}", name_of(sign.method), sign.poles > 0,
                                           sign.workload, sign.range.low, sign.range.high);
  return sign.chooses_deflation
             ? fmt::format("{} {} {}", of_range, of_modes, static_cast<int>(sign.precision))
             : of_range;
}

}  // namespace

const SetUp& SetUps::get(const std::string& name, Quarks& quarks, const SignDemand& demand) {
  const HermitianOperator& h = quarks.kernel();
  const std::string key = name + " " + needs_of(quarks.sign_settings(demand));
  if (const auto found = found_.find(key); found != found_.end()) return found->second;
  const std::size_t before = memory::bytes_held();
  memory::restart_peak();
  SetUp fresh;
  fresh.applications = -h.applications();
  fresh.seconds = seconds_of([&] { fresh.spectrum = quarks.set_up(demand); });
  fresh.report = quarks.take_report();
  fresh.applications += h.applications();
  fresh.bytes = memory::peak_bytes() - before;
  memory::restart_peak();
  return found_[key] = fresh;
}

std::size_t SetUps::bytes() const {
  std::size_t bytes = 0;
  for (const auto& entry : found_) bytes += entry.second.spectrum.deflated.vectors.bytes();
  return bytes;
}

}  // namespace overlap::drivers

#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/drivers/tasks/set_ups.hpp>

namespace overlap::drivers {
namespace {

Json identity_of(const GaugeField& gauge, std::uint64_t links, const OperatorSettings& wilson) {
  Json identity{{"links", fmt::format("{:016x}", links)},
                {"lattice", gauge.lattice().extents()},
                {"group", group_name(gauge.colours())}};
  identity.update(wilson.identity(gauge.lattice().dimensions()));
  return identity;
}

/// Equal for settings that analyse_kernel() cannot tell apart. Of the memory, only the user's limit
/// counts, since what the machine has left changes all the time.
std::string needs_of(const Settings& settings, const SignSettings& sign) {
  std::string of_modes =
      fmt::format("{} {} {}", sign.deflate, sign.tolerance, settings.sign.memory);
  if (sign.deflate > 0) return of_modes;
  const std::string of_range = fmt::format("{} {} {} {} {}", name_of(sign.method), sign.poles > 0,
                                           sign.workload, sign.range.low, sign.range.high);
  return sign.chooses_deflation
             ? fmt::format("{} {} {}", of_range, of_modes, static_cast<int>(sign.precision))
             : of_range;
}

}  // namespace

Json SetUps::identity(const GaugeField& gauge, const Settings& settings) {
  if (!links_) links_ = fingerprint(gauge);
  return identity_of(gauge, *links_, settings.wilson);
}

Store* SetUps::store(const GaugeField& gauge, const Settings& settings) {
  if (settings.store.empty()) return nullptr;
  std::unique_ptr<Store>& store = stores_[settings.operator_identity + settings.store];
  if (!store)
    store = std::make_unique<Store>(settings.store, identity(gauge, settings), gauge.spinors());
  return store.get();
}

const SetUp& SetUps::get(const GaugeField& gauge, const WilsonOperator& h, const Settings& settings,
                         const SignSettings& sign) {
  const std::string key =
      settings.operator_identity + settings.store + " " + needs_of(settings, sign);
  if (const auto found = found_.find(key); found != found_.end()) return found->second;
  const std::size_t before = memory::bytes_held();
  memory::restart_peak();
  SetUp fresh;
  fresh.applications = -h.applications();
  fresh.seconds = seconds_of([&] {
    Store* const kept = store(gauge, settings);
    if (kept == nullptr) {
      fresh.spectrum = analyse_kernel(h, sign);
      return;
    }
    Store::Use use =
        kept->run([&] { fresh.spectrum = analyse_kernel(h, sign, kept->set_up_history()); });
    fresh.modes_reused =
        std::min(use.modes[Store::kernel_kind], fresh.spectrum.deflated.vectors.columns());
    fresh.warnings = use.warnings;
  });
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

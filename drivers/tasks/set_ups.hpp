#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include <overlap/drivers/store/store.hpp>
#include <overlap/drivers/tasks/settings.hpp>

namespace overlap::drivers {

/// A spectrum of H for a sign function, and what it has cost.
struct SetUp {
  KernelSpectrum spectrum;
  double seconds = 0;
  long applications = 0;
  std::size_t bytes = 0;  ///< its peak, above what was held before
  int modes_reused = 0;
  std::vector<std::string> warnings{};
};

/// The set-ups on one gauge field. Each is found once, with the help of the store if there is one.
class SetUps {
 public:
  /// `h` is the operator that `settings` make of `gauge`.
  const SetUp& get(const GaugeField& gauge, const WilsonOperator& h, const Settings& settings,
                   const SignSettings& sign);
  /// All that makes H, in one form however the input has put it. Collective.
  Json identity(const GaugeField& gauge, const Settings& settings);
  /// Null unless the settings name one.
  Store* store(const GaugeField& gauge, const Settings& settings);
  /// Of the modes that it holds.
  std::size_t bytes() const;

 private:
  std::map<std::string, SetUp> found_;
  std::map<std::string, std::unique_ptr<Store>> stores_;
  std::optional<std::uint64_t> links_;
};

}  // namespace overlap::drivers

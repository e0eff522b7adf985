#pragma once

#include <map>
#include <string>

#include <overlap/operators/quarks/quarks.hpp>

namespace overlap::drivers {

/// A spectrum of H for a sign function, and what it has cost.
struct SetUp {
  KernelSpectrum spectrum;
  double seconds = 0;
  long applications = 0;
  std::size_t bytes = 0;  ///< its peak, above what was held before
  QuarkReport report{};
};

/// The set-ups on one gauge field. Each is timed once, and then serves every row that needs it.
class SetUps {
 public:
  /// `name` is that of these quarks among those of the field.
  const SetUp& get(const std::string& name, Quarks& quarks, const SignDemand& demand);
  /// Of the modes that it holds.
  std::size_t bytes() const;

 private:
  std::map<std::string, SetUp> found_;
};

}  // namespace overlap::drivers

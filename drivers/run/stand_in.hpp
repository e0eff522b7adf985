#pragma once

#include <map>
#include <optional>

#include <overlap/drivers/tasks/forecast.hpp>

namespace overlap::drivers {

/// The seconds for each site that this process takes.
struct Speeds {
  double sweep = 0;  ///< in the units of Forecast
  double gauge_update = 0, smearing = 0, flow_step = 0, flow_measurement = 0;
  double gauge_fixing = 0;  ///< all its iterations
};

/// A small field that is as rough as those of an ensemble, on which `plan` tries what a run would
/// meet. It has a few thousand sites, however large theirs are.
class StandIn {
 public:
  /// `file` is one of the ensemble's with this shape, or empty. Only a sample of its links is read,
  /// unless it is as small.
  StandIn(const GaugeSettings& gauge, const std::string& file, FieldShape shape);

  /// With the shape's `has_whole_links` filled in.
  const FieldShape& shape() const { return shape_; }

  struct Trial {
    Speeds speeds;
    KernelOutlook kernel;
  };
  /// For a rank that has a block of these extents. It lasts until the next call.
  const Trial& trial(const Settings& settings, const std::vector<int>& block);

 private:
  KernelOutlook outlook_for(const std::shared_ptr<const WilsonOperator>& h) const;

  FieldShape shape_;
  std::optional<GaugeField> field_;
  double plaquette_ = 1;
  Speeds speeds_;
  std::map<std::string, Trial> trials_;
};

}  // namespace overlap::drivers

#pragma once

#include <overlap/drivers/run/chain_checkpoint.hpp>
#include <overlap/drivers/tasks/settings.hpp>

namespace overlap::drivers {

/// One chain with sea quarks. Its first `sweeps` trajectories tune the steps, and its
/// configurations follow at every `separation`. All calls are collective.
class SeaChain {
 public:
  /// Shares the links, and leaves them as they are. `made` trajectories have led to them.
  SeaChain(const GaugeSettings& gauge, GaugeField links, std::uint64_t seed, long made = 0,
           const ChainKeeping& keeping = {}, int chain = 0);

  /// From its checkpoint, if that is on the way. Throws AccuracyError if it keeps failing.
  void advance_to(long trajectories);
  /// Takes the links of a configuration, and the state in its row.
  void go_on_from(GaugeField links, const Json& row);

  const GaugeField& links() const { return links_; }
  // About the trajectories since the configuration before.
  Json columns() const;
  std::vector<std::string> warnings() const;

 private:
  struct Stretch {
    /// NaN for a trajectory that has failed.
    std::vector<double> delta_h;
    std::vector<double> plaquettes;
    std::vector<int> indices;
    long accepted = 0, crossings = 0, reflections = 0, applications = 0, missed_index = 0;
    double seconds = 0;
    std::string failure;
  };

  bool is_configuration(long trajectories) const;
  void make_trajectory();
  Json record() const;
  void load_unless_beyond(long trajectories);

  GaugeSettings gauge_;
  Hmc hmc_;
  GaugeField links_;
  std::uint64_t seed_;
  ChainState state_;
  Stretch stretch_;
  ChainCheckpoint checkpoint_;
  std::function<void(const std::string&)> note_;
  /// The trajectories of the checkpoint that it has found; -1 before it has looked.
  long saved_at_ = -1;
  int failures_in_a_row_ = 0;
};

}  // namespace overlap::drivers

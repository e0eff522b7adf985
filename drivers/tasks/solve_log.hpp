#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>

#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/store/detail/item_file.hpp>

namespace overlap::drivers {

/// The finished solves of one row, a file for each, from which --resume goes on. Trouble with
/// these files only ever costs time, and gives a warning. All calls are collective.
class SolveLog {
 public:
  /// With an empty `folder` it does nothing. `identity` is all that the solutions depend on.
  SolveLog(std::string folder, Json identity, SpinorSpace spinors, bool keeps_vectors);

  /// Reads the files of an earlier run, and passes each vector to `use` once it is checked.
  void recall(int masses, int sources,
              const std::function<void(int mass, int source, const Field&)>& use);
  std::optional<SolvedSource> known(int mass, int source) const;
  void fetch(int mass, int source, const Field& to) const;
  int recalled() const { return static_cast<int>(known_.size()); }
  /// What the earlier runs had spent when they wrote their last file.
  const Effort& earlier_effort() const { return earlier_; }

  /// Passes a solution over if writing would take more than a twentieth of the time. `spent` is
  /// the effort of this run so far.
  void keep(int mass, int source, const SolvedSource& solved, const Field& solution, Effort spent);

  std::vector<std::string> warnings;

 private:
  std::string path_of(int mass, int source) const;

  std::string folder_;
  Json identity_;
  SpinorSpace spinors_;
  bool keeps_vectors_;
  std::map<std::pair<int, int>, SolvedSource> known_;
  Effort earlier_;
  /// A job that is over in an instant writes nothing.
  double seconds_of_writing_ = 0.002;
};

/// Removes those files, and the folder and its parent if that leaves them empty. Collective.
void remove_solve_log(const std::string& folder);

}  // namespace overlap::drivers

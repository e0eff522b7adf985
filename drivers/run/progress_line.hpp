#pragma once

#include <optional>

#include <overlap/drivers/run/stage.hpp>

namespace overlap::drivers {

/// Such as "12 minutes".
std::string rough_duration(double seconds);

/// What a run is at, and how long it may yet take. Times are seconds from its start.
class ProgressLine {
 public:
  void begin(const Stage& stage, double now);
  /// As a ProgressListener. The name must last.
  void hear(const char* activity, long done, long total, double now);
  void hear_residual(double residual) { residual_ = residual; }

  /// Such as "gauge field 2 of 10, solve 7 of 36, residual 3e-05, about 12 minutes left".
  std::string text(double now) const;

 private:
  struct Count {
    long done = 0;
    double time = 0;
  };

  std::string activity_text() const;
  std::optional<double> left_of_activity(double now) const;
  std::string time_left(double now) const;

  Stage stage_;
  double stage_start_ = 0;
  /// Of the job's timings: the first that was finished, and the latest.
  Count first_timing_, last_timing_;
  const char* activity_ = nullptr;
  long total_ = 0;
  Count first_, last_;
  double residual_ = 0;
};

}  // namespace overlap::drivers

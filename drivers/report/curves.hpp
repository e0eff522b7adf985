#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {

/// The run, and the values of its scanned keys but the one on the axis.
std::string series_name(const std::vector<Run>& runs, const Run& run, const Json& row,
                        const std::string& on_axis);
double sites_in(const Json& lattice);
/// The median of some values, with their range as its spread.
Plot::Point median_point(double x, const std::vector<double>& values, bool misses_tolerance);

/// Adds a mean of a summary with its error, unless it is null.
void add_estimate(Plot& plot, const std::string& series, double x, const Json& estimate);

/// Gathers the timings and configurations of each place into one point: their median and range.
class PlotAgainst {
 public:
  /// `key` is the column on the x axis. The runs must outlive this.
  PlotAgainst(const std::vector<Run>& runs, std::string key, const std::string& title,
              const std::string& y_label);
  PlotAgainst(const std::vector<Run>&&, std::string, const std::string&,
              const std::string&) = delete;

  void add(const Run& run, const Json& row, const Json& values, double factor = 1);
  Plot finish();
  Plot& plot() { return plot_; }

 private:
  struct Sample {
    std::string series;
    Json x;
    double y;
    bool misses_tolerance;
  };

  const std::vector<Run>& runs_;
  std::string key_;
  std::vector<Sample> samples_;
  Plot plot_;
};

}  // namespace overlap::drivers

#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/draw/plot.hpp>
#include <overlap/drivers/report/pairs.hpp>

// From rows to the curves of a plot.
namespace overlap::drivers {

/// Of a row's times or memory. Its colour is the method, and all other scanned keys but the one on
/// the axis make the panel. If the method is not scanned, those take the colour.
Curve cost_curve(const std::vector<Run>& runs, const Run& run, const Json& row,
                 const std::string& on_axis);
/// Of a physical quantity. The colour is `name`, such as a mass, or else the run and its scanned
/// keys.
Curve physics_curve(const std::vector<Run>& runs, const Run& run, const Json& row,
                    const std::string& name = "");

/// The median of some values, with their range as its spread.
Plot::Point median_point(double x, const std::vector<double>& values);
/// The same without the lowest and the highest fifth, as a few timings are always far off.
Plot::Point trimmed_point(double x, std::vector<double> values);
/// Adds a mean of a summary with its error, unless it is null.
void add_estimate(Plot& plot, const Curve& curve, double x, const Json& estimate);
/// Makes one trimmed point of those with the same x. Disturbed ones count only if
/// there is no other.
Plot pooled(Plot plot);
/// Leaves each curve some hundred points, each with the range of those that it stands for.
Plot thinned(Plot plot);

}  // namespace overlap::drivers

#pragma once

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/operators/quarks/sign_demand.hpp>
#include <overlap/solvers/sign/detail/deflation_choice.hpp>

// What a row is likely to cost, before there is a field. Sweeps are those of single precision, of
// which one in double precision takes two.
namespace overlap::drivers {

/// What is expected of H.
struct KernelOutlook {
  detail::ConditionWithout condition;
  int best_block = 1;
  /// If set, it makes the very choice of modes that a run would.
  std::function<int(const SignSettings&)> choose_deflation{};
  /// The mean number of modes in the gap of a field.
  double lone_modes = 0;

  /// For the worst of so many fields.
  KernelOutlook among(double fields) const;
};

struct Forecast {
  /// Once for each row, and for each of its timings.
  double set_up_sweeps = 0, sweeps = 0;
  /// For each timing. The second kind is followed by a measurement.
  double flow_steps = 0, measured_flow_steps = 0, other_seconds = 0;
  /// The most spinors that it holds at once, or 0 for those that it needs; and those that
  /// output.vector takes.
  double vectors = 0, spinors_written = 0;
};

struct SignForecast {
  int deflated;
  double set_up_sweeps, sweeps;  ///< the latter for one source
  double dense_seconds;
  /// Of the set-up; of one source with its result; and of the modes.
  double set_up_vectors, work_vectors, mode_vectors;

  /// For work that applies so many, and holds these vectors beside the plan.
  Forecast with(double sign_functions, double vectors) const;
};
SignForecast forecast_sign(const Settings& settings, const FieldShape& shape,
                           const KernelOutlook& outlook, const SignDemand& demand);

/// The spinors that so many bytes on each rank hold.
double vectors_in(double bytes, const FieldShape& shape);

}  // namespace overlap::drivers

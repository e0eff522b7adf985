#include <overlap/drivers/tasks/sea_forecast.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/operators/dynamics/detail/crossing_search.hpp>

namespace overlap::drivers {
namespace {

/// A force's shifted solutions in sign functions, and a heat bath in solves; from a profile at 8^4.
constexpr double signs_of_a_force = 2, solves_of_a_heat_bath = 4;

/// The dense algebra of the set-ups on one field, which is all that counts on a tiny lattice.
constexpr double seconds_of_a_point = 0.008;
/// Two for each of about twelve poles.
constexpr double vectors_of_a_force = 28;

}  // namespace

Forecast forecast_trajectory(const GaugeSettings& gauge, const FieldShape& shape,
                             const KernelOutlook& outlook) {
  const HmcSettings settings = hmc_settings(gauge, shape.dimensions());
  const Hmc hmc(settings, shape.dimensions());
  SolverSettings solver;
  solver.tolerance = settings.trajectory.tolerances.force;
  solver.memory = settings.quarks.memory;
  const bool is_fixed = settings.sea.fixes_topology;
  double signs = is_fixed ? 2.0 * settings.trajectory.gauge_steps : 0;
  double lightest = 1;
  for (const double flavour : settings.sea.masses) {
    lightest = std::min(lightest, flavour);
    for (const double mass : hmc.split_masses(flavour))
      signs += mass < 1 ? solver_workload(solver, {mass}) + signs_of_a_force : 0;
  }
  const SignDemand demand = demand_of_solves(solver, {lightest}, 1);
  Settings of_sign;
  of_sign.sign = settings.quarks.sign;
  of_sign.sign.tolerance = demand.tolerance;
  const SignForecast sign = forecast_sign(of_sign, shape, outlook, demand);
  const double of_crossings =
      is_fixed || shape.dimensions() == 3
          ? 0
          : detail::expected_search_sweeps(outlook.condition, detail::watched_modes);
  const double forces =
      std::ceil(hmc.first_steps(shape.rows())) * (settings.trajectory.order == 2 ? 2 : 3) + 2;
  Forecast forecast = sign.with((forces + solves_of_a_heat_bath) * signs, vectors_of_a_force);
  forecast.sweeps += forces * (sign.set_up_sweeps + of_crossings);
  forecast.other_seconds = forces * seconds_of_a_point;
  forecast.vectors = std::min(forecast.vectors, vectors_in(settings.quarks.memory, shape));
  return forecast;
}

double trajectory_entries(const GaugeSettings& gauge, const FieldShape& shape, double vectors) {
  if (!gauge.sea) return 0;
  const OperatorSettings& wilson = gauge.sea->wilson;
  const int matrix = shape.colours * shape.colours;
  const int links = shape.links().entries();
  const int whole = shape.dimensions() * matrix;
  const double of_kernel = 2.5 * links + 1.5 * wilson.clover_entries(shape.links());
  // The momenta, the links at the start and now, H, and the modes and pseudofermions.
  const double kept =
      whole + 2 * links + of_kernel +
      (detail::watched_modes + static_cast<double>(gauge.sea->quarks.masses.size())) *
          shape.entries();
  const double of_gradient = whole + wilson.smearing.steps * links +
                             (wilson.smearing.steps == 0      ? 0
                              : wilson.smearing.type == "hex" ? 37
                                                              : 5) *
                                 matrix;
  const double least = least_low_mode_work_vectors(detail::watched_modes) + 6;
  // A search has the momenta and H at both ends of a step, and the last force.
  const double of_solvers = 2 * whole + of_kernel + std::max(vectors, least) * shape.entries();
  return kept + std::max(of_gradient, of_solvers);
}

}  // namespace overlap::drivers

#include <overlap/drivers/tasks/propagator_columns.hpp>

namespace overlap::drivers {

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator) {
  const PropagatorReport& report = propagator.report;
  Json row(
      Json{{"masses", wanted.masses},
           {"pion", propagator.pion},
           {"pion_error", propagator.pion_error},
           {"condensate", propagator.condensate},
           {"condensate_error", propagator.condensate_error},
           {"residual", report.residual},
           {"iterations", report.iterations},
           {"fallbacks", report.fallbacks},
           {"solves_preconditioned", report.preconditioned},
           {"solves_shared", report.together},
           {"overlap_deflated", report.deflated},
           {"coarse_vectors", report.coarse_vectors},
           {"critical_kappa", report.critical_kappa > 0 ? Json(report.critical_kappa) : Json()},
           {"tightest_sign_tolerance", report.sign_tolerance}});
  for (int meson = 0; wanted.mesons && meson < meson_count; ++meson)
    row[meson_names[meson]] = propagator.mesons[meson];
  if (wanted.mesons) row["meson_error"] = propagator.meson_error;
  if (wanted.nucleon)
    row.update(Json{{"nucleon", propagator.nucleon}, {"nucleon_error", propagator.nucleon_error}});
  return row;
}

}  // namespace overlap::drivers

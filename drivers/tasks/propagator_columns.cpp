#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/vertex_results.hpp>

namespace overlap::drivers {

namespace {

Json first_entries(const Coordinates& x, int count) {
  return std::vector<int>(x.begin(), x.begin() + count);
}

Json two_point_column(const std::vector<TwoPoint>& correlators, const Numbers& masses,
                      int dimensions) {
  Json column = Json::array();
  for (const TwoPoint& correlator : correlators) {
    Json entry =
        correlator.gammas.sink.empty()
            ? Json{{"masses", Numbers(3, masses[correlator.masses[0]])}}
            : Json{{"sink", correlator.gammas.sink},
                   {"source", correlator.gammas.source},
                   {"masses", {masses[correlator.masses[0]], masses[correlator.masses[1]]}}};
    entry["momentum"] = first_entries(correlator.momentum, dimensions - 1);
    entry["sink_smearing"] = sink_names[static_cast<int>(correlator.sink)];
    for (const Complex& value : correlator.values) {
      entry["re"].push_back(value.real());
      entry["im"].push_back(value.imag());
    }
    entry["error"] = correlator.errors;
    column.push_back(entry);
  }
  return column;
}

void add_valence_columns(Json& row, const PropagatorSettings& wanted, const Propagator& propagator,
                         int dimensions) {
  for (std::size_t k = 0; wanted.sources > 1 && k < propagator.source_sites.size(); ++k)
    row["source_sites"].push_back(first_entries(propagator.source_sites[k], dimensions));
  if (!wanted.two_point.gammas.empty()) {
    row["two_point"] = two_point_column(propagator.two_point, wanted.masses, dimensions);
    if (wanted.nucleon)
      row["nucleon_two_point"] =
          two_point_column(propagator.nucleon_two_point, wanted.masses, dimensions);
  }
  for (std::size_t m = 0; m < propagator.vertices.size(); ++m)
    row["vertices"].push_back(vertex_entry(propagator.vertices[m], wanted.masses[m], dimensions));
  if (wanted.needs_columns())
    row["contraction_seconds"] = ranks::max(propagator.contraction_seconds);
  if (wanted.low_mode_average > 0) {
    row.update(Json{{"modes_averaged", propagator.modes_averaged},
                    {"low_mode_seconds", ranks::max(propagator.low_mode_seconds)}});
  }
}

}  // namespace

io::Shape axes_of_solutions(const PropagatorSettings& wanted, const SpinorSpace& spinors) {
  const auto columns = static_cast<std::uint64_t>(wanted.columns_of_source(spinors.entries()));
  const auto spins = static_cast<std::uint64_t>(spinors.lattice().spins());
  io::Shape axes{wanted.masses.size()};
  if (wanted.sources > 1) axes.push_back(wanted.sources);
  if (columns != spins * spinors.colours()) {
    axes.push_back(columns);
  } else {
    axes.insert(axes.end(), {spins, columns / spins});
  }
  return axes;
}

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator,
                        int dimensions) {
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
  add_valence_columns(row, wanted, propagator, dimensions);
  return row;
}

}  // namespace overlap::drivers

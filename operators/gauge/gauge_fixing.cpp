#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/gauge/detail/gauge_transformation.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap {
namespace {

/// Of the form that is best for a Laplacian (D. Young, Trans. Amer. Math. Soc. 76, 92).
double over_relaxation_for(const GaugeField& gauge, int directions) {
  const Coordinates& extents = gauge.lattice().global();
  const double stiffness =
      gauge.colours() == 1 ? tuning::stiffness_of_u1 : tuning::stiffness_of_su_n;
  return std::max(
      1.0, 2 / (1 + stiffness / *std::max_element(extents.begin(), extents.begin() + directions)));
}

}  // namespace

FixedGauge fix_gauge(const GaugeField& gauge, const GaugeFixingSettings& settings) {
  if (!(settings.tolerance >= tightest_gauge_tolerance)) {
    throw InputError(fmt::format("the tolerance of gauge fixing must be {:g} or more; it is {}",
                                 tightest_gauge_tolerance, settings.tolerance));
  }
  std::optional<detail::GaugeTransformation> g(std::in_place, gauge, settings.type);
  const double omega = over_relaxation_for(gauge, g->directions());
  // The transformed links are rounded once more.
  const double goal = 0.9 * settings.tolerance;
  int iterations = 0;
  double seen = 0;
  while (seen > goal || g->divergence() > goal) {
    if (iterations++ >= settings.max_iterations) {
      throw AccuracyError(fmt::format(
          "gauge fixing stopped at a divergence of {:.1e} after {} iterations, above the tolerance "
          "of {:.1e}; raise that or max_iterations",
          g->divergence(), iterations - 1, settings.tolerance));
    }
    seen = g->relax(omega);
    report_progress("gauge fixing", iterations);
  }
  const GaugeField fixed = g->transformed_links();
  g.reset();
  return {fixed, gauge_quality(fixed, settings.type), iterations};
}

int gauge_fixing_entries(const LinkShape& links) {
  constexpr int of_tables = 2;
  return links.entries() + std::max(1, links.colours - 1) * links.colours + of_tables;
}

GaugeQuality gauge_quality(const GaugeField& gauge, GaugeCondition type) {
  const detail::GaugeTransformation identity(gauge, type);
  return {identity.functional(), identity.divergence()};
}

}  // namespace overlap

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/detail/action_staples.hpp>
#include <overlap/operators/gauge/gauge_action.hpp>

namespace overlap {

void check_gauge_action(GaugeAction action, int dimensions) {
  if (action == GaugeAction::wilson || dimensions == 4) return;
  throw InputError(std::string("the action ") + gauge_action_names[static_cast<int>(action)] +
                   " needs 4 dimensions, and this lattice has " + std::to_string(dimensions));
}

Rectangles mean_rectangles(const GaugeField& gauge) {
  const int time = gauge.lattice().dimensions() - 1;
  const detail::PaddedBlock block(gauge.layout());
  detail::PaddedLinks links(block, gauge.stored_as(GaugeField::Storage::full));
  detail::PaddedLinks sums =
      detail::whole_matrices(block, "overlap::rectangles", time + 1, gauge.colours());
  detail::ActionStaples staples(links.fetch_ghosts(), 0, 1);
  // Each plane has two rectangles a site, which each of their six links counts.
  const auto mean_of = [&](int first_nu, int last_nu) {
    set_zero(sums.values());
    int planes = 0;
    for (int nu = first_nu; nu <= last_nu; ++nu) {
      for (int mu = 0; mu < nu; ++mu, ++planes) staples.add_plane(sums, 1, 1, mu, nu);
    }
    const double loops =
        12.0 * planes * gauge.colours() * static_cast<double>(gauge.lattice().volume());
    return planes > 0 ? real_dot(sums.values(), links.values()) / loops : 0;
  };
  return {mean_of(time, time), mean_of(1, time - 1)};
}

double gauge_action(const GaugeField& gauge, double beta, GaugeAction action) {
  const int d = gauge.lattice().dimensions();
  check_gauge_action(action, d);
  const double c1 = rectangle_weight(action);
  double of_site = (1 - 8 * c1) * d * (d - 1) / 2 * (1 - plaquette(gauge));
  if (c1 != 0) {
    const Rectangles means = mean_rectangles(gauge);
    of_site += c1 * (d - 1) * (2 * (1 - means.in_time) + (d - 2) * (1 - means.in_space));
  }
  return beta * static_cast<double>(gauge.lattice().volume()) * of_site;
}

}  // namespace overlap

#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/dynamics/integrator.hpp>

namespace overlap {
namespace {

constexpr double omelyan_lambda = 0.1931833275037836;
/// A trajectory that bounces more often within one step is caught in a corner.
constexpr int most_crossings_in_a_step = 100;

double weight_on(const SeaField& field) { return detail::kinetic_weight(field.links().colours()); }

Field copy_of_field(const Field& x) {
  Field own("overlap::dynamics::momenta", x.space());
  copy(own, x);
  return own;
}

std::shared_ptr<SeaField> drifted(const SeaField& field, const Field& momenta, double time) {
  const GaugeField links = field.links().stored_as(field.links().storage());
  const int n = links.colours();
  detail::drift_links({field.block(), links},
                      {field.block(), momenta, links.lattice().dimensions(), n, n}, time);
  return field.with_links(links);
}

/// With the zero mode deflated, sign(H) is the limit from the side that its tiny value tells. The
/// modes count as exact, since their errors only move the crossing by as much as its search does.
KernelSpectrum spectrum_before_crossing(const Modes& modes, double norm_of_h) {
  require_regular(std::abs(modes.values[1]), norm_of_h);
  return {{std::abs(modes.values[0]), norm_of_h},
          detail::with_margins({std::abs(modes.values.back()), norm_of_h}),
          first_modes(modes, modes.size() - 1, 0)};
}

}  // namespace

double PhasePoint::kinetic_energy() const { return weight_on(*field) * norm2(momenta); }

Integrator::Integrator(std::vector<IntegratorLevel> levels, int order, bool meets_crossings)
    : levels_(std::move(levels)), order_(order), meets_crossings_(meets_crossings) {
  const auto has_steps = [](const IntegratorLevel& level) { return level.steps > 0; };
  if ((order != 2 && order != 4) || levels_.empty() ||
      !std::all_of(levels_.begin(), levels_.end(), has_steps))
    throw InputError("an integrator needs the order 2 or 4, and steps on each level");
}

Integrator::Stages Integrator::stages_of(std::size_t level, double time) const {
  const double step = time / levels_[level].steps;
  const double outer = step * (order_ == 2 ? omelyan_lambda : 1.0 / 6);
  Stages stages;
  for (int i = 0; i < levels_[level].steps; ++i) {
    stages.push_back({i == 0 ? outer : 2 * outer, 0, step / 2});
    stages.push_back({step - 2 * outer, order_ == 2 ? 0 : step * step / 24, step / 2});
  }
  stages.push_back({outer, 0, 0});
  return stages;
}

/// The rate at which it changes the momenta.
Field Integrator::force_of(std::size_t level, SeaField& field) const {
  Gradient gradient(field);
  for (Action* action : levels_[level].actions) action->add_force(field, gradient);
  Field force = gradient.force();
  scale(force, -0.5 / weight_on(field));
  return force;
}

void Integrator::kick(std::size_t level, PhasePoint& point, const Stage& stage) {
  if (stage.kick == 0) return;
  auto& [place, force] = last_forces_[level];
  if (place.lock() != point.field) {
    force = {};
    force = force_of(level, *point.field);
    place = point.field;
  }
  // Only the last kick is followed by more work on this field.
  if (stage.drift > 0) point.field->drop_plan();
  const Field used =
      stage.shift == 0 ? force : force_of(level, *drifted(*point.field, force, stage.shift));
  // A search for crossings also tries kicks that the trajectory never makes.
  if (level + 1 < levels_.size() || !meets_crossings_) {
    const Lattice& lattice = point.field->links().lattice();
    const double links = static_cast<double>(lattice.volume()) * lattice.dimensions();
    const double square = stage.kick * stage.kick * norm2(used);
    if (square * stage.kick * stage.kick > links * point.field->links().colours())
      throw RunawayError(weight_on(*point.field) * square);
  }
  axpby(point.momenta, stage.kick, used, 1);
}

void Integrator::evolve(std::size_t level, PhasePoint& point, double time) {
  const Stages stages = stages_of(level, time);
  if (level + 1 == levels_.size()) {
    if (meets_crossings_) return evolve_across_crossings(point, stages);
    point = replay(point, stages, HUGE_VAL);
    return;
  }
  for (const Stage& stage : stages) {
    kick(level, point, stage);
    if (stage.drift > 0) evolve(level + 1, point, stage.drift);
  }
}

PhasePoint Integrator::replay(PhasePoint point, const Stages& stages, double until) {
  point.momenta = copy_of_field(point.momenta);
  double time = 0;
  for (const Stage& stage : stages) {
    if (time >= until) break;
    kick(levels_.size() - 1, point, stage);
    if (stage.drift > 0)
      point.field = drifted(*point.field, point.momenta, std::min(stage.drift, until - time));
    time += stage.drift;
  }
  return point;
}

void Integrator::evolve_across_crossings(PhasePoint& point, Stages stages) {
  for (int met = 0; met < most_crossings_in_a_step; ++met) {
    detail::Probe start = probe_ ? std::move(*probe_) : detail::probe_at(0, point.field);
    start.time = 0;
    const PhasePoint end = replay(point, stages, HUGE_VAL);
    detail::SearchedPath path;
    for (const Stage& stage : stages)
      path.kinks.push_back((path.kinks.empty() ? 0 : path.kinks.back()) + stage.drift);
    path.field_at = [&](double time) {
      return time < path.kinks.back() ? replay(point, stages, time).field : end.field;
    };
    detail::Stop stop = detail::next_stop(path, std::move(start));
    if (!stop.is_crossing) {
      point = end;
      probe_ = std::move(stop.probe);
      return;
    }
    const double time = std::max(stop.probe.time, 1e-300);
    point = {stop.probe.field, replay(point, stages, time).momenta};
    meet(point, stop.probe.modes);
    probe_ = std::move(stop.probe);
    const auto stage = std::lower_bound(path.kinks.begin(), path.kinks.end(), time);
    stages.erase(stages.begin(), stages.begin() + (stage - path.kinks.begin()));
    stages.front() = {0, 0, *stage - time};
  }
  throw AccuracyError("an eigenvalue of H keeps returning to zero within one step");
}

/// Leaves the first mode with the sign that it goes on with.
void Integrator::meet(PhasePoint& point, Modes& modes) {
  SeaField& field = *point.field;
  const Crossing crossing{modes.vectors[0], modes.values[0] < 0 ? 1 : -1, field.quarks(),
                          spectrum_before_crossing(modes, field.quarks().kernel_norm())};

  std::vector<Jump> jumps;
  double size = 0;
  for (const IntegratorLevel& level : levels_) {
    for (Action* action : level.actions) size += jumps.emplace_back(action->jump_at(crossing)).size;
  }
  field.drop_plan();
  Gradient gradient(field);
  gradient.add_kernel_term(1, crossing.mode);
  const Field normal = gradient.force();
  scale(normal, 1 / norm(normal));
  const double speed = real_dot(point.momenta, normal);
  const double left = speed * speed - size / weight_on(field);
  axpby(point.momenta, (left > 0 ? std::copysign(std::sqrt(left), speed) : -speed) - speed, normal,
        1);
  if (!(left > 0)) {
    ++counts_.reflections;
    return;
  }
  for (const Jump& jump : jumps) jump.cross();
  modes.values[0] *= -1;
  ++counts_.crossings;
  counts_.change_of_index -= crossing.sign;
}

CrossingCounts Integrator::run(PhasePoint& point, double time) {
  counts_ = {};
  probe_.reset();
  last_forces_.assign(levels_.size(), {});
  point.momenta = copy_of_field(point.momenta);
  evolve(0, point, time);
  probe_.reset();
  last_forces_.clear();
  return counts_;
}

}  // namespace overlap

#include <algorithm>
#include <cmath>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/operators/dynamics/hmc.hpp>
#include <overlap/operators/dynamics/overlap_quark.hpp>
#include <overlap/operators/dynamics/simple_actions.hpp>
#include <overlap/operators/gauge/detail/smearing_gradient.hpp>

namespace overlap {
namespace {

/// Neighbouring masses of an automatic splitting are at most so far apart.
constexpr double widest_mass_ratio = 6;
/// The mean of exp(-|delta H|) at an acceptance of about 85%.
constexpr double aim_of_tuning = 0.75;
constexpr double most_steps_for_unit_length = 1000;
/// A chain finds the range of H millions of times, and could not leave a field on which that fails.
constexpr double chance_of_wrong_range = 1e-6 * chance_of_a_miss;

/// What a trajectory draws numbers for. Each action has one from the last on.
enum Draw : std::uint8_t {
  draw_of_momenta,
  draw_of_acceptance,
  draw_of_chirality,
  draw_of_actions
};

double uniform_from(std::uint64_t seed, int draw) {
  return static_cast<double>(seed_with_key(seed, draw) >> 11U) * 0x1p-53;
}

/// In three dimensions the spectrum of H is symmetric, and its pairs miss each other at zero.
bool has_index(const GaugeField& links) { return links.lattice().dimensions() != 3; }

int index_in(Quarks& quarks) { return quarks.low_modes(1, 1e-6).index; }

GaugeField in_random_gauge(const GaugeField& gauge, std::uint64_t seed) {
  const detail::PaddedBlock block(gauge.layout());
  const int d = gauge.lattice().dimensions();
  detail::PaddedLinks work =
      detail::whole_matrices(block, "overlap::dynamics::momenta", d, gauge.colours());
  detail::PaddedLinks random(block, gauge.stored_as(gauge.storage()));
  detail::draw_momenta(work, seed);
  detail::drift_links(random, work, 1);
  const detail::LinkRef g = detail::LinkRef{&random, 0}.with_ghosts();
  const GaugeField result = gauge.stored_as(GaugeField::Storage::full);
  detail::PaddedLinks links(block, result);
  for (int mu = 0; mu < d; ++mu) {
    detail::add_link_product({&work, mu}, 0, 1, {g}, {{&links, mu}});
    detail::add_link_product({&links, mu}, 0, 1, {{&work, mu}}, {g, true, mu});
  }
  return result.stored_as(gauge.storage());
}

void refuse_hmc_if(bool is_wrong, const char* message) {
  if (is_wrong) throw InputError(message);
}

}  // namespace

Hmc::Hmc(HmcSettings settings, int dimensions) : settings_(std::move(settings)) {
  const TrajectorySettings& trajectory = settings_.trajectory;
  const auto are_masses = [](const std::vector<double>& masses) {
    return std::all_of(masses.begin(), masses.end(), [](double m) { return m > 0 && m <= 1; });
  };
  refuse_hmc_if(!(settings_.beta >= 0 && settings_.beta <= 1e9), "beta must be from 0 to 1e9");
  refuse_hmc_if(!are_masses(settings_.sea.masses) ||
                    !are_masses(settings_.sea.hasenbusch.value_or(std::vector<double>())),
                "the masses of sea quarks must be above 0 and at most 1");
  refuse_hmc_if(!(settings_.sea.mu > 0 && settings_.sea.mu <= 1e3),
                "mu must be above 0 and at most 1000");
  refuse_hmc_if(
      !(trajectory.length > 0 && trajectory.length <= 1e3) || trajectory.steps < 0 ||
          trajectory.gauge_steps < 1 || (trajectory.order != 2 && trajectory.order != 4),
      "a trajectory needs a length above 0 and at most 1000, steps, and the order 2 or 4");
  check_gauge_action(settings_.action, dimensions);
  check_smearing(settings_.quarks.smearing, dimensions);
  detail::require_differentiable(settings_.quarks.smearing);
  settings_.quarks.store.clear();
  double& chance = settings_.quarks.sign.chance_of_wrong_range;
  chance = std::min(chance, chance_of_wrong_range);
}

int Hmc::index_of(const GaugeField& links) const {
  Quarks quarks(links, settings_.quarks);
  return has_index(links) ? index_in(quarks) : 0;
}

double Hmc::first_steps(double rows) const {
  const TrajectorySettings& trajectory = settings_.trajectory;
  // At a fixed acceptance, the steps grow with the fourth root of the volume.
  return trajectory.steps > 0 ? trajectory.steps
                              : std::max(1.0, 0.7 * trajectory.length * std::pow(rows, 0.25));
}

ChainState Hmc::start(const GaugeField& links) const {
  return {0, first_steps(static_cast<double>(links.lattice().volume()) * links.spinors().entries()),
          index_of(links)};
}

std::vector<double> Hmc::split_masses(double mass) const {
  std::vector<double> masses{mass};
  if (settings_.sea.hasenbusch) {
    masses.insert(masses.end(), settings_.sea.hasenbusch->begin(), settings_.sea.hasenbusch->end());
  } else {
    const double parts = std::ceil(std::log(mass) / -std::log(widest_mass_ratio));
    for (int part = 1; part < parts; ++part) masses.push_back(std::pow(mass, 1 - part / parts));
  }
  masses.push_back(1);
  std::sort(masses.begin(), masses.end());
  masses.erase(std::unique(masses.begin(), masses.end()), masses.end());
  return {std::find(masses.begin(), masses.end(), mass), masses.end()};
}

Hmc::Dynamics Hmc::begin(const GaugeField& links, int index, int steps, std::uint64_t seed) const {
  const auto block = std::make_shared<const detail::PaddedBlock>(links.layout());
  const detail::PaddedLinks momenta = detail::whole_matrices(
      *block, "overlap::dynamics::momenta", links.lattice().dimensions(), links.colours());
  detail::draw_momenta(momenta, seed_with_key(seed, draw_of_momenta));
  Dynamics dynamics{
      {}, {std::make_shared<SeaField>(links, block, settings_.quarks), momenta.values()}, {}};

  const SeaSettings& sea = settings_.sea;
  const ActionTolerances& tolerances = settings_.trajectory.tolerances;
  IntegratorLevel outer{{}, steps};
  IntegratorLevel inner{{}, settings_.trajectory.gauge_steps};
  const auto add = [&](IntegratorLevel& level, std::unique_ptr<Action> action) {
    level.actions.push_back(dynamics.actions.emplace_back(std::move(action)).get());
  };
  // The chirality without zero modes is the cheaper, but a choice by an index that can change would
  // break detailed balance.
  const bool avoids_zero_modes = sea.fixes_topology && index != 0;
  int chirality =
      (avoids_zero_modes ? index < 0 : uniform_from(seed, draw_of_chirality) < 0.5) ? 1 : -1;
  for (const double mass : sea.masses) {
    const std::vector<double> masses = split_masses(mass);
    for (std::size_t k = 0; k + 1 < masses.size(); ++k)
      add(outer, std::make_unique<OverlapQuark>(masses[k], masses[k + 1], chirality, tolerances));
    if (!avoids_zero_modes) chirality = -chirality;
  }
  add(inner, std::make_unique<GaugeTerm>(settings_.beta, settings_.action));
  // Its barrier is steep, and its force costs one solve with H alone.
  if (sea.fixes_topology) add(inner, std::make_unique<TopologyTerm>(sea.mu, tolerances));
  dynamics.first_energy = dynamics.point.kinetic_energy();
  int draw = draw_of_actions;
  for (const std::unique_ptr<Action>& action : dynamics.actions)
    dynamics.first_energy += action->refresh(*dynamics.point.field, seed_with_key(seed, draw++));
  dynamics.integrator.emplace(std::vector{outer, inner}, settings_.trajectory.order,
                              !sea.fixes_topology && has_index(links));
  return dynamics;
}

double Hmc::Dynamics::energy() const {
  double sum = point.kinetic_energy();
  for (const std::unique_ptr<Action>& action : actions) sum += action->value(*point.field);
  return sum;
}

TrajectoryReport Hmc::advance(GaugeField& links, ChainState& state, std::uint64_t seed,
                              bool tunes) const {
  const TrajectorySettings& trajectory = settings_.trajectory;
  const std::uint64_t own_seed = seed_with_key(seed, state.trajectories++);
  TrajectoryReport report;
  report.steps = state.whole_steps();
  std::shared_ptr<const long> applications;
  try {
    Dynamics dynamics = begin(links, state.index, report.steps, own_seed);
    applications = dynamics.point.field->applications();
    report.counts = dynamics.integrator.value().run(dynamics.point, trajectory.length);
    report.delta_h = dynamics.energy() - dynamics.first_energy;
    if (!std::isfinite(report.delta_h)) throw AccuracyError("the energy is not finite");
    bool is_accepted = uniform_from(own_seed, draw_of_acceptance) < std::exp(-report.delta_h);
    if (is_accepted && settings_.sea.fixes_topology && has_index(links)) {
      // A step can leap over the barrier, and the weight beyond it is zero.
      report.counts.crossings = std::abs(index_in(dynamics.point.field->quarks()) - state.index);
      is_accepted = report.counts.crossings == 0;
    }
    report.is_accepted = is_accepted;
    if (report.is_accepted) {
      links = dynamics.point.field->links();
      state.index += report.counts.change_of_index;
    }
  } catch (const RunawayError& error) {
    report.delta_h = error.energy;
  } catch (const AccuracyError& error) {
    report.delta_h = NAN;
    report.failure = error.what();
  }
  // A chain whose seed comes from its links would else repeat a rejection for ever.
  if (!report.is_accepted && state.trajectories == 1) links = in_random_gauge(links, own_seed);
  report.h_applications = applications ? *applications : 0;
  if (tunes && trajectory.steps == 0) {
    // The changes die away, so that the last ones average over many trajectories.
    const double quality = report.failure.empty() ? std::exp(-std::abs(report.delta_h)) : 0;
    const double gain = 0.6 / std::sqrt(1 + static_cast<double>(state.trajectories) / 4);
    state.steps = std::clamp(state.steps * std::exp(gain * (aim_of_tuning - quality)), 1.0,
                             std::max(1.0, most_steps_for_unit_length * trajectory.length));
  }
  return report;
}

}  // namespace overlap

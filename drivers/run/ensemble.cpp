#include <algorithm>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/run/ensemble.hpp>
#include <overlap/drivers/tasks/meter.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>

namespace overlap::drivers {
namespace {

/// Gives each chain, and each hot field that is not updated, numbers of its own.
std::uint64_t seed_for(std::uint64_t seed, int index) {
  return seed + 0x9E3779B97F4A7C15ULL * index;
}

GaugeField fresh_field(const GaugeSettings& settings, int index) {
  GaugeField field(Lattice(settings.options.expected.extents, settings.options.blocks),
                   settings.options.expected.colours);
  if (settings.hot) hot_start(field, seed_for(settings.seed, index));
  return field;
}

/// The updates keep the links in the group, so they need no last rows.
GaugeField ready_for_updates(const GaugeField& field) {
  return field.storage() == GaugeField::Storage::compact
             ? field
             : field.stored_as(GaugeField::Storage::compact);
}

long sweeps_before(const GaugeSettings& settings, int index) {
  return settings.sweeps +
         static_cast<long>(settings.separation) * (index % settings.configurations);
}

}  // namespace

void Ensemble::start_chain(int chain) {
  field_.reset();
  sea_.reset();
  chain_ = -1;
  chain_seed_ = seed_for(settings_.seed, chain);
  if (settings_.files.empty()) {
    field_ = fresh_field(settings_, 0);
  } else {
    const io::GaugeFile file = io::read_gauge(settings_.files[chain], settings_.options);
    if (!file.in_group)
      throw InputError(settings_.files[chain] +
                       ": has links that are zero or outside the group, so it cannot be updated");
    field_ = ready_for_updates(file.field);
    warnings_ = file.warnings;
    start_id_ = field_id(*field_);
    // A file that is named again starts another replica.
    const auto named = settings_.files.begin() + chain;
    const auto repeats = static_cast<int>(std::count(settings_.files.begin(), named, *named));
    if (settings_.streams == Streams::of_field)
      chain_seed_ = seed_to_go_on(seed_for(settings_.seed, repeats), *field_);
  }
  if (settings_.sea) {
    sea_.emplace(settings_, *field_, chain_seed_, 0, keeping_, chain);
    field_.reset();
  }
  chain_ = chain;
  sweeps_done_ = 0;
}

Configuration Ensemble::get(int index) {
  Configuration made = before_gauge_fixing(index);
  if (!settings_.fix) return made;
  const double seconds = seconds_of([&] {
    const FixedGauge fixed = fix_gauge(made.field, *settings_.fix);
    made.field = fixed.field;
    made.columns.update(Json{{"gauge_functional", fixed.quality.functional},
                             {"gauge_divergence", fixed.quality.divergence},
                             {"gauge_fixing_iterations", fixed.iterations}});
  });
  made.columns["gauge_fixing_seconds"] = seconds;
  return made;
}

Configuration Ensemble::before_gauge_fixing(int index) {
  const int chain = index / settings_.configurations;
  const std::string name = settings_.file_of(index);
  if (settings_.beta) {
    if (chain != chain_) start_chain(chain);
    const long sweeps = sweeps_before(settings_, index);
    if (sea_) {
      sea_->advance_to(sweeps);
      return {sea_->links(),   plaquette(sea_->links()), name, warnings_, start_id_,
              sea_->columns(), sea_->warnings()};
    }
    heat_bath(*field_, *settings_.beta, static_cast<int>(sweeps - sweeps_done_), chain_seed_,
              sweeps_done_, settings_.action);
    sweeps_done_ = sweeps;
    return {*field_, plaquette(*field_), name, warnings_, start_id_};
  }
  if (name.empty()) {
    const GaugeField field = fresh_field(settings_, index);
    return {field, plaquette(field), name, {}};
  }
  const io::GaugeFile file = io::read_gauge(name, settings_.options);
  return {file.field, file.plaquette, name, file.warnings};
}

void Ensemble::continue_from(int index, const std::string& path, const Json& row) {
  if (!settings_.beta || settings_.fix) return;
  try {
    if (index / settings_.configurations != chain_) start_chain(index / settings_.configurations);
    const io::GaugeFile saved = io::read_gauge(path, settings_.options_for_own_links());
    // The same links give the same plaquette but for the order of the sum.
    if (std::abs(saved.plaquette - row.value("plaquette", 2.0)) > 1e-13 || !saved.in_group) return;
    if (sea_) return sea_->go_on_from(ready_for_updates(saved.field), row);
    field_ = ready_for_updates(saved.field);
    sweeps_done_ = sweeps_before(settings_, index);
  } catch (const InputError&) {
    // The chain is then made again from its start, which gives the same fields.
  }
}

}  // namespace overlap::drivers

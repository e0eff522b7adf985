#include <algorithm>
#include <cmath>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/detail/stored_links.hpp>
#include <overlap/drivers/run/stand_in.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap::drivers {
namespace {

/// The rows of H at 8^4 and at 16^4 in SU(3). The second is beyond the caches of most processors.
constexpr double rows_of_stand_in = 49152, rows_of_timed_block = tuning::rows_at_16_to_the_4;
/// The plaquette and the modes of H belong to short distances, and settle within so many.
constexpr int sweeps_of_stand_in = 24;

double sites_of(const GaugeField& field) { return static_cast<double>(field.lattice().volume()); }

/// The longest is halved until it is small enough.
std::vector<int> shrunk(FieldShape shape, double rows) {
  for (int& extent : shape.extents) extent = std::max(extent, 2);
  while (shape.rows() > rows) {
    int& longest = *std::max_element(shape.extents.begin(), shape.extents.end());
    longest = (longest + 2) / 4 * 2;
  }
  return shape.extents;
}

/// A Wilson action whose beta is steered until it gives this plaquette.
void roughen(const GaugeField& field, double wanted) {
  if (wanted > 1 - 1e-6) return;
  // The weak-coupling limit of (1 - plaquette) beta.
  const int colours = field.colours();
  double beta = std::max(1, colours * colours - 1) / (field.lattice().dimensions() * (1 - wanted));
  for (int sweep = 0; sweep < sweeps_of_stand_in; ++sweep) {
    heat_bath(field, beta, 1, 1, sweep);
    if (sweep > 2)
      beta = std::min(1e9, beta * std::pow((1 - plaquette(field)) / (1 - wanted), 0.4));
  }
}

/// The least of a few timings, as the first touches the memory and any may be disturbed.
double least_seconds(const std::function<void()>& work) {
  double least = HUGE_VAL;
  for (int timing = 0; timing < 3; ++timing) least = std::min(least, seconds_of(work));
  return least;
}

template <class Real>
double seconds_of_sweep(const WilsonOperator& h, const BasicField<Real>& two) {
  const int sweeps = static_cast<int>(std::clamp(2e6 / h.rows(), 2.0, 200.0));
  const std::array columns{two[0], two[1]};
  const auto run = [&] {
    for (int i = 0; i < sweeps; ++i)
      h.sweep(
          sweep_into(columns[i % 2]).h_times(columns[1 - i % 2], 1).plus_old(-1).returning_norm2());
  };
  return least_seconds(run) / sweeps;
}

}  // namespace

StandIn::StandIn(const GaugeSettings& gauge, const std::string& file, FieldShape shape)
    : shape_(std::move(shape)),
      field_(GaugeField(Lattice(shrunk(shape_, rows_of_stand_in)), shape_.colours)) {
  const bool updates = gauge.beta && gauge.sweeps + gauge.configurations > 1;
  if (file.empty() && gauge.hot) hot_start(*field_, gauge.seed);
  if (updates) {
    // A small lattice gets the ensemble's own first field, if that takes about a second.
    const bool is_own_field = file.empty() && field_->lattice().extents() == shape_.extents;
    const int most = is_own_field ? static_cast<int>(100 * rows_of_stand_in / shape_.rows())
                                  : sweeps_of_stand_in;
    const bool ends_there = file.empty() && gauge.configurations == 1;
    const int wanted = ends_there ? gauge.sweeps : std::max(gauge.sweeps, sweeps_of_stand_in);
    heat_bath(*field_, *gauge.beta, std::min(wanted, most), gauge.seed, 0, gauge.action);
  } else if (!file.empty() && field_->lattice().extents() == shape_.extents) {
    io::ReadOptions options = gauge.options;
    options.blocks.clear();
    field_ = io::read_gauge(file, options).field.compacted();
    shape_.has_whole_links = field_->storage() == GaugeField::Storage::full;
  } else if (!file.empty()) {
    const io::GaugeHeader header = io::peek_gauge(file, gauge.options.expected).front();
    roughen(*field_,
            header.plaquette
                ? header.plaquette->value
                : detail::StoredLinks(*io::open_links(file, header), header).mean_plaquette());
    shape_.has_whole_links = header.sites.number.bytes == 4 && header.rows == header.colours &&
                             !gauge.options.reunitarise;
  }
  plaquette_ = plaquette(*field_);
  if (gauge.fix) {
    // The iterations grow with the extent.
    const auto longest = [](const std::vector<int>& extents) {
      return static_cast<double>(*std::max_element(extents.begin(), extents.end()));
    };
    speeds_.gauge_fixing = seconds_of([&] {
                             fix_gauge(*field_, {gauge.fix->type, gauge.fix->tolerance});
                           }) /
                           sites_of(*field_) * longest(shape_.extents) /
                           longest(field_->lattice().extents());
  }
  if (!gauge.beta) return;
  const GaugeField copy(field_->lattice(), shape_.colours);
  speeds_.gauge_update =
      least_seconds([&] { heat_bath(copy, *gauge.beta, 2, gauge.seed, 0, gauge.action); }) / 2 /
      sites_of(copy);
}

const StandIn::Trial& StandIn::trial(const Settings& settings, const std::vector<int>& block) {
  const bool is_mixed = settings.sign.precision == Precision::mixed;
  if (trials_.size() > 16) trials_.clear();  // each may hold an H
  const auto [entry, is_new] =
      trials_.try_emplace(settings.operator_identity + (is_mixed ? "m" : "") +
                              (settings.task->flows(settings) ? "f" : ""),
                          Trial{speeds_, {}});
  Trial& trial = entry->second;
  if (!is_new) return trial;
  const double sites = sites_of(*field_);
  if (settings.task->flows(settings)) {
    WilsonFlow flow(*field_);
    trial.speeds.flow_step = least_seconds([&] { flow.advance(0.01); }) / sites;
    trial.speeds.flow_measurement = least_seconds([&] { energy_and_charge(flow.field()); }) / sites;
  }
  const bool has_sea = settings.gauge.sea.has_value();
  if (!settings.task->uses_operator && !has_sea) return trial;
  GaugeField links = *field_;
  trial.speeds.smearing =
      seconds_of([&] {
        links = with_flux(smeared(links, settings.wilson.smearing), settings.wilson.flux);
      }) /
      sites;
  if (settings.task->makes_the_field && !has_sea) return trial;

  const WilsonParameters parameters = settings.wilson.parameters(shape_.dimensions());
  if (has_sea || !settings.task->is_a_timing || settings.uses_sign_function)
    trial.kernel = outlook_for(std::make_shared<WilsonOperator>(links, parameters));
  const WilsonOperator h(
      GaugeField(Lattice(shrunk({block, shape_.colours}, rows_of_timed_block)), shape_.colours),
      parameters);
  trial.kernel.best_block = h.best_block();
  const SinglePrecision* const single = is_mixed ? h.single_precision() : nullptr;
  trial.speeds.sweep =
      (single != nullptr ? seconds_of_sweep(h, SingleField("overlap::plan", single->space(), 2))
                         : seconds_of_sweep(h, h.spinors().make("overlap::plan", 2)) / 2) /
      sites_of(h.gauge());
  return trial;
}

KernelOutlook StandIn::outlook_for(const std::shared_ptr<const WilsonOperator>& h) const {
  SpectralSurvey survey(*h, true);
  const SpectralSample sample = survey.run_until([](const SpectralSample& now) {
    return now.steps() >= 1000 || (now.steps() >= 150 && settles_range(now, 1));
  });
  const std::vector<SpectralSample::Level> levels = sample.levels(1000);
  const double high = sample.found().high;
  const double growth = shape_.sites() / sites_of(h->gauge());
  // Below its second mode, the number of modes goes on as the power that its lowest ones show.
  const double edge = std::max(estimated_size(levels, 2), 1e-4 * high);
  const double power =
      std::clamp(std::log(estimated_size(levels, 16) / edge) / std::log(8), 0.0, 1.0);
  // A small field mostly lacks the rare lumps that put modes into the gap of a large one.
  const double rarity = 1 / std::max(1 - plaquette_, 1e-3) - 1 / (1 - tuning::plaquette_at_beta_6);
  const double lone = tuning::lone_modes * shape_.rows() / tuning::rows_at_16_to_the_4 *
                      std::exp(-tuning::rarity_of_lone_modes * std::max(0.0, rarity));
  if (growth == 1) {
    const auto as_found = [levels, high](int modes) {
      return high / std::max(estimated_size(levels, modes + 1), 1e-6 * high);
    };
    const auto choose = [h](const SignSettings& sign) {
      SpectralSurvey afresh(*h, true);
      return detail::choose_deflation(afresh, sign, h->rows(), 0);
    };
    return {as_found, 1, choose, lone};
  }
  const auto scaled = [=](int modes) {
    const double number = (modes + 1) / growth;
    double size = number < 2 ? edge * std::pow(number / 2, power) : estimated_size(levels, number);
    if (modes + 1 < lone)
      size *= std::pow((modes + 1) / lone, (1 - power) * tuning::power_of_lone_modes);
    return high / std::max(size, 1e-6 * high);
  };
  return {scaled, 1, nullptr, lone};
}

}  // namespace overlap::drivers

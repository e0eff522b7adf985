#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/tasks/bench.hpp>

namespace overlap::drivers {

void Bench::note_peak() {
  current.peak_bytes =
      std::max(current.peak_bytes, memory::peak_bytes() - set_ups_.bytes() + own_mode_bytes_);
  memory::restart_peak();
}

double Bench::in_vectors(std::size_t bytes) const {
  return static_cast<double>(bytes) / vector_bytes(wilson().space());
}

void Bench::begin() {
  current = {};
  if (current_quarks_ != nullptr) {
    current_quarks_->start_over({});
    current_quarks_->take_report();  // of a row that has failed
  }
  own_mode_bytes_ = 0;
  other_effort_ = {};
  watch_ = {};
  memory::restart_peak();
}

Quarks& Bench::quarks(const Settings& settings) {
  return quarks(settings, settings.uses_sign_function ? settings.sign.precision : Precision::full);
}

Quarks& Bench::quarks(const Settings& settings, Precision precision) {
  note_peak();
  const bool mixed = precision == Precision::mixed;
  const int dimensions = gauge_.lattice().dimensions();
  // Modes from a file must last from their check to the search.
  const bool takes_modes = settings.of_tasks.contains("spectrum.file");
  const std::string name = settings.operator_identity + settings.store + (takes_modes ? "+" : "");
  if (current_quarks_ == nullptr || name != current_name_ || mixed != is_mixed_) {
    if (current_quarks_ != nullptr) std::exchange(current_quarks_, nullptr)->release();
    QuarkSettings wanted{settings.wilson.parameters(dimensions), settings.wilson.smearing};
    wanted.flux = settings.wilson.flux;
    wanted.store = settings.store;
    wanted.keeps_modes = takes_modes;
    wanted.rereads_store = !repeats_;
    Quarks& made = quarks_.try_emplace(name, gauge_, wanted).first->second;
    memory::restart_peak();
    wilson_seconds_ = seconds_of([&] {
      const HermitianOperator& h = made.kernel();
      if (mixed) h.single_precision();
    });
    wilson_peak_ = memory::peak_bytes() - set_ups_.bytes();
    current_quarks_ = &made;
    current_name_ = name;
    is_mixed_ = mixed;
  }
  current_quarks_->start_over(settings.sign);
  current.setup_seconds = wilson_seconds_;
  current.peak_bytes = std::max(current.peak_bytes, wilson_peak_);
  memory::restart_peak();

  for (const std::string& warning : settings.wilson.warnings(dimensions))
    current.warnings.push_back(warning);
  return *current_quarks_;
}

void Bench::begin_work_space() {
  note_peak();
  baseline_ = memory::bytes_held() - set_ups_.bytes();
}

void Bench::set_up(const std::function<void()>& work) {
  const long before = wilson().applications();
  current.setup_seconds += seconds_of(work);
  current.columns["setup_h_applications"] = wilson().applications() - before;
}

SignFunction Bench::plan(const Settings& settings, const SignDemand& demand) {
  const SetUp& shared = set_ups_.get(current_name_, *current_quarks_, demand);
  current.peak_bytes =
      std::max(current.peak_bytes, memory::bytes_held() - set_ups_.bytes() + shared.bytes);
  own_mode_bytes_ = shared.spectrum.deflated.vectors.bytes();

  const long applications = wilson().applications();
  const std::size_t before = memory::bytes_held();
  std::optional<SignFunction> made;
  current.setup_seconds += shared.seconds + seconds_of([&] {
                             made = current_quarks_->make_plan(demand, shared.spectrum);
                           });
  Json& row = current.columns;
  note_range(settings, shared.spectrum.found);
  row["setup_h_applications"] = shared.applications + wilson().applications() - applications;
  row["deflated"] = made->settings().deflate;
  add_report(shared.report);
  note_report();
  row["method"] = name_of(made->settings().method);
  if (!made->reason().empty()) row["method_reason"] = made->reason();
  row["poles"] = made->poles();
  row["precision"] = made->settings().precision == Precision::mixed ? "mixed" : "double";
  row["sign_work_vectors"] = in_vectors(memory::bytes_held() - before + own_mode_bytes_) + 1;
  return *made;
}

void Bench::time(const std::function<void()>& work) {
  note_peak();
  const Meter meter(wilson());
  work();
  Effort effort = meter.read();
  effort.add(other_effort_);
  current.cpu_share = meter.cpu_share();
  current.seconds = ranks::max(effort.seconds);
  current.effort = effort;

  Json& row = current.columns;
  const std::size_t work_bytes =
      memory::peak_bytes() - set_ups_.bytes() + own_mode_bytes_ - baseline_;
  const GaugeField& links = wilson().gauge();
  const std::size_t working_set = work_bytes + links.links().bytes() / links.entries() *
                                                   (links.entries() + wilson().clover_entries());
  row["seconds_by_part"] = seconds_by_part(effort.parts, current.seconds);
  row["bytes_by_part"] = bytes_by_part(effort.parts);
  row["h_applications"] = effort.applications;
  row["work_vectors"] = in_vectors(work_bytes);
  row["work_bytes"] = work_bytes;
  row["working_set_bytes"] = working_set;
  meter.counters().add_columns(row, effort.counts);
  row["cache_level"] = detail::cache_level_for(static_cast<double>(working_set));
  row["reductions"] = effort.traffic.reductions;
  row["messages"] = effort.traffic.messages;
  row["message_bytes"] = effort.traffic.message_bytes;
}

QuarkReport Bench::note_report() {
  QuarkReport report = current_quarks_->take_report();
  add_report(report);
  return report;
}

void Bench::add_report(const QuarkReport& report) {
  current.columns["modes_reused"] = current.columns.value("modes_reused", 0) + report.modes_reused;
  current.warnings.insert(current.warnings.end(), report.warnings.begin(), report.warnings.end());
}

void Bench::note_range(const Settings& settings, Interval found) {
  const Interval shown = settings.sign.has_range() ? settings.sign.range : found;
  current.columns["lambda_min"] = shown.low;
  current.columns["lambda_max"] = shown.high;
  const Interval allowed = detail::with_margins(shown);
  if (found.low >= allowed.low && found.high <= allowed.high) return;
  current.warnings.push_back(
      fmt::format("sign.range is wrong, and so are lambda_min and lambda_max, which repeat it: |H| "
                  "runs from {:.4g} to {:.4g}. "
                  "The other results do not rest on it",
                  found.low, found.high));
}

void Bench::note_error_bound(const SignFunction& sign, double error_bound) {
  current.columns["error_bound"] = error_bound;
  current.columns["meets_tolerance"] = error_bound <= sign.settings().tolerance;
  if (error_bound <= sign.settings().tolerance || !sign.has_enough_poles()) return;
  current.warnings.push_back(
      fmt::format("with sign.stop: residual, the error bound of {:.1e} is above the tolerance of "
                  "{:.1e}; sign.stop: error keeps it",
                  error_bound, sign.settings().tolerance));
}

Measurement Bench::finish() {
  note_peak();
  if (!current.effort) current.cpu_share = watch_.cpu_share();
  return current;
}

void Bench::sample_bandwidths(Measurement& measurement, StreamBandwidths& streams) {
  if (!measurement.effort || measurement.effort->parts.of(Part::h).bytes() == 0) return;
  // The probes take the place of the plan's work space.
  current_quarks_->start_over({});
  const int block = measurement.columns.value("block", 1);
  SweepBandwidth& sweep = sweeps_[{current_name_, block}];
  measurement.sweep = &sweep;
  sweep.sample(wilson(), block, streams.round());
  streams.sample(measurement.columns.at("working_set_bytes"));
}

}  // namespace overlap::drivers

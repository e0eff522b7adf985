#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/tasks/bench.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {

void Bench::note_peak() {
  current.peak_bytes =
      std::max(current.peak_bytes, memory::peak_bytes() - set_ups_.bytes() + own_mode_bytes_);
  memory::restart_peak();
}

double Bench::in_vectors(std::size_t bytes) const {
  return static_cast<double>(bytes) /
         static_cast<double>(wilson_->space().stored() * sizeof(Complex));
}

void Bench::begin() {
  current = {};
  own_mode_bytes_ = 0;
  head_start_ = {};
  memory::restart_peak();
}

const WilsonOperator& Bench::wilson(const Settings& settings) {
  return wilson(settings, settings.uses_sign_function ? settings.sign.precision : Precision::full);
}

const WilsonOperator& Bench::wilson(const Settings& settings, Precision precision) {
  note_peak();
  const bool mixed = precision == Precision::mixed;
  const int dimensions = gauge_.lattice().dimensions();
  const WilsonParameters parameters = settings.wilson.parameters(dimensions);
  if (const std::string identity = settings.operator_identity + (mixed ? "mixed" : "");
      !wilson_ || identity != wilson_identity_) {
    wilson_.reset();
    memory::restart_peak();
    wilson_seconds_ = seconds_of([&] {
      wilson_.emplace(smeared(gauge_, settings.wilson.smearing), parameters);
      if (mixed) wilson_->single_precision();
    });
    wilson_identity_ = identity;
    wilson_peak_ = memory::peak_bytes() - set_ups_.bytes();
  }
  current.setup_seconds = wilson_seconds_;
  current.peak_bytes = std::max(current.peak_bytes, wilson_peak_);
  memory::restart_peak();

  for (const std::string& warning : settings.wilson.warnings(dimensions))
    current.warnings.push_back(warning);
  return *wilson_;
}

void Bench::begin_work_space() {
  note_peak();
  baseline_ = memory::bytes_held() - set_ups_.bytes();
}

double Bench::memory_beside(const Settings& settings, double vectors) const {
  const double bytes = vectors * static_cast<double>(wilson_->space().stored()) * sizeof(Complex);
  return std::min(settings.sign.memory, detail::available_bytes() - bytes);
}

void Bench::set_up(const std::function<void()>& work) {
  const long before = wilson_->applications();
  current.setup_seconds += seconds_of(work);
  current.columns["setup_h_applications"] = wilson_->applications() - before;
}

SignFunction Bench::plan(const Settings& settings, double workload, int sources) {
  SignSettings sign = settings.sign;
  sign.workload = workload;
  sign.sources = std::max(sources, 1);
  // Modes that nobody has asked for must leave room for the task.
  const FieldShape shape{gauge_.lattice().extents(), gauge_.colours()};
  const double of_task = settings.task->vectors(settings, shape) - 2 * sign.sources;
  sign.memory = memory_beside(
      settings, sign.chooses_deflation ? std::max(of_task, 0.0) + sign.sources - 1 : 0);
  return plan_on(settings, set_ups_.get(gauge_, *wilson_, settings, sign), sign);
}

SignFunction Bench::plan_for_source(const Settings& settings, const Field& b,
                                    std::optional<SurveyingPass>& pass) {
  SignSettings sign = settings.sign;
  sign.workload = sign.sources = 1;
  sign.memory = memory_beside(settings, 0);
  // A survey that serves several solves is the cheaper.
  if (combinations_ * timings_ > 1 || !settings.store.empty() || !suits_surveying_pass(sign))
    return plan(settings, 1);

  const Meter meter(*wilson_);
  std::vector<Effort> so_far(1);
  pass = run_surveying_pass(*wilson_, b, sign, [&] { so_far.push_back(meter.read()); });
  head_start_ = so_far.at(pass ? pass->iterations : 0);
  Effort rest = meter.read();
  rest.add(head_start_, -1);
  current.setup_seconds += ranks::max(rest.seconds);
  current.columns["setup_h_applications"] = rest.applications;
  note_peak();
  return pass ? plan_on(settings, {pass->spectrum}, sign) : plan(settings, 1);
}

SignFunction Bench::plan_on(const Settings& settings, const SetUp& shared, SignSettings sign) {
  current.peak_bytes =
      std::max(current.peak_bytes, memory::bytes_held() - set_ups_.bytes() + shared.bytes);
  own_mode_bytes_ = shared.spectrum.deflated.vectors.bytes();
  // A plan counts its modes and one result, and a block must leave room for the others.
  sign.memory = memory_beside(settings, sign.sources - 1 - in_vectors(own_mode_bytes_));

  const long applications = wilson_->applications();
  const std::size_t before = memory::bytes_held();
  std::optional<SignFunction> made;
  current.setup_seconds +=
      shared.seconds + seconds_of([&] { made.emplace(*wilson_, sign, shared.spectrum); });
  Json& row = current.columns;
  note_range(settings, shared.spectrum.found);
  row["setup_h_applications"] = row.value("setup_h_applications", 0L) + shared.applications +
                                wilson_->applications() - applications;
  row["deflated"] = made->settings().deflate;
  row["modes_reused"] = shared.modes_reused;
  row["method"] = name_of(made->settings().method);
  if (!made->reason().empty()) row["method_reason"] = made->reason();
  row["poles"] = made->poles();
  row["precision"] = made->settings().precision == Precision::mixed ? "mixed" : "double";
  row["sign_work_vectors"] = in_vectors(memory::bytes_held() - before + own_mode_bytes_) + 1;
  for (const auto& warnings : {shared.warnings, made->warnings()})
    current.warnings.insert(current.warnings.end(), warnings.begin(), warnings.end());
  return *made;
}

void Bench::time(const std::function<void()>& work) {
  note_peak();
  const Meter meter(*wilson_);
  work();
  Effort effort = meter.read();
  effort.add(head_start_);
  current.seconds = ranks::max(effort.seconds);

  Json& row = current.columns;
  const std::size_t work_bytes =
      memory::peak_bytes() - set_ups_.bytes() + own_mode_bytes_ - baseline_;
  const GaugeField& links = wilson_->gauge();
  const std::size_t working_set = work_bytes + links.links().bytes() / links.entries() *
                                                   (links.entries() + wilson_->clover_entries());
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

Store::Use Bench::with_store(const Settings& settings, const std::function<void(Store*)>& work) {
  Store* const store = set_ups_.store(gauge_, settings);
  if (store == nullptr) {
    work(nullptr);
    return {};
  }
  Store::Use use = store->run([&] { work(store); });
  current.warnings.insert(current.warnings.end(), use.warnings.begin(), use.warnings.end());
  return use;
}

OverlapHistory Bench::overlap_history(Store* store, const SignFunction& sign) const {
  // With too few poles, the modes are those of another operator.
  if (store == nullptr || !sign.has_enough_poles()) return {};
  return {[store, as_at_first = repeats_timings()](int chirality, int count) {
    return store->mode_history(overlap_kind(chirality), count, as_at_first);
  }};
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
  return current;
}

}  // namespace overlap::drivers

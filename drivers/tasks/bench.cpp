#include <algorithm>
#include <chrono>

#include <fmt/core.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/tasks/bench.hpp>
#include <overlap/drivers/tasks/counters.hpp>
#include <overlap/operators/gauge/stout.hpp>

namespace overlap::drivers {

double seconds_of(const std::function<void()>& work) {
  fence();
  ranks::max(0);  // all ranks start together
  const auto start = std::chrono::steady_clock::now();
  work();
  fence();
  return ranks::max(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

std::size_t Bench::cached_bytes() const {
  std::size_t bytes = 0;
  for (const auto& entry : set_ups_) bytes += entry.second.spectrum.deflated.vectors.bytes();
  return bytes;
}

void Bench::note_peak() {
  current.peak_bytes =
      std::max(current.peak_bytes, memory::peak_bytes() - cached_bytes() + own_mode_bytes_);
  memory::restart_peak();
}

double Bench::in_vectors(std::size_t bytes) const {
  return static_cast<double>(bytes) /
         static_cast<double>(wilson_->space().stored() * sizeof(Complex));
}

void Bench::begin() {
  current = {};
  own_mode_bytes_ = 0;
  memory::restart_peak();
}

const WilsonOperator& Bench::wilson(const Settings& settings) {
  return wilson(settings, settings.uses_sign_function ? settings.sign.precision : Precision::full);
}

const WilsonOperator& Bench::wilson(const Settings& settings, Precision precision) {
  const bool mixed = precision == Precision::mixed;
  const int dimensions = gauge_.lattice().dimensions();
  const WilsonParameters parameters = settings.wilson.parameters(dimensions);
  operator_identity_ = settings.operator_identity;
  if (const std::string identity = operator_identity_ + (mixed ? "mixed" : "");
      !wilson_ || identity != wilson_identity_) {
    wilson_.reset();
    memory::restart_peak();
    wilson_seconds_ = seconds_of([&] {
      wilson_.emplace(
          stout_smeared(gauge_, settings.wilson.smearing_steps, settings.wilson.smearing_rho),
          parameters);
      if (mixed) wilson_->single_precision();
    });
    wilson_identity_ = identity;
    wilson_peak_ = memory::peak_bytes() - cached_bytes();
  }
  current.setup_seconds = wilson_seconds_;
  current.peak_bytes = wilson_peak_;
  memory::restart_peak();

  if (!describes_one_fermion(parameters.kappa, dimensions)) {
    current.warnings.push_back(fmt::format(
        "kappa = {:.6g} is outside the range for one massless fermion in {} dimensions, which is "
        "above {:.4g}{}",
        parameters.kappa, dimensions, 0.5 / dimensions,
        dimensions > 2 ? fmt::format(" and below {:.4g}", 0.5 / (dimensions - 2)) : ""));
  }
  return *wilson_;
}

void Bench::begin_work_space() {
  note_peak();
  baseline_ = memory::bytes_held() - cached_bytes();
}

const Bench::SetUp& Bench::set_up(const SignSettings& sign) {
  const std::string identity = fmt::format("{} {} {}", operator_identity_, sign.deflate,
                                           sign.deflate > 0 ? sign.tolerance : 0);
  if (const auto found = set_ups_.find(identity); found != set_ups_.end()) return found->second;
  const std::size_t before = memory::bytes_held();
  memory::restart_peak();
  SetUp fresh;
  fresh.seconds =
      seconds_of([&] { fresh.spectrum = analyse_kernel(*wilson_, sign.deflate, sign.tolerance); });
  fresh.bytes = memory::peak_bytes() - before;
  memory::restart_peak();
  return set_ups_[identity] = fresh;
}

SignFunction Bench::plan(const Settings& settings, int sources) {
  const SetUp& shared = set_up(settings.sign);
  current.peak_bytes =
      std::max(current.peak_bytes, memory::bytes_held() - cached_bytes() + shared.bytes);
  own_mode_bytes_ = shared.spectrum.deflated.vectors.bytes();
  SignSettings sign = settings.sign;
  sign.sources = std::max(sources, 1);
  // A plan counts one result, and a block must leave room for the others.
  const double other_results =
      (sign.sources - 1.0) * static_cast<double>(wilson_->space().stored()) * sizeof(Complex);
  sign.memory = std::min(sign.memory, detail::available_bytes() +
                                          static_cast<double>(own_mode_bytes_) - other_results);

  const std::size_t before = memory::bytes_held();
  std::optional<SignFunction> made;
  current.setup_seconds +=
      shared.seconds + seconds_of([&] { made.emplace(*wilson_, sign, shared.spectrum); });
  Json& row = current.columns;
  row["lambda_min"] = shared.spectrum.found.low;
  row["lambda_max"] = shared.spectrum.found.high;
  row["method"] = name_of(made->settings().method);
  if (!made->reason().empty()) row["method_reason"] = made->reason();
  row["poles"] = made->poles();
  row["precision"] = made->settings().precision == Precision::mixed ? "mixed" : "double";
  row["sign_work_vectors"] = in_vectors(memory::bytes_held() - before + own_mode_bytes_) + 1;
  current.warnings.insert(current.warnings.end(), made->warnings().begin(), made->warnings().end());
  return *made;
}

void Bench::time(const std::function<void()>& work) {
  note_peak();
  const long applications = wilson_->applications();
  const ranks::Traffic before = ranks::traffic();
  const HardwareCounters counters;
  current.seconds = seconds_of(work);
  const ranks::Traffic after = ranks::traffic();

  Json& row = current.columns;
  const std::size_t work_bytes =
      memory::peak_bytes() - cached_bytes() + own_mode_bytes_ - baseline_;
  const std::size_t working_set = work_bytes + wilson_->gauge().links().bytes();
  row["h_applications"] = wilson_->applications() - applications;
  row["work_vectors"] = in_vectors(work_bytes);
  row["work_bytes"] = work_bytes;
  row["working_set_bytes"] = working_set;
  counters.add_columns(row);
  row["cache_level"] = detail::cache_level_for(static_cast<double>(working_set));
  row["reductions"] = after.reductions - before.reductions - 2;  // less the timer's
  row["messages"] = after.messages - before.messages;
  row["message_bytes"] = after.message_bytes - before.message_bytes;
}

void Bench::note_error_bound(const SignFunction& sign, double error_bound) {
  current.columns["error_bound"] = error_bound;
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

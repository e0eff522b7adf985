// The modes and solutions of a Quarks object.
#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/operators/overlap/detail/solver/solver_job.hpp>
#include <overlap/operators/quarks/detail/doubts.hpp>
#include <overlap/operators/quarks/detail/foreign_modes.hpp>
#include <overlap/operators/quarks/detail/kept_modes.hpp>
#include <overlap/operators/quarks/detail/survey.hpp>

namespace overlap {
namespace {

/// A solver takes more memory only to be a little faster, so it leaves the machine some.
constexpr double share_of_the_machine = 0.8;
/// Foreign modes are sorted into zero modes and others as a search to this tolerance would sort
/// them.
constexpr double tolerance_of_foreign_modes = 1e-8;

void require_mode_request(int count, double tolerance, double rows) {
  if (count < 1 || count > rows)
    throw InputError(fmt::format("cannot find {} modes of an operator with {} rows", count, rows));
  if (!(tolerance > 0 && tolerance < 1))
    throw InputError(
        fmt::format("the tolerance of modes must lie between 0 and 1; it is {}", tolerance));
}

}  // namespace

double Quarks::kernel_norm() {
  if (!survey_) {
    survey_ = std::make_unique<Survey>(kernel(), settings_.sign.chance_of_wrong_range);
    warn(kept_->run([&] { kept_->adopt_range(survey_->lanczos); }).warnings);
  }
  try {
    return survey_->lanczos.run_until(fixes_upper_end).found().high;
  } catch (...) {
    survey_.reset();  // it may have stopped between the two sweeps of a step
    throw;
  }
}

Modes Quarks::kernel_modes(int count, double tolerance) {
  const HermitianOperator& h = kernel();
  require_mode_request(count, tolerance, h.rows());
  check_own_kernel(tolerance);
  SignSettings limit;
  limit.memory = std::min(settings_.sign.memory, memory_beside_modes(settings_.memory - plan_bytes_,
                                                                     low_mode_work_vectors(count)));
  require_room_for_low_modes(count, limit.memory, h.rows());
  kernel_norm();
  const std::unique_ptr<Survey> survey = std::move(survey_);
  limit.memory = std::min(limit.memory, detail::available_bytes());

  Modes modes;
  detail::KeptModes::Use use = kept_->run([&] {
    const ModeHistory history = kept_->history(0, count, !settings_.rereads_store);
    modes = find_low_modes(h, {count, {tolerance}, vectors_in_memory(limit, h.rows()), history},
                           survey->lanczos);
    kept_->keep_range(survey->lanczos);
  });
  kept_->keep_kernel_modes(modes, true);
  report_.modes_reused += use.modes_read[0];
  warn(use.warnings);
  if (modes.worst_residual(count) <= tolerance) return modes;
  throw AccuracyError(fmt::format(
      "spectrum.tolerance {:.1e} is below what rounding allows: the residuals stay at {:.1e}",
      tolerance, modes.worst_residual(count)));
}

OverlapSpectrum Quarks::low_modes(int count, double tolerance, double normalisation) {
  require_mode_request(count, tolerance, kernel().rows());
  tolerance = tolerance_before_normalising(tolerance, normalisation);
  const SignDemand demand = demand_of_modes(count, tolerance);
  require_memory_for(demand, "the search for these modes");
  const OverlapOperator d = overlap(demand);
  const double spare = memory_beside_modes(settings_.memory - plan_bytes_, demand.vectors) -
                       bytes_of(demand.vectors);
  const double most_vectors =
      -ranks::max(-std::min(spare / bytes_of(1) + overlap_spectrum_vectors(count),
                            detail::available_bytes() / bytes_of(1)));
  // With too few poles, the modes are those of another operator.
  const bool is_exact = d.sign().has_enough_poles();
  OverlapSpectrum spectrum;
  detail::KeptModes::Use use = kept_->run([&] {
    spectrum = find_overlap_spectrum(
        d, count, tolerance,
        is_exact ? kept_->overlap_history(spinors(), !settings_.rereads_store, spare)
                 : OverlapHistory(),
        most_vectors);
  });
  if (is_exact && spare >= bytes_of(count)) kept_->offer_to_solves(count);
  // A stored mode of positive chirality that is not zero brings its partner along.
  const int partners = std::max(0, use.modes_read[1] - (spectrum.zero_modes + spectrum.index) / 2);
  report_.modes_reused += std::min(use.modes_read[1] + partners + use.modes_read[-1], count);
  note(d);
  warn(use.warnings);
  spectrum = normalised(std::move(spectrum), normalisation);
  warn(detail::zero_mode_warnings(spectrum));
  return spectrum;
}

void Quarks::adopt_kernel_modes(const Field& vectors) {
  check_own_kernel(settings_.sign.tolerance);
  require_memory_for({1, 1, 1, vectors.columns() + 4.0}, "the check of these modes");
  kept_->keep_kernel_modes(detail::checked_kernel_modes(kernel(), vectors), false);
}

void Quarks::adopt_low_modes(const Field& vectors) {
  if (vectors.columns() == 0) return;
  const double tolerance = tolerance_of_foreign_modes;
  SignDemand demand = demand_of_modes(vectors.columns(), tolerance);
  demand.vectors = std::max(demand.vectors, 3.0 * vectors.columns() + 1);
  require_memory_for(demand, "the check of these modes");
  const OverlapOperator d = overlap(demand);
  const auto [positive, negative_zeros] = detail::checked_overlap_modes(d, vectors, tolerance);
  kept_->keep_chiral_modes(spinors(), 1, positive, {{}, false, {}, {}, tolerance});
  kept_->keep_chiral_modes(spinors(), -1, negative_zeros, {{}, false, {}, {}, tolerance});
  kept_->offer_to_solves(static_cast<int>(std::min<double>(vectors.columns(), kernel().rows())));
  note(d);
}

template <class Settings>
void Quarks::run_solver(Settings& wanted, OverlapHistory& history,
                        const std::function<SignDemand()>& demand,
                        const std::function<PropagatorReport(const OverlapOperator&)>& work) {
  require_memory_for(demand(), "the solver");
  const OverlapOperator d = overlap(demand());
  const double total = memory_for(demand()) - plan_bytes_;
  const bool is_exact = d.sign().has_enough_poles();
  if (is_exact && history.space == nullptr && wanted.deflate == 0 && kept_->offered() > 0) {
    const Settings asked = wanted;
    wanted.deflate = kept_->offered();
    wanted.chooses_deflation = false;
    const double needed = kept_->bytes_beside({}) + bytes_of(demand().vectors);
    if (ranks::max(needed > std::min(total, detail::available_bytes()) ? 1 : 0) > 0) wanted = asked;
  }

  // The solver counts the space that it deflates with, which may be the kept one.
  const double least = bytes_of(demand().vectors);
  double allowed = memory_beside_modes(
      total, demand().vectors - (wanted.deflate > 0 ? kept_->space.vectors() : 0));
  if (wanted.deflate > 0) allowed += bytes_of(kept_->space.vectors());
  const bool shares_spaces = is_exact && history.space == nullptr && settings_.keeps_modes;
  if (shares_spaces) {
    history.coarse = &kept_->coarse;
    allowed += kept_->coarse.bytes();
  }
  wanted.memory = std::max(
      least, std::min(-ranks::max(-allowed), share_of_the_machine * detail::available_bytes()));

  const bool has_own_history = static_cast<bool>(history.modes);
  if (shares_spaces) history.space = &kept_->space;
  PropagatorReport done;
  detail::KeptModes::Use use = kept_->run([&] {
    // Under a limit the solver may take all that is left, so its modes are kept as its space alone.
    if (is_exact && !has_own_history)
      history.modes = kept_
                          ->overlap_history(spinors(), !settings_.rereads_store,
                                            total < HUGE_VAL ? 0 : HUGE_VAL)
                          .modes;
    done = work(d);
  });
  report_.modes_reused += std::min(2 * use.modes_read[1] + use.modes_read[-1], done.deflated);
  if (!done.deflation_failure.empty())
    warn({"the solver went on without deflation, as " + done.deflation_failure});
  note(d);
  warn(use.warnings);
}

Solutions Quarks::solve(const Field& sources, const std::vector<double>& masses,
                        SolverSettings wanted) {
  detail::check_solver_input(kernel(), masses, wanted);
  // What is enough for the solver alone is not refused, as it is not by overlap::solve().
  const double least = least_memory_for(demand_of_solves(wanted, masses, 1));
  if (wanted.memory < least) {
    warn({fmt::format("the solver and its sign function take {}, which is more than the {} allowed",
                      format_bytes(least), format_bytes(wanted.memory))});
    wanted.memory = least;
  }
  Solutions found;
  run_solver(
      wanted, wanted.history, [&] { return demand_of_solves(wanted, masses, sources.columns()); },
      [&](const OverlapOperator& d) {
        return (found = overlap::solve(d, sources, masses, wanted)).report;
      });
  return found;
}

Propagator Quarks::propagator(PropagatorSettings wanted, PropagatorHistory history) {
  detail::check_solver_input(kernel(), wanted.masses, wanted.of_solver());
  // The links before smearing give the same noise to every operator on this field.
  if ((wanted.source.has_noise() || wanted.sources > 1) && !wanted.source.noise_key && links_)
    wanted.source.noise_key = field_id(*links_);
  Propagator found;
  run_solver(
      wanted, history.modes,
      [&] {
        return demand_of_propagator(wanted, spinors().entries(), spinors().lattice().spins());
      },
      [&](const OverlapOperator& d) {
        const std::optional<OverlapOperator> exact = detail::with_enough_poles(d);
        found = compute_propagator(d, wanted, exact ? &*exact : nullptr, history);
        warn(detail::slice_warnings(wanted, found, !exact));
        PropagatorReport report = found.report;
        // Those that were read for the average count as reused too.
        report.deflated = std::max(report.deflated, found.modes_averaged);
        return report;
      });
  if (wanted.vertices && links_) warn(detail::gauge_warnings(*links_));
  return found;
}

double Quarks::least_memory_for(const SignDemand& demand) {
  const double of_plan =
      prefers_for(demand) ? 0 : sign_vectors(settings_.sign, kernel().rows()) - 1;
  return ranks::max(bytes_of(demand.vectors + of_plan));
}

void Quarks::require_memory_for(const SignDemand& demand, const char* work) {
  const double least = least_memory_for(demand);
  if (memory_for(demand) >= least * (1 - 1e-9)) return;
  throw InputError(
      fmt::format("{} needs at least {} with its sign function, but the memory allowed is {}", work,
                  format_bytes(least), format_bytes(memory_for(demand))));
}

void Quarks::note(const OverlapOperator& d) {
  report_.sign_calls += d.sign_calls();
  report_.error_bound = std::max(report_.error_bound, d.error_bound());
}

}  // namespace overlap

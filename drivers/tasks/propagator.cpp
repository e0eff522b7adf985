#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/tasks.hpp>
#include <overlap/operators/observables/pion.hpp>

namespace overlap::drivers {

void run_propagator(Bench& bench, const Settings& settings, const std::string& output) {
  const WilsonOperator& h = bench.begin(settings);
  bench.begin_work_space();
  const SignFunction sign = bench.plan(settings);
  const OverlapOperator d(sign, h.spinors());

  // Too few poles must not be the judge of their own residual.
  std::optional<SignFunction> exact_sign;
  std::optional<OverlapOperator> exact;
  if (!sign.has_enough_poles()) {
    SignSettings accurate;
    accurate.tolerance = settings.sign.tolerance;
    exact.emplace(exact_sign.emplace(h, accurate, sign.spectrum()), h.spinors());
  }
  Propagator propagator;
  bench.time(
      [&] { propagator = compute_propagator(d, settings.propagator, exact ? &*exact : nullptr); });

  bench.current.columns.update(Json{{"sign_calls", d.sign_calls()},
                                    {"masses", settings.propagator.masses},
                                    {"pion", propagator.pion},
                                    {"residual", propagator.residual},
                                    {"iterations", propagator.iterations},
                                    {"fallbacks", propagator.fallbacks}});
  note_error_bound(bench.current, sign, d.error_bound());
  if (output.empty()) return;
  const SpinorSpace spinors = h.spinors();
  io::write_spinors(
      output, spinors, propagator.solutions,
      {settings.propagator.masses.size(), static_cast<std::uint64_t>(spinors.lattice().spins()),
       static_cast<std::uint64_t>(spinors.colours())});
}

}  // namespace overlap::drivers

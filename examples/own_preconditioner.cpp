// Gives the propagator solver a preconditioner of its own: some minimal-residual steps on a Wilson
// operator near its critical kappa. Whatever that does, the residuals are bounds for the exact D.
#include <cstdio>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/operators/overlap/inner/gcr.hpp>
#include <overlap/operators/overlap/solve.hpp>

namespace {

using namespace overlap;

/// out ~ (pole - M)^-1 in, where M = 1 - D_W is the hopping term. GCR does not mind its scale.
Preconditioner<double> minimal_residual(const WilsonOperator& h, double pole, int steps) {
  const Field r = h.spinors().make("residual");
  const Field image = h.spinors().make("image");
  return [&h, pole, steps, r, image](const Field& out, const Field& in) {
    set_zero(out);
    copy(r, in);
    for (int step = 0; step < steps; ++step) {
      copy(image, r);
      const double image_norm2 =
          h.sweep_hopping(sweep_into(image).h_times(r, -1).plus_old(pole).returning_norm2());
      const double length = real_dot(image, r) / image_norm2;
      axpby(out, length, r, 1);
      axpby(r, -length, image, 1);
    }
  };
}

/// The applications of H for one source.
long cost_with(const OverlapOperator& d, const Preconditioner<double>& preconditioner) {
  SolverSettings settings;
  settings.inner = [&](const OverlapOperator& overlap, double mass) {
    return gcr(sloppy<double>(overlap, mass), preconditioner);
  };
  const Field b = d.spinors().make("source");
  d.spinors().fill_point(b, {}, 0, 0);
  const long before = d.sign().kernel().applications();
  const PropagatorReport report = solve(d, b, {0.05}, settings).report;
  const long cost = d.sign().kernel().applications() - before;
  std::printf("%d iterations, %ld applications of H, residual at most %.1e\n", report.iterations,
              cost, report.residual);
  return cost;
}

}  // namespace

int main(int argc, char** argv) try {
  const Runtime runtime(argc, argv);
  const GaugeField gauge(Lattice({12, 12}), 1);
  heat_bath(gauge, /*beta=*/10, /*sweeps=*/10, /*seed=*/1);
  const WilsonOperator h(gauge);
  SignSettings fastest;
  fastest.method = Method::automatic;
  const OverlapOperator d(SignFunction(h, fastest), h.spinors());

  const long without = cost_with(d, [](const Field& out, const Field& in) { copy(out, in); });
  // On free links the spectrum of M ends at 2 d kappa, which is 2 here.
  const long with = cost_with(d, minimal_residual(h, /*pole=*/2.1, /*steps=*/12));
  return with < without ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

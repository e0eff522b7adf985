#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/drivers/tasks/spectrum_results.hpp>

#include "arrays.hpp"

namespace overlap::python {
namespace {

Plan plan_with(const Kernel& kernel, const SignSettings& settings) {
  kernel.check(settings.tolerance);
  return {kernel, std::make_shared<SignFunction>(*kernel.h, settings)};
}

Plan sign_plan(const Kernel& kernel, const std::string& keys, double workload) {
  SignSettings settings = settings_of("Sign", "sign", keys).sign;
  settings.workload = workload;
  return plan_with(kernel, settings);
}

std::string facts_of(const Plan& plan) {
  const SignFunction& sign = *plan.sign;
  return json_text(
      Json{{"method", name_of(sign.settings().method)},
           {"poles", sign.poles()},
           {"precision", sign.settings().precision == Precision::mixed ? "mixed" : "double"},
           {"tolerance", sign.settings().tolerance},
           {"deflated", sign.settings().deflate},
           {"lambda_min", sign.spectrum().found.low},
           {"lambda_max", sign.spectrum().found.high},
           {"warnings", sign.warnings()}});
}

std::string apply_sign(const Plan& plan, const OutArray& out, const InArray& in) {
  const SignFunction& sign = *plan.sign;
  const long before = plan.kernel.h->applications();
  SignReport worst;
  apply_in_blocks(
      plan.kernel.arrays, out, in, sign.settings().block, true,
      [&](const Field& y, const Field& b) { worst = worst_of(worst, sign.apply(y, b)); });
  return json_text(Json{{"error_bound", worst.error_bound},
                        {"iterations", worst.iterations},
                        {"single_precision_iterations", worst.single_iterations},
                        {"h_applications", plan.kernel.h->applications() - before}});
}

/// D, on the plan that it was given while that is accurate enough, and else on one of its own.
class Dirac {
 public:
  Dirac(Kernel kernel, const Plan* given) : kernel_(std::move(kernel)) {
    if (given != nullptr) given_ = given->sign;
  }

  void apply(const OutArray& out, const InArray& in, double mass, bool adjoint) {
    const SignFunction& sign =
        given_ ? *given_ : plan_for(SignSettings().tolerance, SignSettings().workload);
    const OverlapOperator d = operator_on(sign);
    apply_in_blocks(kernel_.arrays, out, in, sign.settings().block, false,
                    [&](const Field& y, const Field& x) {
                      adjoint ? d.apply_adjoint(y, x, mass) : d.apply(y, x, mass);
                    });
  }

  FoundModes spectrum(const std::string& keys) {
    const drivers::Settings settings = settings_of("spectrum", "spectrum", keys);
    const int count = settings.of_tasks.at("spectrum.count");
    const double tolerance = settings.of_tasks.at("spectrum.tolerance");
    const OverlapSpectrum found = find_overlap_spectrum(
        operator_on(plan_for(settings.sign.tolerance, overlap_spectrum_workload(count, tolerance),
                             tolerance / spectrum_over_sign_tolerance)),
        count, tolerance);
    return found_modes(kernel_, found.modes, found.densities,
                       {{"chiralities", found.chiralities},
                        {"index", found.index},
                        {"zero_modes", found.zero_modes},
                        {"warnings", drivers::zero_mode_warnings(found)}});
  }

  std::pair<Vectors, std::string> solve(const InArray& sources, const std::string& keys) {
    const drivers::Settings settings = settings_of("solve", "propagator", keys);
    const PropagatorSettings wanted = solver_settings(settings);
    const Field b = kernel_.arrays.loaded(sources);
    const Solutions found = overlap::solve(solver_operator(settings, wanted, b.columns()), b,
                                           wanted.masses, wanted.of_solver());
    return {{kernel_.arrays, found.vectors},
            json_text(Json{{"residuals", found.residuals},
                           {"errors", found.errors},
                           {"iterations", found.report.iterations}})};
  }

  std::pair<Vectors, std::string> propagator(const std::string& keys, bool keeps_solutions) {
    const drivers::Settings settings = settings_of("propagator", "propagator", keys);
    drivers::check_propagator_input(settings, {spinors().lattice().extents(), spinors().colours()});
    PropagatorSettings wanted = solver_settings(settings);
    wanted.keep_solutions = keeps_solutions;
    const Propagator found =
        compute_propagator(solver_operator(settings, wanted, spinors().entries()), wanted);
    Json columns = drivers::propagator_columns(wanted, found);
    columns["warnings"] = drivers::slice_warnings(wanted, found, true);
    return {{kernel_.arrays, found.solutions}, json_text(columns)};
  }

 private:
  const SpinorSpace& spinors() const {
    if (!kernel_.spinors) throw InputError("the overlap operator needs an H on spinors");
    return *kernel_.spinors;
  }
  OverlapOperator operator_on(const SignFunction& sign) const { return {sign, spinors()}; }

  PropagatorSettings solver_settings(const drivers::Settings& settings) const {
    PropagatorSettings wanted = drivers::propagator_settings(settings);
    wanted.memory = drivers::memory_within_the_machine(wanted, spinors());
    return wanted;
  }

  OverlapOperator solver_operator(const drivers::Settings& settings,
                                  const PropagatorSettings& wanted, int sources) {
    return operator_on(plan_for(settings.sign.tolerance,
                                sources * solver_workload(wanted.of_solver(), wanted.masses),
                                wanted.tolerance / propagator_over_sign_tolerance));
  }

  /// A plan that was given serves if it reaches what is `needed`. One of its own is chosen as a
  /// task would choose it, and made anew for much more work than it was meant for.
  const SignFunction& plan_for(double tolerance, double workload, double needed = 0) {
    if (given_ && given_->has_enough_poles() && given_->settings().tolerance <= needed)
      return *given_;
    if (own_ && own_->settings().tolerance <= tolerance &&
        workload <= 4 * own_->settings().workload)
      return *own_;
    SignSettings settings = settings_of("Overlap", "spectrum", "{}").sign;
    settings.tolerance = tolerance;
    settings.workload = workload;
    settings.memory = given_ ? given_->settings().memory : detail::available_bytes() / 2;
    own_.reset();
    own_ = plan_with(kernel_, settings).sign;
    return *own_;
  }

  Kernel kernel_;
  std::shared_ptr<const SignFunction> given_, own_;
};

}  // namespace

void bind_overlap(nb::module_& module) {
  nb::class_<Plan>(module, "Plan")
      .def("facts", facts_of)
      .def("apply", apply_sign, nb::arg("out").noconvert(), nb::arg("source"), WithoutGil());
  module.def("sign_plan", sign_plan, WithoutGil());
  nb::class_<Dirac>(module, "Dirac")
      .def(nb::init<Kernel, const Plan*>(), nb::arg("kernel"), nb::arg("plan").none())
      .def("apply", &Dirac::apply, nb::arg("out").noconvert(), nb::arg("source"), nb::arg("mass"),
           nb::arg("adjoint"), WithoutGil())
      .def("spectrum", &Dirac::spectrum, WithoutGil())
      .def("solve", &Dirac::solve, WithoutGil())
      .def("propagator", &Dirac::propagator, WithoutGil());
}

}  // namespace overlap::python

#include <optional>

#include <nanobind/stl/optional.h>

#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>

#include "arrays.hpp"

namespace overlap::python {
namespace {

/// A plan for sign(H), which keeps H alive.
struct Plan {
  Kernel kernel;
  SignFunction sign;
};

Plan sign_plan(const Kernel& kernel, const std::string& keys, double workload,
               const std::optional<InArray>& modes) {
  QuarkSettings settings;
  settings.sign = settings_of("Sign", "sign", keys).sign;
  Quarks quarks(kernel.h, kernel.spinors, settings);
  if (modes) quarks.adopt_kernel_modes(kernel.arrays.loaded(*modes));
  return {kernel, quarks.sign({1, workload, 0})};
}

std::string facts_of(const Plan& plan) {
  const SignFunction& sign = plan.sign;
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
  const SignFunction& sign = plan.sign;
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

QuarkSettings quark_settings(const std::string& keys, const std::string& store) {
  QuarkSettings settings;
  settings.memory = settings_of("Overlap", "sign", keys).sign.memory;
  settings.store = store;
  return settings;
}

/// Quarks on arrays.
class Dirac {
 public:
  Dirac(const Kernel& kernel, const Plan* given, const std::string& keys, const nb::bytes& store)
      : arrays_(kernel.arrays),
        quarks_(kernel.h, kernel.spinors, quark_settings(keys, {store.c_str(), store.size()})) {
    if (given != nullptr) quarks_.prefer(given->sign);
  }

  void adopt(const InArray& modes) { quarks_.adopt_low_modes(arrays_.loaded(modes)); }
  std::vector<nb::bytes> take_warnings() {
    std::vector<nb::bytes> texts;
    // The name of a file in the store need not be UTF-8.
    for (const std::string& text : quarks_.take_report().warnings)
      texts.emplace_back(text.data(), text.size());
    return texts;
  }

  void apply(const OutArray& out, const InArray& in, double mass, bool adjoint) {
    const OverlapOperator d = quarks_.overlap();
    apply_in_blocks(arrays_, out, in, d.sign().settings().block, false,
                    [&](const Field& y, const Field& x) {
                      adjoint ? d.apply_adjoint(y, x, mass) : d.apply(y, x, mass);
                    });
  }

  FoundModes spectrum(const std::string& keys) {
    const drivers::Settings settings = settings_of("spectrum", "spectrum", keys);
    const OverlapSpectrum found = quarks_.low_modes(
        settings.of_tasks.at("spectrum.count"), settings.of_tasks.at("spectrum.tolerance"),
        settings.wilson.normalisation(shape().dimensions()));
    return found_modes(arrays_, found.modes, found.densities,
                       {{"chiralities", found.chiralities},
                        {"index", found.index},
                        {"zero_modes", found.zero_modes},
                        {"resolved_zero_modes", found.resolved_zero_modes},
                        {"magnitudes", found.magnitudes},
                        {"magnitude_errors", found.magnitude_errors}});
  }

  std::pair<Vectors, std::string> solve(const InArray& sources, const std::string& keys) {
    const PropagatorSettings wanted =
        drivers::propagator_settings(settings_of("solve", "propagator", keys), shape());
    SolverSettings settings = wanted.of_solver();
    settings.history = history_for(keys);
    const Solutions found = quarks_.solve(arrays_.loaded(sources), wanted.masses, settings);
    return {{arrays_, found.vectors},
            json_text(Json{{"residuals", found.residuals},
                           {"errors", found.errors},
                           {"iterations", found.report.iterations}})};
  }

  std::pair<Vectors, std::string> propagator(const std::string& keys, bool keeps_solutions) {
    const drivers::Settings settings = settings_of("propagator", "propagator", keys);
    drivers::check_propagator_input(settings, shape());
    PropagatorSettings wanted = drivers::propagator_settings(settings, shape());
    drivers::read_source_file(wanted, settings.of_tasks.value("propagator.source.file", ""),
                              quarks_.spinors());
    wanted.keep_solutions = keeps_solutions;
    const Propagator found = quarks_.propagator(wanted, {{}, {}, {}, history_for(keys)});
    Json columns = drivers::propagator_columns(wanted, found, shape().dimensions());
    columns["axes"] = drivers::axes_of_solutions(wanted, quarks_.spinors());
    return {{arrays_, found.solutions}, json_text(columns)};
  }

 private:
  drivers::FieldShape shape() const {
    return {quarks_.spinors().lattice().extents(), quarks_.spinors().colours()};
  }

  /// A call that says `deflate=0` does without the kept modes.
  OverlapHistory history_for(const std::string& keys) {
    no_modes_ = {};
    return {{},
            drivers::member(Json::parse(keys), "propagator.deflate") == 0 ? &no_modes_ : nullptr};
  }

  Arrays arrays_;
  Quarks quarks_;
  LowSpace no_modes_;
};

}  // namespace

void bind_overlap(nb::module_& module) {
  nb::class_<Plan>(module, "Plan")
      .def("facts", facts_of)
      .def("apply", apply_sign, nb::arg("out").noconvert(), nb::arg("source"), WithoutGil());
  module.def("sign_plan", sign_plan, nb::arg("kernel"), nb::arg("keys"), nb::arg("workload"),
             nb::arg("modes").none(), WithoutGil());
  nb::class_<Dirac>(module, "Dirac")
      .def(nb::init<const Kernel&, const Plan*, const std::string&, const nb::bytes&>(),
           nb::arg("kernel"), nb::arg("plan").none(), nb::arg("keys"), nb::arg("store"))
      .def("adopt", &Dirac::adopt, WithoutGil())
      .def("take_warnings", &Dirac::take_warnings)
      .def("apply", &Dirac::apply, nb::arg("out").noconvert(), nb::arg("source"), nb::arg("mass"),
           nb::arg("adjoint"), WithoutGil())
      .def("spectrum", &Dirac::spectrum, WithoutGil())
      .def("solve", &Dirac::solve, WithoutGil())
      .def("propagator", &Dirac::propagator, WithoutGil());
}

}  // namespace overlap::python

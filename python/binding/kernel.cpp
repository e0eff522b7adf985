#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/operators/store/detail/identity.hpp>

#include "arrays.hpp"

namespace overlap::python {
namespace {

/// H as a Python function, which finds its vector in `in` and leaves the image in `out`.
class FunctionOperator : public PlainOperator {
 public:
  FunctionOperator(Arrays arrays, nb::callable function, OutArray in, OutArray out)
      : PlainOperator(arrays.space()),
        arrays_(std::move(arrays)),
        function_(std::move(function)),
        in_(std::move(in)),
        out_(std::move(out)) {
    if (in_.size() != space().size || out_.size() != space().size)
      throw InputError("the function's arrays have the wrong size");
  }

 private:
  void multiply(const Field& out, const Field& in) const override {
    arrays_.store(in_, in);
    {
      const nb::gil_scoped_acquire acquired;
      function_();
    }
    arrays_.load(out, out_.data());
  }

  Arrays arrays_;
  nb::callable function_;
  OutArray in_, out_;
};

std::pair<Kernel, std::string> wilson_kernel(const GaugeField& gauge, const std::string& keys) {
  const drivers::OperatorSettings wilson = settings_of("Wilson", "kernel", keys).wilson;
  const int dimensions = gauge.lattice().dimensions();
  drivers::check_operator(wilson, {gauge.lattice().extents(), gauge.colours()});
  Json facts = detail::kernel_identity(wilson.parameters(dimensions), {}, dimensions);
  facts["warnings"] = wilson.warnings(dimensions);
  facts["normalisation"] = wilson.normalisation(dimensions);
  const SpinorSpace spinors = gauge.spinors();
  return {{std::make_shared<WilsonOperator>(with_flux(gauge, wilson.flux),
                                            wilson.parameters(dimensions)),
           Arrays(spinors.layout(), spinors.entries()), spinors},
          json_text(facts)};
}

/// On spinors, or without `extents` on plain vectors.
Kernel function_kernel(const nb::callable& function, const OutArray& in, const OutArray& out,
                       const std::vector<int>& extents, int colours) {
  std::optional<SpinorSpace> spinors;
  if (!extents.empty()) {
    const Lattice lattice(extents);
    const std::size_t site_bytes = 3 * sizeof(Complex) * lattice.spins() * colours;
    spinors.emplace(std::make_shared<Layout>(lattice, double_lanes_for(lattice), site_bytes),
                    colours);
  }
  const Arrays arrays = spinors ? Arrays(spinors->layout(), spinors->entries()) : Arrays(in.size());
  return {std::make_shared<FunctionOperator>(arrays, function, in, out), arrays, spinors};
}

void apply_kernel(const Kernel& kernel, const OutArray& out, const InArray& in) {
  apply_in_blocks(kernel.arrays, out, in, kernel.h->best_block(), false,
                  [&](const Field& y, const Field& x) { kernel.h->apply(y, x); });
}

FoundModes kernel_spectrum(const Kernel& kernel, const std::string& keys) {
  const drivers::Settings settings = settings_of("spectrum", "spectrum", keys);
  const Modes modes = kernel.quarks->kernel_modes(settings.of_tasks.at("spectrum.count"),
                                                  settings.of_tasks.at("spectrum.tolerance"));
  std::vector<Density> densities;
  for (int i = 0; i < modes.vectors.columns() && kernel.spinors; ++i)
    densities.emplace_back(*kernel.spinors).add(modes.vectors[i]);
  return found_modes(kernel.arrays, modes, densities, Json::object());
}

void store_densities(const FoundModes& found, const Kernel& kernel,
                     const HostArray<double>& array) {
  if (!kernel.spinors) throw InputError("plain vectors have no density");
  const std::vector<int> slots = kernel.spinors->layout().slots_in_array_order();
  if (array.size() != slots.size() * found.densities.size())
    throw InputError("an array has the wrong size");
  double* next = array.data();
  for (const Density& density : found.densities) {
    const std::vector<double> values = density.by_slot();
    for (const int slot : slots) *next++ = values[slot];
  }
}

}  // namespace

void bind_kernel(nb::module_& module) {
  nb::class_<Vectors>(module, "Vectors")
      .def("count", [](const Vectors& vectors) { return vectors.field.columns(); })
      .def(
          "store",
          [](const Vectors& vectors, const OutArray& array) {
            vectors.arrays.store(array, vectors.field);
          },
          nb::arg("array").noconvert(), WithoutGil());
  nb::class_<Kernel>(module, "Kernel")
      .def("apply", apply_kernel, nb::arg("out").noconvert(), nb::arg("source"), WithoutGil())
      .def("applications", [](const Kernel& kernel) { return kernel.h->applications(); })
      .def("spectrum", kernel_spectrum, WithoutGil());
  nb::class_<FoundModes>(module, "FoundModes")
      .def_ro("vectors", &FoundModes::vectors)
      .def_ro("columns", &FoundModes::columns)
      .def("store_densities", store_densities, nb::arg("kernel"), nb::arg("array").noconvert(),
           WithoutGil());
  module.def("wilson_kernel", wilson_kernel, WithoutGil());
  module.def("function_kernel", function_kernel);
}

}  // namespace overlap::python

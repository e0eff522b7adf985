#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>

#include "arrays.hpp"

namespace overlap::python {
namespace {

using Numbers = std::vector<Complex>;

Numbers gamma_entries(const std::string& name, int dimensions) {
  const Matrix gamma = gamma_named(name, dimensions).matrix();
  Numbers entries(static_cast<std::size_t>(gamma.rows()) * gamma.rows());
  for (int k = 0; k < gamma.rows() * gamma.rows(); ++k)
    entries[k] = gamma(k / gamma.rows(), k % gamma.rows());
  return entries;
}

const SpinorSpace& spinors_of(const Kernel& kernel) {
  if (!kernel.spinors) throw InputError("h must act on spinors");
  return *kernel.spinors;
}

PropagatorSettings checked_keys(const char* caller, const Kernel& kernel, const std::string& keys) {
  const drivers::Settings settings = settings_of(caller, "propagator", keys);
  const drivers::FieldShape shape{spinors_of(kernel).lattice().extents(),
                                  spinors_of(kernel).colours()};
  drivers::check_propagator_input(settings, shape);
  return drivers::propagator_settings(settings, shape);
}

void smear_spinors(const Kernel& kernel, const OutArray& out, const InArray& in,
                   const std::string& keys) {
  const SourceSettings source = checked_keys("smear_spinor", kernel, keys).source;
  const GaussianSmearing smearing(kernel.quarks->wilson(), source.steps, source.alpha);
  apply_in_blocks(kernel.arrays, out, in, 1, true, [&](const Field& y, const Field& x) {
    if (y.data() != x.data()) copy(y, x);
    smearing.apply(y);
  });
}

/// Some of the columns of a propagator: so many, a stride apart.
std::vector<Field> loaded_columns(const Kernel& kernel, const InArray& array, int first, int count,
                                  int stride) {
  if (kernel.arrays.columns_in(array.size()) != spinors_of(kernel).entries())
    throw InputError("a propagator needs a spinor for each spin and colour");
  std::vector<Field> columns(count);
  for (int i = 0; i < count; ++i) {
    columns[i] = spinors_of(kernel).make("overlap::python::column");
    kernel.arrays.load(columns[i],
                       array.data() + (first + i * stride) * kernel.arrays.space().size);
  }
  return columns;
}

Numbers contracted_mesons(const Kernel& kernel, const InArray& first, const InArray& second,
                          const std::string& keys) {
  const PropagatorSettings wanted = checked_keys("contract", kernel, keys);
  const SpinorSpace& spinors = spinors_of(kernel);
  Numbers sums;
  for (int colour = 0; colour < spinors.colours(); ++colour) {
    const auto spins_of = [&](const InArray& array) {
      return loaded_columns(kernel, array, colour, spinors.lattice().spins(), spinors.colours());
    };
    const std::vector<Field> one = spins_of(first);
    const SliceSums own = contract_mesons(spinors, wanted.two_point.gammas, one,
                                          first.data() == second.data() ? one : spins_of(second),
                                          {wanted.two_point.momenta, wanted.source.site});
    sums.resize(own.values().size());
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += own.values()[k];
  }
  return sums;
}

Numbers contracted_nucleon(const Kernel& kernel, const InArray& g, const std::string& keys) {
  const PropagatorSettings wanted = checked_keys("contract_nucleon", kernel, keys);
  return contract_nucleon(spinors_of(kernel),
                          loaded_columns(kernel, g, 0, spinors_of(kernel).entries(), 1),
                          {wanted.two_point.momenta, wanted.source.site},
                          kernel.quarks->wilson().parameters().boundary_phase(3))
      .values();
}

}  // namespace

void bind_contractions(nb::module_& module) {
  module.def("gamma", gamma_entries);
  module.def("smear_spinors", smear_spinors, nb::arg("kernel"), nb::arg("out").noconvert(),
             nb::arg("source"), nb::arg("keys"), WithoutGil());
  module.def("contract", contracted_mesons, WithoutGil());
  module.def("contract_nucleon", contracted_nucleon, WithoutGil());
}

}  // namespace overlap::python

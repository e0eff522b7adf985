#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <overlap/drivers/tasks/settings.hpp>

// The module overlap._core. The package calls it from one thread, with arrays that it has checked
// and allocated. Settings come and results go as JSON text, in the keys and columns of the program.
namespace overlap::python {

namespace nb = nanobind;
using drivers::Json;
using drivers::json_text;

template <class Number>
using HostArray = nb::ndarray<Number, nb::c_contig, nb::device::cpu>;
using InArray = HostArray<const Complex>;
using OutArray = HostArray<Complex>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// Reads keys as an input file's are read, with the same defaults and refusals. A message starts
/// with `caller`. Unless they name a field, a small one stands in.
drivers::Settings settings_of(const std::string& caller, const std::string& task,
                              const std::string& keys);

void bind_runtime(nb::module_& module);
void bind_gauge(nb::module_& module);
void bind_kernel(nb::module_& module);
void bind_overlap(nb::module_& module);
void bind_contractions(nb::module_& module);
void bind_run(nb::module_& module);
void bind_vector_files(nb::module_& module);

/// Tells the present job what a whole run is at, and throws if that job is cancelled.
void begin_stage(const std::string& stage);

}  // namespace overlap::python

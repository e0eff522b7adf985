#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/statistics.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/output/version.hpp>

#include "binding.hpp"

namespace overlap::python {
namespace {

void set_error(const char* module, const char* name, const std::string& message) {
  const nb::object type = nb::module_::import_(module).attr(name);
  // A file's name or content need not be UTF-8.
  const nb::object text = nb::steal(
      PyUnicode_DecodeUTF8(message.data(), static_cast<Py_ssize_t>(message.size()), "replace"));
  PyErr_SetObject(type.ptr(), text.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const MemoryError& error) {
    PyErr_SetString(PyExc_MemoryError, error.what());
  } catch (const InputError& error) {
    set_error("overlap._errors", "InputError", drivers::message_of(error));
  } catch (const AccuracyError& error) {
    set_error("overlap._errors", "AccuracyError", error.what());
  } catch (const WriteError& error) {
    set_error("builtins", "OSError", error.what());
  }
}

}  // namespace

drivers::Settings settings_of(const std::string& caller, const std::string& task,
                              const std::string& keys) {
  Json input = Json::parse(keys);
  input["task"] = task;
  if (!input.contains("gauge.file") && !input.contains("lattice"))
    input.update(Json{{"lattice", {2, 2}}, {"gauge.group", "U(1)"}});
  try {
    const std::string text = json_text(input);
    return drivers::make_experiment(
               drivers::parse_document(text, caller, std::filesystem::current_path()))
        .combinations.at(0);
  } catch (const InputError& error) {
    std::string message = error.what();
    if (message.rfind(caller + ":1:", 0) == 0) message.erase(caller.size(), 2);  // the line
    throw InputError(message);
  }
}

}  // namespace overlap::python

NB_MODULE(_core, module) {  // NOLINT: the macro is nanobind's
  using namespace overlap::python;
  // Handles that a daemon thread holds at exit are no fault.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate);
  module.attr("version") = overlap::drivers::version;
  module.def("gamma_method",
             [](const std::vector<double>& chain, const overlap::Replicas& replicas) {
               const overlap::ChainEstimate found = overlap::gamma_method(chain, replicas);
               return nb::make_tuple(found.mean, found.error, found.tau_int, found.is_too_short);
             });
  bind_runtime(module);
  bind_gauge(module);
  bind_kernel(module);
  bind_overlap(module);
  bind_contractions(module);
  bind_run(module);
  bind_vector_files(module);
}

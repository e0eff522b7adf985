#include <overlap/drivers/input/document.hpp>
#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/whole_run.hpp>

#include "binding.hpp"

namespace overlap::python {
namespace {

/// `text` is the input itself, unless options.input names a file. Returns the result, and its
/// warnings merged.
std::pair<std::string, std::string> run(const drivers::Options& options, const std::string& text) {
  drivers::Document document;
  if (options.input.empty()) {
    document = drivers::parse_document(text, "input", std::filesystem::current_path());
    for (const std::string& assignment : options.assignments)
      drivers::override_key(document, assignment);
  } else {
    document = drivers::read_document(options);
  }
  const drivers::RunListeners listeners{
      [](const std::string&, const std::string&) {},
      [](const drivers::Stage& stage) { begin_stage(stage.text); }};
  const Json result = drivers::run_document(document, options, listeners).results(true);
  // The failures become an exception.
  return {json_text(result),
          json_text(drivers::merged_texts(drivers::warnings_before_failures(result)))};
}

}  // namespace

void bind_run(nb::module_& module) {
  module.def("run", [](const std::vector<nb::bytes>& paths, const std::string& text,
                       const std::vector<std::string>& assignments, bool resume, bool force,
                       const std::string& shard) {
    const auto path = [&](std::size_t i) {
      return std::string(paths.at(i).c_str(), paths.at(i).size());
    };
    const drivers::Options options{path(0), assignments, {},    path(1), path(2), path(3),
                                   resume,  true,        force, false,   shard,   path(4)};
    const nb::gil_scoped_release released;
    return run(options, text);
  });
}

}  // namespace overlap::python

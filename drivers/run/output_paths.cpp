#include <algorithm>
#include <filesystem>
#include <set>

#include <overlap/core/io/array_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/operators/store/detail/store.hpp>

namespace overlap::drivers {

std::string output_name(const std::string& pattern, const GaugeSettings& gauge, int index,
                        int combination) {
  const std::pair<std::string, std::string> marks[]{
      {"{n}", std::to_string(gauge.first + index)},
      {"{c}", std::to_string(combination)},
      {"{name}", std::filesystem::path(gauge.file_of(index)).stem()}};
  std::string name;
  for (std::size_t at = 0; at < pattern.size();) {
    const auto* const mark = std::find_if(std::begin(marks), std::end(marks), [&](const auto& one) {
      return pattern.compare(at, one.first.size(), one.first) == 0;
    });
    name += mark == std::end(marks) ? pattern.substr(at, 1) : mark->second;
    at += mark == std::end(marks) ? 1 : mark->first.size();
  }
  return name;
}

bool numbers_its_outputs(const Experiment& experiment) {
  const Settings& any = experiment.combinations.front();
  return (any.gauge_output + any.vector_output + any.density_output).find("{n}") !=
         std::string::npos;
}

void check_outputs(const std::vector<std::string>& outputs,
                   const std::vector<std::string>& inputs) {
  std::set<std::string> read;
  for (const std::string& input : inputs) read.insert(io::file_identity(input));
  std::set<std::string> written;

  for (const std::string& output : outputs) {
    if (output.empty() || io::is_stream(output)) continue;
    const std::filesystem::path identity = io::file_identity(output);
    if (read.count(identity) > 0)
      throw InputError("cannot write " + output +
                       ": it is an input, and an input file is never overwritten");
    if (!written.insert(identity).second) {
      throw InputError("cannot write " + output +
                       ": two results would go to this file; in a name under output, {n} counts "
                       "configurations and {c} scan combinations, and {name} is the gauge file's "
                       "name without its last extension");
    }
    io::require_writable(output);
  }
}

void check_experiment_outputs(const Experiment& experiment, std::vector<std::string> result_files) {
  std::vector<std::string> inputs{experiment.document.name};
  for (const std::vector<int>& group : group_by_gauge(experiment)) {
    const Settings& first = experiment.combinations[group.front()];
    inputs.insert(inputs.end(), first.gauge.files.begin(), first.gauge.files.end());
    for (const int c : group) {
      // A file that a key such as source.file names is the user's, even if no row reads it.
      for (const auto& key : experiment.combinations[c].of_tasks.items()) {
        if (key.key().substr(key.key().rfind('.') + 1) != "file") continue;
        const std::string name = key.value();
        inputs.push_back(name);
        for (int n = 0; n < first.gauge.total() && name.find('{') != std::string::npos; ++n)
          inputs.push_back(output_name(name, first.gauge, n, c));
      }
    }
    for (int n = 0; n < first.gauge.total(); ++n) {
      if (!first.gauge_output.empty())
        result_files.push_back(output_name(first.gauge_output, first.gauge, n, group.front()));
      for (const std::string& pattern : {first.vector_output, first.density_output}) {
        for (std::size_t i = 0; i < group.size() && !pattern.empty(); ++i)
          result_files.push_back(output_name(pattern, first.gauge, n, group[i]));
      }
      if (result_files.size() > 1000000)
        throw InputError(experiment.document.name +
                         ": this would write more than the limit of a million files");
    }
  }
  check_outputs(result_files, inputs);
  for (const Settings& settings : experiment.combinations) {
    // A plan makes no folder. For anything else that is there, this says why it will not do.
    std::error_code unknown;
    if (std::filesystem::exists(settings.store, unknown)) detail::prepare_store(settings.store);
  }
}

std::vector<std::string> output_warnings(const Experiment& experiment) {
  const Settings& any = experiment.combinations.front();
  std::vector<std::string> warnings;
  for (const std::string& pattern : {any.vector_output, any.density_output}) {
    if (std::string text = io::array_name_warning(pattern); !text.empty())
      warnings.push_back(std::move(text));
  }
  return warnings;
}

void prepare_stores(const Experiment& experiment) {
  for (const Settings& settings : experiment.combinations) {
    if (!settings.store.empty()) detail::prepare_store(settings.store);
  }
}

}  // namespace overlap::drivers

#pragma once

#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/run/runner.hpp>
#include <overlap/drivers/values/document.hpp>

// A run from its input to its files, for the program and for Python. It prints nothing.
namespace overlap::drivers {

/// Does `work` on the first rank alone. If it throws, all ranks do.
void on_first_rank(const std::function<void()>& work);

/// From options.input, with options.assignments.
Document read_document(const Options& options);

struct RunListeners {
  Journal::Tell tell;
  StageListener begin_stage;
  /// Hears of the rows that there are when an exception stops the run, on the first rank.
  std::function<void(const Json& result)> stopped = [](const Json&) {};
};

/// Writes the files that `options` names. Rows that have failed are in the journal.
Journal run_document(Document document, const Options& options, const RunListeners& listeners);

}  // namespace overlap::drivers

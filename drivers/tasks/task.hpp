#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/report/curves.hpp>
#include <overlap/drivers/tasks/bench.hpp>
#include <overlap/drivers/tasks/forecast.hpp>
#include <overlap/drivers/values/key.hpp>

namespace overlap::drivers {

/// The files of one row. A name is empty if that file is not to be written.
struct Outputs {
  std::string vectors, densities;
  /// The folder of its SolveLog, and whether that is to be read.
  std::string solves{};
  bool resumes = false;
  /// Fills in {n}, {c} and {name}.
  std::function<std::string(const std::string& pattern)> name_for{};
  /// Runs `commit`, which puts one of the two files in place. It warns if that replaces the vectors
  /// of another field.
  std::function<void(const std::string& path, const std::function<void()>& commit)> put{};
};

/// All that the program knows of a task. Only `name` and `run` must be given.
/// docs/extending.md shows how to add one.
struct Task {
  std::string name;

  // Its input. The keys of every task are accepted in every input, so that `task`
  // can be overridden.

  std::vector<Key> keys;
  /// Fills in defaults that depend on other keys, and throws KeyError for contradictions. It is
  /// called whichever task runs.
  void (*complete)(Json& values, const Json& scanned) = [](Json&, const Json&) {};
  /// The loosest sign function that it can use, or nothing if it uses none.
  std::optional<double> (*sign_tolerance)(const Settings&) = [](const Settings&) {
    return std::optional<double>();
  };
  /// Whether it chooses the sign function's method, precision and deflation, if the input does not.
  bool chooses_sign_settings = false;
  /// A file that it reads beside the gauge field, or empty. Name its key SECTION.file.
  std::string (*input_file)(const Settings&) = [](const Settings&) { return std::string(); };
  /// Throws KeyError for values that do not fit a gauge field of this shape.
  void (*check)(const Settings&, const FieldShape&) = [](const Settings&, const FieldShape&) {};

  // Its work.

  /// The spinors that it holds at once, beside the work space and modes of the sign function.
  double (*vectors)(const Settings&, const FieldShape&) = [](const Settings&, const FieldShape&) {
    return 0.0;
  };
  /// Its likely cost, for `overlap plan`.
  Forecast (*forecast)(const Settings&, const FieldShape&, const KernelOutlook&) =
      [](const Settings&, const FieldShape&, const KernelOutlook&) { return Forecast(); };
  /// Whether it flows a copy of the links.
  bool (*flows)(const Settings&) = [](const Settings&) { return false; };
  /// False if it ignores the keys of smearing and operator.
  bool uses_operator = true;
  /// Runs once, and leaves its columns in bench.current.
  void (*run)(Bench& bench, const Settings&, const Outputs&) = nullptr;
  bool writes_vectors = false, writes_densities = false;
  /// True if its work is to make the gauge field, which is then timed once and kept as
  /// it is stored.
  bool makes_the_field = false;

  // Its results. These read rows alone, which may come from another version.

  /// Of the main table, after the times.
  std::vector<std::string> columns;
  Table (*table)(const Json& result) = [](const Json&) { return Table(); };
  std::vector<Table> (*more_tables)(const Json& result) = [](const Json&) {
    return std::vector<Table>();
  };
  /// Adds the means of an ensemble, if its rows have this task's columns.
  void (*summarise)(Json& summary, const Rows& rows) = [](Json&, const Rows&) {};
  /// True if its results are times, so that nobody needs warnings about the means.
  bool is_a_timing = false;
  /// Those about an ensemble that it has beyond the plaquette's and the length's. Any may be empty.
  Names (*doubts)(const Json& result, const Rows& rows) = [](const Json&, const Rows&) {
    return Names();
  };
  std::vector<std::string> mean_columns;
  std::vector<Table> (*mean_tables)(const Json& result) = [](const Json&) {
    return std::vector<Table>();
  };
  /// Opens the report: a sentence on the physics of a row, or of an entry of the summary. Empty for
  /// none.
  std::string (*finding)(const Json& row) = [](const Json&) { return std::string(); };
  /// From those of the runs that have this task's columns.
  std::vector<Plot> (*figures)(const std::vector<Run>& runs) = [](const std::vector<Run>&) {
    return std::vector<Plot>();
  };
  Work work;
};

/// Throws KeyError unless sign.memory holds the search for so many modes of H.
inline void check_room_for_modes(const SignSettings& sign, int count, const FieldShape& shape) {
  try {
    require_room_for_low_modes(count, sign.memory, shape.rows());
  } catch (const InputError& error) {
    throw KeyError("sign.memory", std::string("sign.memory is too small: ") + error.what());
  }
}

/// The table of tasks.
const std::vector<Task>& tasks();
/// Null for an unknown name.
const Task* find_task(const std::string& name);
std::vector<std::string> task_names();
/// A task of a later version gets what all tasks share.
const Task& task_of(const Json& result);

}  // namespace overlap::drivers

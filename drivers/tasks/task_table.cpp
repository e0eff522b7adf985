#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {

// NOLINTBEGIN(readability-redundant-declaration): a task's file may be compiled together with this
Task sign_task();
Task spectrum_task();
Task propagator_task();
Task generate_task();
Task kernel_task();
Task flow_task();
// NOLINTEND(readability-redundant-declaration)

const std::vector<Task>& tasks() {
  static const std::vector<Task> table{sign_task(),     spectrum_task(), propagator_task(),
                                       generate_task(), kernel_task(),   flow_task()};
  return table;
}

const Task* find_task(const std::string& name) {
  for (const Task& task : tasks()) {
    if (task.name == name) return &task;
  }
  return nullptr;
}

std::vector<std::string> task_names() {
  std::vector<std::string> names;
  for (const Task& task : tasks()) names.push_back(task.name);
  return names;
}

const Task& task_of(const Json& result) {
  static const Task unknown;
  const Task* const task = find_task(result.value("task", ""));
  return task != nullptr ? *task : unknown;
}

}  // namespace overlap::drivers

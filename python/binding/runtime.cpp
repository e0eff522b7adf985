#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <optional>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <unistd.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/run/machine.hpp>
#include <overlap/operators/kernel/kernel_check.hpp>
#ifdef OVERLAP_MPI
#include <overlap/core/runtime/communicator.hpp>
#endif

#include "binding.hpp"

namespace overlap::python {
namespace {

/// What a job shares with the thread that waits for it.
class Control {
 public:
  void cancel() { is_cancelled_ = true; }

  void hear(const char* activity, long done, long total) {
    if (is_cancelled_) throw std::runtime_error("cancelled");
    const int level = level_of_activity(activity);
    if (level < level_) return;
    const std::lock_guard lock(mutex_);
    level_ = level;
    activity_ = activity;
    done_ = done;
    total_ = total;
  }

  void begin(const std::string& stage) {
    level_ = 0;
    hear("", 0, 0);
    const std::lock_guard lock(mutex_);
    stage_ = stage;
  }

  std::tuple<std::string, long, long> progress() {
    const std::lock_guard lock(mutex_);
    return {stage_ + (stage_.empty() || *activity_ == 0 ? "" : "; ") + activity_, done_, total_};
  }

 private:
  std::atomic<bool> is_cancelled_{false};
  int level_ = 0;
  std::mutex mutex_;
  std::string stage_;
  const char* activity_ = "";
  long done_ = 0, total_ = 0;
};

std::shared_ptr<Control> present_job;
// Never destroyed unasked: a forked child must not end its parent's MPI or wait for its threads.
Runtime* runtime = nullptr;

#ifdef OVERLAP_MPI
bool has_started_mpi = false;

/// The library's calls come from a thread of their own, beside any of mpi4py.
void start_mpi() {
  int state = 0;
  MPI_Finalized(&state);
  if (state != 0) throw InputError("MPI has been ended already");
  MPI_Initialized(&state);
  has_started_mpi = state == 0;
  if (has_started_mpi) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &state);
  MPI_Query_thread(&state);
  if (state < MPI_THREAD_SERIALIZED)
    throw InputError(
        "overlap needs MPI's thread level 'serialized' or 'multiple', which is mpi4py's default");
}
#endif

/// A forked child cannot use its parent's GPU, which the destructors of static objects would try.
void spare_children_the_clean_up() {
#ifdef __GLIBC__
  static const pid_t parent = getpid();
  const auto end_at_once = [](int status, void* /*unused*/) {
    if (getpid() == parent) return;
    static_cast<void>(std::fflush(nullptr));
    _exit(status);
  };
  on_exit(end_at_once, nullptr);
#endif
}

void start(std::vector<std::string> options, std::optional<int> communicator) {
  options.insert(options.begin(), "python");
  std::vector<char*> pointers(options.size() + 1);
  for (std::size_t i = 0; i < options.size(); ++i) pointers[i] = options[i].data();
  auto count = static_cast<int>(options.size());
  char** arguments = pointers.data();
#ifdef OVERLAP_MPI
  start_mpi();
  if (communicator) runtime = new Runtime(count, arguments, MPI_Comm_f2c(*communicator));
#else
  if (communicator)
    throw InputError("this build of overlap has no MPI; install it with the preset mpi");
#endif
  if (runtime == nullptr) runtime = new Runtime(count, arguments);
  require_right_algebra();
  if (!backend().host_memory) spare_children_the_clean_up();
  set_progress_listener([](const char* activity, long done, long total) {
    if (present_job) present_job->hear(activity, done, total);
  });
}

void stop() {
  set_progress_listener(nullptr);
  delete runtime;
  runtime = nullptr;
#ifdef OVERLAP_MPI
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_started_mpi && has_ended == 0) MPI_Finalize();
#endif
}

void sum_over_ranks(const HostArray<double>& values) {
  constexpr std::size_t piece = 1U << 26U;  // MPI counts in int
  for (std::size_t first = 0; first < values.size(); first += piece)
    ranks::sum(values.data() + first, std::min(piece, values.size() - first));
}

}  // namespace

void begin_stage(const std::string& stage) {
  if (present_job) present_job->begin(stage);
}

void bind_runtime(nb::module_& module) {
  nb::class_<Control>(module, "Control")
      .def(nb::init<>())
      .def("cancel", &Control::cancel)
      .def("progress", &Control::progress);
  module.def(
      "watch", [](std::shared_ptr<Control> job) { present_job = std::move(job); },
      nb::arg("job").none());
  module.def("start", start, nb::arg("options"), nb::arg("communicator").none(), WithoutGil());
  module.def("stop", stop, WithoutGil());
  module.def(
      "machine", [] { return json_text(drivers::describe_machine()); }, WithoutGil());
  module.def("rank", ranks::index);
  module.def("ranks", ranks::count);
  module.def("sum_over_ranks", sum_over_ranks, nb::arg("values").noconvert(), WithoutGil());
}

}  // namespace overlap::python

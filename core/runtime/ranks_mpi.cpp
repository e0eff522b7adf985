#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <optional>
#include <thread>

#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

#include <overlap/core/runtime/communicator.hpp>
#include <overlap/core/runtime/detail/communicators.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::ranks {
namespace {

/// What one start() has made.
struct Context {
  MPI_Comm work;
  MPI_Comm failures;  ///< apart from the work, which may be stuck in a collective
  bool started_mpi = false;
};

std::vector<Context> contexts;
Traffic counted;
std::vector<MPI_Request> in_flight;

using detail::work;
MPI_Comm failures() { return contexts.empty() ? MPI_COMM_WORLD : contexts.back().failures; }

bool is_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

MPI_Comm duplicate(MPI_Comm original) {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(original, &own);
  // We look at no return code, so the caller's handler must not be inherited.
  MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
  return own;
}

/// One rank alone sends nothing.
std::optional<PartRegion> region_of_reduction(std::size_t bytes) {
  if (count() == 1) return std::nullopt;
  return std::optional<PartRegion>(std::in_place, Part::messages, bytes);
}

template <class T>
T reduce(T value, MPI_Datatype type, MPI_Op operation) {
  const auto region = region_of_reduction(sizeof value);
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, work());
  return value;
}

/// Whether the request ends in so many seconds.
bool ends_within(MPI_Request& request, double seconds) {
  const double deadline = MPI_Wtime() + seconds;
  for (int has_ended = 0; MPI_Wtime() < deadline;
       std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    MPI_Test(&request, &has_ended, MPI_STATUS_IGNORE);
    if (has_ended != 0) return true;
  }
  return false;
}

/// Each failing rank tells those that are a power of two above it, so a cluster has one speaker.
bool hears_of_an_earlier_failure() {
  for (long step = 1; index() + step < count(); step *= 2) {
    MPI_Request notice = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_BYTE, static_cast<int>(index() + step), 0, failures(), &notice);
    MPI_Request_free(&notice);
  }
  MPI_Request heard = MPI_REQUEST_NULL;
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, failures(), &heard);
  return ends_within(heard, 1);
}

MPI_Comm ranks_of_this_machine() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(work(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  return machine;
}

}  // namespace

// A program that runs MPI itself may ask about ranks before it has a Runtime.
MPI_Comm detail::work() { return contexts.empty() ? MPI_COMM_WORLD : contexts.back().work; }

void start(int& argc, char**& argv) {
  const bool starts_mpi = !is_running();
  int provided = 0;
  if (starts_mpi) MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  start(MPI_COMM_WORLD);
  contexts.back().started_mpi = starts_mpi;
}

void start(const Communicator& communicator) {
  if (!is_running()) throw InputError("MPI must be running before its communicator is handed over");
  int joins_two_groups = 0;
  if (communicator.ranks != MPI_COMM_NULL)
    MPI_Comm_test_inter(communicator.ranks, &joins_two_groups);
  if (communicator.ranks == MPI_COMM_NULL || joins_two_groups != 0)
    throw InputError("communicator must be one group of ranks that this rank belongs to");
  contexts.push_back({duplicate(communicator.ranks), duplicate(communicator.ranks)});
}

void stop() {
  if (contexts.empty()) return;
  Context ended = contexts.back();
  contexts.pop_back();
  // A host program may end MPI while its Runtime is still in scope.
  if (!is_running()) return;
  MPI_Comm_free(&ended.work);
  MPI_Comm_free(&ended.failures);
  if (ended.started_mpi) MPI_Finalize();
}

int count() {
  int size = 1;
  MPI_Comm_size(work(), &size);
  return size;
}

int index() {
  int rank = 0;
  MPI_Comm_rank(work(), &rank);
  return rank;
}

int count_on_this_machine() { return sums_on_this_machine({1}).front(); }

int index_on_this_machine() {
  MPI_Comm machine = ranks_of_this_machine();
  int rank = 0;
  MPI_Comm_rank(machine, &rank);
  MPI_Comm_free(&machine);
  return rank;
}

std::vector<int> sums_on_this_machine(std::vector<int> values) {
  MPI_Comm machine = ranks_of_this_machine();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_SUM,
                machine);
  MPI_Comm_free(&machine);
  return values;
}

void sum(double* values, std::size_t size) {
  ++counted.reductions;
  const auto region = region_of_reduction(size * sizeof(double));
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(size), MPI_DOUBLE, MPI_SUM, work());
}

double sum(double value) {
  sum(&value, 1);
  return value;
}

double max(double value) {
  ++counted.reductions;
  return reduce(value, MPI_DOUBLE, MPI_MAX);
}

std::uint32_t bitwise_xor(std::uint32_t value) { return reduce(value, MPI_UINT32_T, MPI_BXOR); }
std::uint32_t wrapping_sum(std::uint32_t value) { return reduce(value, MPI_UINT32_T, MPI_SUM); }

std::string broadcast(std::string text, int root) {
  int size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, root, work());
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, root, work());
  return text;
}

Traffic traffic() { return counted; }
OutsideTraffic::~OutsideTraffic() { counted = before_; }

void together(const std::function<void()>& local_work) {
  if (count() == 1) return local_work();
  std::string failure;  // a letter for the kind, then the message
  try {
    local_work();
  } catch (const ArgumentError& error) {
    failure = std::string("n") + error.argument() + " " + error.what();
  } catch (const InputError& error) {
    failure = std::string("i") + error.what();
  } catch (const AccuracyError& error) {
    failure = std::string("a") + error.what();
  } catch (const WriteError& error) {
    failure = std::string("w") + error.what();
  } catch (const std::exception& error) {
    failure = std::string("o") + error.what();
  }
  const int first = reduce(failure.empty() ? count() : index(), MPI_INT, MPI_MIN);
  if (first == count()) return;
  failure = broadcast(failure, first);
  const std::size_t space = failure.find(' ');
  if (failure[0] == 'n')
    throw ArgumentError(failure.substr(1, space - 1), failure.substr(space + 1));
  if (failure[0] == 'i') throw InputError(failure.substr(1));
  if (failure[0] == 'a') throw AccuracyError(failure.substr(1));
  if (failure[0] == 'w') throw WriteError(failure.substr(1));
  throw std::runtime_error(failure.substr(1));
}

void start_messages(const std::vector<Message>& messages) {
  int tag = 0;
  for (const Message& message : messages) {
    if (message.bytes > INT_MAX)
      throw InputError("a face of over 2 GB is too large: use more ranks");
    const int bytes = static_cast<int>(message.bytes);
    MPI_Irecv(message.incoming, bytes, MPI_BYTE, message.from, tag, work(),
              &in_flight.emplace_back());
    MPI_Isend(message.outgoing, bytes, MPI_BYTE, message.to, tag++, work(),
              &in_flight.emplace_back());
    ++counted.messages;
    counted.message_bytes += bytes;
  }
}

void finish_messages() {
  MPI_Waitall(static_cast<int>(in_flight.size()), in_flight.data(), MPI_STATUSES_IGNORE);
  in_flight.clear();
}

bool accepts_device_buffers() {
  if (const char* stated = std::getenv("OVERLAP_GPU_AWARE_MPI")) return stated[0] == '1';
#if defined(OVERLAP_CUDA) && defined(MPIX_CUDA_AWARE_SUPPORT) && MPIX_CUDA_AWARE_SUPPORT
  return MPIX_Query_cuda_support() != 0;
#elif defined(OVERLAP_HIP) && defined(MPIX_ROCM_AWARE_SUPPORT) && MPIX_ROCM_AWARE_SUPPORT
  return MPIX_Query_rocm_support() != 0;
#elif (defined(OVERLAP_CUDA) || defined(OVERLAP_HIP) || defined(OVERLAP_SYCL)) && \
    defined(CRAY_MPICH_VERSION)
  const char* const enabled = std::getenv("MPICH_GPU_SUPPORT_ENABLED");
  return enabled != nullptr && enabled[0] == '1';
#else
  return false;
#endif
}

void fail(int status, const std::function<void()>& explain) {
  MPI_Request all_have_failed = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures(), &all_have_failed);
  // Ranks that fail together do so within moments; the wait only delays an abort.
  if (ends_within(all_have_failed, 3)) {
    if (index() == 0) explain();
    return;
  }
  if (hears_of_an_earlier_failure()) {
    std::this_thread::sleep_for(std::chrono::seconds(5));  // let the speaker finish
  } else {
    explain();
  }
  MPI_Abort(work(), status);
}

}  // namespace overlap::ranks

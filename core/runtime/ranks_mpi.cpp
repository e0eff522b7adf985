#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <thread>

#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::ranks {
namespace {

Traffic counted;
bool started_here = false;
MPI_Comm failures = MPI_COMM_NULL;  // apart from the work, which may be stuck in a collective
std::vector<MPI_Request> in_flight;

template <class T>
T reduce(T value, MPI_Datatype type, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, MPI_COMM_WORLD);
  return value;
}

/// Tells every rank that this one has failed, and listens for a while for others that have too.
std::vector<int> failed_ranks() {
  std::vector<MPI_Request> notices(count());
  for (int rank = 0; rank < count(); ++rank) {
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, failures, &notices[rank]);
  }
  std::vector<int> failed;
  const double deadline = MPI_Wtime() + 3;
  while (static_cast<int>(failed.size()) < count() && MPI_Wtime() < deadline) {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, failures, &found, &status);
    if (found == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      continue;
    }
    MPI_Recv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, 0, failures, MPI_STATUS_IGNORE);
    failed.push_back(status.MPI_SOURCE);
  }
  for (MPI_Request& notice : notices) MPI_Request_free(&notice);
  return failed;
}

}  // namespace

void start(int& argc, char**& argv) {
  int running = 0;
  MPI_Initialized(&running);
  started_here = running == 0;
  int provided = 0;
  if (started_here) MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
}

void stop() {
  MPI_Comm_free(&failures);
  if (started_here) MPI_Finalize();
}

int count() {
  int size = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

int index() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int count_on_this_machine() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int size = 1;
  MPI_Comm_size(machine, &size);
  MPI_Comm_free(&machine);
  return size;
}

void sum(double* values, std::size_t size) {
  ++counted.reductions;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(size), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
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
  MPI_Bcast(&size, 1, MPI_INT, root, MPI_COMM_WORLD);
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, root, MPI_COMM_WORLD);
  return text;
}

Traffic traffic() { return counted; }

void together(const std::function<void()>& local_work) {
  if (count() == 1) return local_work();
  std::string failure;  // a letter for the kind, then the message
  try {
    local_work();
  } catch (const InputError& error) {
    failure = std::string("i") + error.what();
  } catch (const AccuracyError& error) {
    failure = std::string("a") + error.what();
  } catch (const std::exception& error) {
    failure = std::string("o") + error.what();
  }
  const int first = reduce(failure.empty() ? count() : index(), MPI_INT, MPI_MIN);
  if (first == count()) return;
  failure = broadcast(failure, first);
  if (failure[0] == 'i') throw InputError(failure.substr(1));
  if (failure[0] == 'a') throw AccuracyError(failure.substr(1));
  throw std::runtime_error(failure.substr(1));
}

void start_messages(const std::vector<Message>& messages) {
  int tag = 0;
  for (const Message& message : messages) {
    if (message.bytes > INT_MAX)
      throw InputError("a face of over 2 GB is too large: use more ranks");
    const int bytes = static_cast<int>(message.bytes);
    MPI_Irecv(message.incoming, bytes, MPI_BYTE, message.from, tag, MPI_COMM_WORLD,
              &in_flight.emplace_back());
    MPI_Isend(message.outgoing, bytes, MPI_BYTE, message.to, tag++, MPI_COMM_WORLD,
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
#else
  return false;
#endif
}

void fail(int status, const std::function<void()>& explain) {
  const std::vector<int> failed = failed_ranks();
  const bool speaks = std::none_of(failed.begin(), failed.end(), [](int r) { return r < index(); });
  if (speaks) explain();
  if (static_cast<int>(failed.size()) == count()) return;
  if (!speaks) std::this_thread::sleep_for(std::chrono::seconds(5));  // let the speaker finish
  MPI_Abort(MPI_COMM_WORLD, status);
}

}  // namespace overlap::ranks

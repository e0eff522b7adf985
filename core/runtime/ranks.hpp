#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace overlap {
struct Communicator;
}

/// All that the project asks of MPI apart from files, on the library's own communicator. Without
/// MPI there is one rank. Nothing here allocates a field, or throws unless it says so. An error
/// within MPI ends the program.
namespace overlap::ranks {

/// Duplicates MPI_COMM_WORLD, and first starts MPI unless the caller has. Collective.
void start(int& argc, char**& argv);
/// Duplicates the caller's communicator. Collective. Throws InputError if it cannot be used.
void start(const Communicator& communicator);
/// Undoes the latest start(). Collective.
void stop();

int count();
int index();
/// How many ranks share this rank's memory. Collective.
int count_on_this_machine();
/// This rank's number among those. Collective.
int index_on_this_machine();
/// Adds up lists of one length over those ranks. Collective.
std::vector<int> sums_on_this_machine(std::vector<int> values);

/// The ranks among which lattices and limits of memory are shared out. It is count(), except while
/// an AsIfOn lives.
int planned_count();
/// Lets a single rank check sizes for a run on so many. A Lattice that is made meanwhile is that of
/// their first rank, and must not be given a field.
class AsIfOn {
 public:
  explicit AsIfOn(int ranks);
  ~AsIfOn();
  AsIfOn(const AsIfOn&) = delete;
  AsIfOn& operator=(const AsIfOn&) = delete;

 private:
  int before_;
};

// These are collective, and give all ranks the result.

void sum(double* values, std::size_t size);
double sum(double value);
double max(double value);
std::uint32_t bitwise_xor(std::uint32_t value);
std::uint32_t wrapping_sum(std::uint32_t value);
std::string broadcast(std::string text, int root = 0);

/// What has been asked for so far. Reductions are counted on one rank too.
struct Traffic {
  long reductions = 0;
  long messages = 0;
  double message_bytes = 0;
};
Traffic traffic();

/// What is asked for while this lives is not counted.
class OutsideTraffic {
 public:
  OutsideTraffic() = default;
  ~OutsideTraffic();
  OutsideTraffic(const OutsideTraffic&) = delete;
  OutsideTraffic& operator=(const OutsideTraffic&) = delete;

 private:
  Traffic before_ = traffic();
};

/// Runs `local_work`, which must not communicate. If it throws on any rank, all throw the same.
void together(const std::function<void()>& local_work);

/// Sends `bytes` to one rank and receives as many from another.
struct Message {
  const void* outgoing;
  void* incoming;
  std::size_t bytes;
  int to, from;
};
/// Throws InputError for a message of over 2 GB.
void start_messages(const std::vector<Message>& messages);
/// Waits for all that have been started.
void finish_messages();
/// Whether MPI can read and write the memory of fields.
bool accepts_device_buffers();

/// Ends a failed run. If every rank has failed, the first calls `explain` and all return. If others
/// are still at work, the first of each cluster of failing ranks calls it, and all are aborted with
/// `status`.
void fail(int status, const std::function<void()>& explain);

}  // namespace overlap::ranks

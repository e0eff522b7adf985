#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

/// All that the project asks of MPI, on MPI_COMM_WORLD. Without MPI there is one rank.
namespace overlap::ranks {

/// Starts MPI unless the caller has; stop() ends it only in that case.
void start(int& argc, char**& argv);
void stop();

int count();
int index();
/// How many ranks share this rank's memory. Collective.
int count_on_this_machine();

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

/// Runs `local_work`, which must not communicate. If it throws on any rank, all throw the same.
void together(const std::function<void()>& local_work);

/// Sends `bytes` to one rank and receives as many from another.
struct Message {
  const void* outgoing;
  void* incoming;
  std::size_t bytes;
  int to, from;
};
void start_messages(const std::vector<Message>& messages);

void finish_messages();
bool accepts_device_buffers();

/// Ends a failed run: exactly one of the failing ranks calls `explain`. Returns if every rank has
/// failed; if others are still at work, it aborts them all with `status`.
void fail(int status, const std::function<void()>& explain);

}  // namespace overlap::ranks

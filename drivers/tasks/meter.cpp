#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/tasks/meter.hpp>

namespace overlap::drivers {

double seconds_of(const std::function<void()>& work) {
  fence();
  ranks::max(0);  // all ranks start together
  const auto start = std::chrono::steady_clock::now();
  work();
  fence();
  return ranks::max(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

void Effort::add(const Effort& other, int sign) {
  seconds += sign * other.seconds;
  applications += sign * other.applications;
  traffic.reductions += sign * other.traffic.reductions;
  traffic.messages += sign * other.traffic.messages;
  traffic.message_bytes += sign * other.traffic.message_bytes;
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += sign * other.counts[i];
}

Meter::Meter(const HermitianOperator& h) : h_(h) {
  fence();
  ranks::max(0);
  start_ = totals();
}

Effort Meter::totals() const {
  const std::chrono::duration<double> now = std::chrono::steady_clock::now().time_since_epoch();
  return {now.count(), h_.applications(), ranks::traffic(), counters_.read()};
}

Effort Meter::read() const {
  fence();
  Effort effort = totals();
  effort.add(start_, -1);
  return effort;
}

}  // namespace overlap::drivers

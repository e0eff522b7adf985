#include <algorithm>
#include <numeric>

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

double ProcessorWatch::cpu_share() const {
  const detail::ProcessorTimes times = detail::ProcessorTimes::now();
  const std::chrono::duration<double> passed = std::chrono::steady_clock::now() - start_;
  const int threads = backend().host_memory ? backend().threads : 1;
  const double lost = detail::seconds_lost(times_, times, passed.count(), threads);
  return 1 - ranks::max(lost > 0 ? lost / passed.count() : 0);
}

void Effort::add(const Effort& other, int sign) {
  seconds += sign * other.seconds;
  applications += sign * other.applications;
  traffic.reductions += sign * other.traffic.reductions;
  traffic.messages += sign * other.traffic.messages;
  traffic.message_bytes += sign * other.traffic.message_bytes;
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += sign * other.counts[i];
  parts.add(other.parts, sign);
}

Meter::Meter(const HermitianOperator& h) : h_(h) {
  fence();
  ranks::max(0);
  start_ = totals();
  parts_.emplace();
  start_.seconds = now();
}

double Meter::now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Effort Meter::totals() const {
  return {now(), h_.applications(), ranks::traffic(), counters_.read()};
}

Effort Meter::read() const {
  fence();
  Effort effort = totals();
  effort.add(start_, -1);
  if (parts_) effort.parts = parts_->read();
  return effort;
}

Json seconds_by_part(const PartCosts& parts, double seconds) {
  std::array<double, part_names.size()> means{};
  for (std::size_t i = 0; i < means.size(); ++i)
    means[i] = std::max(0.0, parts[i].seconds) / ranks::count();
  ranks::sum(means.data(), means.size());
  // Short regions are timed by sample, so their sum can pass the whole.
  const double sum = std::accumulate(means.begin(), means.end(), 0.0);
  Json named = Json::object();
  for (std::size_t i = 0; i < means.size(); ++i)
    named[part_names[i]] = sum > seconds ? means[i] * seconds / sum : means[i];
  named["other"] = std::max(0.0, seconds - sum);
  return named;
}

Json bytes_by_part(const PartCosts& parts) {
  Json named = Json::object();
  for (std::size_t i = 0; i < parts.size(); ++i)
    named[part_names[i]] = static_cast<std::uint64_t>(parts[i].bytes());
  return named;
}

}  // namespace overlap::drivers

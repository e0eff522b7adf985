#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/kernel/roofline.hpp>

namespace overlap::drivers {
namespace {

/// How often `work(times)` must repeat itself to take a hundredth of a second. That is far above
/// the resolution of the clock, and above the time to start and to fill a GPU.
int times_for_a_round(const std::function<void(int)>& work) {
  work(1);
  int times = 1;
  while (times < 1 << 20 && ranks::max(seconds_of([&] { work(times); })) < 0.01) times *= 4;
  return times;
}

/// How many times `work` fits in a quarter of a second, from 1 to `wanted`. This limits a round
/// only on a device that is very slow, or emulated.
double affordable(double wanted, const std::function<void()>& work) {
  work();
  return std::max(1.0, std::floor(std::min(wanted, 0.25 / seconds_of(work))));
}

/// A CPU streams as much as it sweeps, and so from the same cache. So little would time only a
/// GPU's launches, and there the stream is made longer than any cache.
double copies_to_stream(double bytes) {
  return backend().host_memory ? 1 : std::min(1e9, detail::available_bytes() / 4) / bytes;
}

/// The sweep and its two limits take turns, so that all three see the machine in the same state.
template <class Real>
void time_against_roofline(Bench& bench, const WilsonOperator& h, const BasicField<Real>& fields) {
  constexpr int rounds = 7;  // enough for a median that passes over a few disturbances
  const int block = fields.columns() / 2;
  const double sites = block * static_cast<double>(h.gauge().lattice().volume());
  const double flop = h.flop_per_site() * sites;
  // The sweeps that `seconds` stands for, on any machine.
  const int pairs = static_cast<int>(std::clamp(1e9 / flop, 2.0, 2000.0));
  const double precision = static_cast<double>(sizeof(Real)) / sizeof(double);
  const int colours = h.gauge().colours();
  const int rows = precision < 1 ? single_precision_rows(h.gauge()) : h.gauge().rows();
  const int link_entries = h.gauge().lattice().dimensions() * colours * rows + h.clover_entries();
  const double bytes = sizeof(Complex) * precision * (link_entries + 3 * h.spinors().entries());
  // Chebyshev's recurrence neither grows nor dies away.
  const double step = 1 / h.norm_bound();
  const auto sweep_pair = [&] {
    for (int i = 0; i < 2; ++i) {
      const BasicField<Real> out = fields.slice(i * block, block);
      const BasicField<Real> in = fields.slice((1 - i) * block, block);
      h.sweep(sweep_into(out).h_times(in, step).plus_old(-1));
    }
  };
  const auto timed_pairs = static_cast<int>(affordable(pairs, sweep_pair));
  const auto copies = static_cast<std::size_t>(
      affordable(copies_to_stream(bytes * static_cast<double>(h.gauge().lattice().local_volume())),
                 sweep_pair));
  const auto repeated = [&](VectorSpace space) {
    space.size *= copies;
    return space;
  };
  const BasicField<Real> streamed("overlap::roofline::vectors", repeated(fields.space()), 2);
  const BasicField<Real> links("overlap::roofline::links",
                               repeated(h.gauge().layout().space(link_entries)));

  const auto sweep = [&](int times) {
    for (int i = 0; i < timed_pairs * times; ++i) sweep_pair();
  };
  const auto stream = [&](int times) {
    for (int i = 0; i < 2 * times; ++i)
      stream_like_a_sweep(streamed[i % 2], streamed[1 - i % 2], links);
  };
  double done = 0;
  const double flop_at_once = 1e6 * affordable(1000, [] { run_multiply_adds_in<Real>(1e6); });
  const auto multiply = [&](int times) { done = run_multiply_adds_in<Real>(flop_at_once * times); };
  const int sweeps = times_for_a_round(sweep);
  const int streams = times_for_a_round(stream);
  const int multiplies = times_for_a_round(multiply);

  std::vector<double> sweeping;
  std::vector<double> streaming;
  std::vector<double> flop_rates;
  for (int round = 0; round < rounds; ++round) {
    // Each first brings its own data back into the cache.
    sweep(1);
    sweeping.push_back(seconds_of([&] { sweep(sweeps); }) / (2.0 * timed_pairs * sweeps));
    stream(1);
    streaming.push_back(block * seconds_of([&] { stream(streams); }) /
                        (2.0 * streams * static_cast<double>(copies)));
    const double seconds = seconds_of([&] { multiply(multiplies); });
    flop_rates.push_back(ranks::sum(done) / seconds);
    report_progress("kernel", round + 1, rounds);
  }

  const double seconds = median(sweeping);
  bench.current.seconds = seconds * 2 * pairs;
  bench.current.columns = {
      {"precision", precision < 1 ? "single" : "double"},
      {"block", block},
      {"h_applications", 2 * pairs * block},
      {"ns_per_site", 1e9 * seconds / sites},
      {"gflops", 1e-9 * flop / seconds},
      {"bytes_per_site", bytes},
      {"stream_gb_per_s", 1e-9 * bytes * sites / median(streaming)},
      {"peak_gflops", 1e-9 * median(flop_rates)},
      {"roofline_fraction", std::max(median(streaming), flop / median(flop_rates)) / seconds}};
}

int block_of(const Settings& settings) { return std::max(1, settings.sign.block); }

void run_kernel(Bench& bench, const Settings& settings, const Outputs& /*outputs*/) {
  const WilsonOperator& h = bench.quarks(settings, settings.sign.precision).wilson();
  const int block = block_of(settings);
  const Field fields = h.spinors().make("overlap::kernel::fields", 2 * block);
  h.randomize(fields.slice(0, block), 0);
  const SinglePrecision* single =
      settings.sign.precision == Precision::mixed ? h.single_precision() : nullptr;
  if (single == nullptr) return time_against_roofline(bench, h, fields);
  const SingleField narrowed("overlap::kernel::single_fields", single->space(), 2 * block);
  single->narrow(narrowed.slice(0, block), fields.slice(0, block));
  time_against_roofline(bench, h, narrowed);
}

}  // namespace

Task kernel_task() {
  Task task;
  task.name = "kernel";
  // Two blocks for the sweep and their rounded copies, and for the stream two more and a stand-in
  // for the links and the clover term.
  task.vectors = [](const Settings& settings, const FieldShape& shape) {
    return (settings.sign.precision == Precision::mixed ? 3 : 2) * block_of(settings) + 2 +
           1.0 * (shape.links().entries() + settings.wilson.clover_entries(shape.links())) /
               shape.entries();
  };
  task.forecast = [](const Settings& settings, const FieldShape& shape, const KernelOutlook&) {
    // Seven rounds of three timings. Each sweeps twice as often as time_against_roofline() says.
    const double pairs = std::clamp(1e7 / shape.rows() / block_of(settings), 2.0, 2000.0);
    Forecast forecast{0, 70 * pairs * block_of(settings)};
    forecast.other_seconds = 0.5;
    return forecast;
  };
  task.run = run_kernel;
  task.is_a_timing = true;
  task.columns = {"ns_per_site",    "gflops",          "peak_gflops",
                  "bytes_per_site", "stream_gb_per_s", "roofline_fraction"};
  task.finding = [](const Json& row) -> std::string {
    if (!member(row, "roofline_fraction").is_number()) return "";
    return fmt::format("H takes {} ns a site, which is {:.0f}% of the roofline.",
                       cell_text("", row.at("ns_per_site")),
                       100 * row["roofline_fraction"].get<double>());
  };
  task.work.depends_on_links = false;
  return task;
}

}  // namespace overlap::drivers

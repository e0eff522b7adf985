#include <overlap/core/fields/plaquette.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

void run_generate(Bench& bench, const Settings& settings, const Outputs& /*outputs*/) {
  bench.current.seconds = bench.gauge_seconds();
  const OperatorSettings& wilson = settings.wilson;
  bench.current.warnings = wilson.smearing_warnings(bench.gauge().lattice().dimensions());
  if (wilson.smearing.steps == 0) return;
  bench.current.setup_seconds = seconds_of([&] {
    bench.current.columns["smeared_plaquette"] = plaquette(smeared(bench.gauge(), wilson.smearing));
  });
}

}  // namespace

Task generate_task() {
  Task task;
  task.name = "generate";
  task.run = run_generate;
  task.makes_the_field = true;
  task.columns = {"smeared_plaquette"};
  task.work.keys = {"gauge.sweeps", "gauge.separation"};
  task.work.depends_on_links = false;
  return task;
}

}  // namespace overlap::drivers

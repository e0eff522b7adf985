#include <fmt/format.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/drivers/tasks/vector_notes.hpp>

namespace overlap::drivers {
namespace {

struct Source {
  explicit Source(const Json& values)
      : type(values.at("source.type")),
        file(values.value("source.file", "")),
        seed(values.at("source.seed")),
        count(values.at("source.count")),
        site(values.value("source.site", std::vector<int>())),
        spin(values.value("source.spin", 0)),
        colour(values.value("source.colour", 0)) {}

  std::string type, file;
  std::uint64_t seed;
  int count;
  std::vector<int> site;
  int spin, colour;
};

void complete_source(Json& values, const Json& scanned) {
  const auto has = [&](const char* key) { return values.contains(key); };
  const bool names_a_point = has("source.site") || has("source.spin") || has("source.colour");
  fill_default(values, "source.type",
               has("source.file") ? "file"
               : names_a_point    ? "point"
                                  : "random");
  if (values["source.type"] == "point") {
    fill_default(values, "source.spin", 0);
    fill_default(values, "source.colour", 0);
  }
  const std::string type = values["source.type"];
  refuse_if(type == "file" && !has("source.file"), "source.type",
            "source.type is file, but source.file is missing");
  if (scanned.contains("source.type")) return;
  refuse_if(type != "file" && has("source.file"), "source.file",
            "source.file contradicts source.type " + type + "; remove one");
  refuse_if(type != "random" && values["source.count"] > 1, "source.count",
            "source.count is for random sources, and source.type is " + type);
  for (const char* key : {"source.site", "source.spin", "source.colour"}) {
    refuse_if(type != "point" && has(key), key,
              fmt::format("{} is for a point source, and source.type is {}", key, type));
  }
}

void check_source(const Settings& settings, const FieldShape& shape) {
  const Source source(settings.of_tasks);
  refuse_if(!source.site.empty() && source.site.size() != shape.extents.size(), "source.site",
            "source.site " + shape.needs_one_for_each_direction());
  for (std::size_t mu = 0; mu < source.site.size(); ++mu) {
    refuse_if(source.site[mu] >= shape.extents[mu], "source.site",
              "source.site lies outside the " + format_extents(shape.extents) +
                  " lattice; coordinates count from 0");
  }
  refuse_if(source.spin >= shape.spins(), "source.spin",
            fmt::format("source.spin must be below {} on this lattice", shape.spins()));
  refuse_if(source.colour >= shape.colours, "source.colour",
            fmt::format("source.colour must be below {} for {}", shape.colours,
                        group_name(shape.colours)));
}

double sources_and_results(const Settings& settings, const FieldShape& shape) {
  const Source source(settings.of_tasks);
  double sources = source.type == "random" ? source.count : 1;
  if (source.type == "file") {
    const io::Shape stack = io::spinor_file_stack(
        source.file, Lattice(shape.extents, settings.gauge.options.blocks), shape.colours);
    sources = static_cast<double>(io::product_of(stack));
  }
  return 2 * sources;
}

Forecast forecast_of_sign(const Settings& settings, const FieldShape& shape,
                          const KernelOutlook& outlook) {
  const auto sources = static_cast<int>(sources_and_results(settings, shape) / 2);
  const SignForecast sign = forecast_sign(settings, shape, outlook, demand_of_sources(sources));
  const int block =
      std::min(sources, settings.sign.block > 0 ? settings.sign.block : outlook.best_block);
  Forecast forecast = sign.with(sources, 2 * sources + (block - 1) * (sign.work_vectors - 1));
  forecast.spinors_written = sources;
  return forecast;
}

Field make_sources(const Source& source, const SpinorSpace& spinors) {
  if (source.type == "file") return io::read_spinors(source.file, spinors);
  Field b = spinors.make("overlap::source", source.type == "random" ? source.count : 1);
  Coordinates site{};
  std::copy(source.site.begin(), source.site.end(), site.begin());
  if (source.type == "point") spinors.fill_point(b, site, source.spin, source.colour);
  if (source.type == "random") spinors.fill_random(b, source.seed);
  return b;
}

void run_sign(Bench& bench, const Settings& settings, const Outputs& outputs) {
  const Source source(settings.of_tasks);
  const Quarks& quarks = bench.quarks(settings);
  const SpinorSpace spinors = quarks.spinors();
  const Field b = make_sources(source, spinors);
  bench.begin_work_space();
  const SignFunction sign = bench.plan(settings, demand_of_sources(b.columns()));
  const Field y = spinors.make("overlap::result", b.columns());
  SignReport report;
  bench.time([&] { report = sign.apply(y, b); });

  bench.current.columns.erase("sign_work_vectors");  // work_vectors says the same here
  bench.current.columns["sources"] = b.columns();
  bench.current.columns["block"] = sign.settings().block;
  bench.current.columns["iterations"] = report.iterations;
  bench.current.columns["single_precision_iterations"] = report.single_iterations;
  bench.note_error_bound(sign, report.error_bound);
  if (outputs.vectors.empty()) return;
  io::Shape leading;
  if (source.type == "file")
    leading = io::spinor_file_stack(source.file, spinors.lattice(), spinors.colours());
  if (source.type == "random" && b.columns() > 1)
    leading = {static_cast<std::uint64_t>(b.columns())};
  outputs.put(outputs.vectors, [&] {
    io::write_spinors(outputs.vectors, spinors, y, leading,
                      vector_notes("sign(H) b", quarks.identity()));
  });
}

}  // namespace

Task sign_task() {
  Task task;
  task.name = "sign";
  task.keys = {
      {"source.type", one_of({"random", "point", "file"}), {}},
      {"source.seed", seed(), 1},
      {"source.count", integer(1, 100000), 1},
      {"source.file", path(), {}},
      {"source.site", extents(0), {}},
      {"source.spin", integer(0, 3), {}},
      {"source.colour", integer(0, 2), {}},
  };
  task.complete = complete_source;
  task.sign_tolerance = [](const Settings& settings) {
    return std::optional(settings.sign.tolerance);
  };
  task.input_file = [](const Settings& settings) {
    const Source source(settings.of_tasks);
    return source.type == "file" ? source.file : "";
  };
  task.check = check_source;
  task.vectors = sources_and_results;
  task.forecast = forecast_of_sign;
  task.run = run_sign;
  task.is_a_timing = true;
  task.writes_vectors = true;
  task.columns = {"iterations", "h_applications", "work_vectors",
                  "work_bytes", "cache_level",    "error_bound"};
  // The name of a file differs between machines.
  task.work.keys = {"source.type", "source.seed", "source.count",
                    "source.site", "source.spin", "source.colour"};
  return task;
}

}  // namespace overlap::drivers

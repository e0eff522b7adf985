#include <fmt/core.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/tasks.hpp>

namespace overlap::drivers {
namespace {

Field make_sources(const SourceSettings& source, const SpinorSpace& spinors) {
  if (source.type == "file") return io::read_spinors(source.file, spinors);
  Field b = spinors.make("overlap::source", source.type == "random" ? source.count : 1);
  Coordinates site{};
  std::copy(source.site.begin(), source.site.end(), site.begin());
  if (source.type == "point") spinors.fill_point(b, site, source.spin, source.colour);
  for (int i = 0; i < b.columns() && source.type == "random"; ++i)
    spinors.fill_random(b[i], source.seed, i);
  return b;
}

}  // namespace

void note_error_bound(Measurement& measurement, const SignFunction& sign, double error_bound) {
  measurement.columns["error_bound"] = error_bound;
  if (error_bound <= sign.settings().tolerance || !sign.has_enough_poles()) return;
  measurement.warnings.push_back(
      fmt::format("with sign.stop: residual, the error bound of {:.1e} is above the tolerance of "
                  "{:.1e}; sign.stop: error keeps it",
                  error_bound, sign.settings().tolerance));
}

void run_sign(Bench& bench, const Settings& settings, const std::string& output) {
  const SpinorSpace spinors = bench.begin(settings).spinors();
  const Field b = make_sources(settings.source, spinors);
  bench.begin_work_space();
  const SignFunction sign = bench.plan(settings);
  const Field y = spinors.make("overlap::result", b.columns());
  SignReport report;
  bench.time([&] { report = sign.apply(y, b); });

  bench.current.columns["sources"] = b.columns();
  bench.current.columns["iterations"] = report.iterations;
  bench.current.columns["single_precision_iterations"] = report.single_iterations;
  note_error_bound(bench.current, sign, report.error_bound);
  if (output.empty()) return;
  io::Shape leading;
  if (settings.source.type == "file")
    leading = io::spinor_file_stack(settings.source.file, spinors.lattice(), spinors.colours());
  if (b.columns() > 1) leading = {static_cast<std::uint64_t>(b.columns())};
  io::write_spinors(output, spinors, y, leading);
}

}  // namespace overlap::drivers

#include <fmt/format.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/tasks/tasks.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/eigen/spectral_range.hpp>

namespace overlap::drivers {
namespace {

Modes kernel_modes(Bench& bench, const WilsonOperator& h, const SpectrumSettings& wanted) {
  SpectralRange range{};
  bench.current.setup_seconds += seconds_of([&] { range = find_spectral_range(h, Ends::upper); });
  Modes modes;
  bench.time([&] { modes = find_low_modes(h, wanted.count, range.safe.high, wanted.tolerance); });
  const double worst = *std::max_element(modes.residuals.begin(), modes.residuals.end());
  if (worst > wanted.tolerance) {
    throw AccuracyError(fmt::format(
        "spectrum.tolerance {:.1e} is below what rounding allows: the residuals stay at {:.1e}",
        wanted.tolerance, worst));
  }
  bench.current.columns.update(Json{{"lambda_min", std::abs(modes.values.front())},
                                    {"lambda_max", range.found.high},
                                    {"method", "none"},
                                    {"poles", 0},
                                    {"sign_work_vectors", 0}});
  return modes;
}

Modes overlap_modes(Bench& bench, const WilsonOperator& h, const Settings& settings) {
  const SignFunction sign = bench.plan(settings);
  const OverlapOperator d(sign, h.spinors());
  OverlapSpectrum spectrum;
  bench.time([&] {
    spectrum = find_overlap_spectrum(d, settings.spectrum.count, settings.spectrum.tolerance);
  });
  bench.current.columns.update(Json{{"sign_calls", d.sign_calls()},
                                    {"chiralities", spectrum.chiralities},
                                    {"index", spectrum.index},
                                    {"zero_modes", spectrum.zero_modes}});
  note_error_bound(bench.current, sign, d.error_bound());
  if (!spectrum.doubtful.empty()) {
    bench.current.warnings.push_back(fmt::format(
        "the eigenvalues {:.1e} cannot be told from zero at an accuracy of {:.1e}, so the number "
        "of zero modes and the index are in doubt; tighten spectrum.tolerance",
        fmt::join(spectrum.doubtful, ", "), spectrum.zero_threshold));
  }
  return spectrum.modes;
}

}  // namespace

void run_spectrum(Bench& bench, const Settings& settings, const std::string& output) {
  const WilsonOperator& h = bench.begin(settings);
  bench.begin_work_space();
  const Modes modes = settings.spectrum.of_kernel ? kernel_modes(bench, h, settings.spectrum)
                                                  : overlap_modes(bench, h, settings);
  bench.current.columns["eigenvalues"] = modes.values;
  bench.current.columns["residuals"] = modes.residuals;
  if (!output.empty()) io::write_spinors(output, h.spinors(), modes.vectors, {modes.values.size()});
}

}  // namespace overlap::drivers

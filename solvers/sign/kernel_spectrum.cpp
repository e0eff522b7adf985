#include <cmath>

#include <fmt/core.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/eigen/spectral_range.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>

namespace overlap {

int analyse_kernel_vectors(int deflate) {
  return deflate > 0 ? low_mode_work_vectors(deflate + 1) : spectral_range_vectors;
}

KernelSpectrum analyse_kernel(const HermitianOperator& h, int deflate, double tolerance) {
  if (deflate < 0 || deflate >= h.rows()) {
    throw InputError(
        fmt::format("deflate must be from 0 to {}, one less than the rows of H; it is {}",
                    h.rows() - 1, deflate));
  }
  const SpectralRange range = find_spectral_range(h, deflate > 0 ? Ends::upper : Ends::both);
  KernelSpectrum spectrum{range.found, range.safe, {}, 0};
  if (deflate == 0) return spectrum;

  // Residuals R mean that the modes are exact for an H that is |R| away, across a gap of at least
  // the first mode that is left. That mode is found too, as the lower end of the range.
  constexpr double error_per_residual = 4;
  // The modes get a tenth of the tolerance. They never get looser than 1e-6, so that the
  // gap is known.
  const double relative =
      std::min(tolerance, 1e-6) / 10 / (error_per_residual * std::sqrt(deflate));
  Modes modes = find_low_modes(h, deflate + 1, range.safe.high, 0, relative);
  spectrum.found.low = std::abs(modes.values.front());
  require_regular(spectrum.found.low - modes.residuals.front(), spectrum.found.high);
  spectrum.remaining.low = detail::below_a_mode * std::abs(modes.values.back());

  spectrum.deflated = {Field("overlap::sign::deflated_modes", h.space(), deflate), modes.values,
                       modes.residuals};
  spectrum.deflated.values.pop_back();
  spectrum.deflated.residuals.pop_back();
  double residual = 0;
  for (int i = 0; i < deflate; ++i) {
    copy(spectrum.deflated.vectors[i], modes.vectors[i]);
    residual = std::hypot(residual, modes.residuals[i]);
  }
  spectrum.deflation_error = error_per_residual * residual / spectrum.remaining.low;
  return spectrum;
}

}  // namespace overlap

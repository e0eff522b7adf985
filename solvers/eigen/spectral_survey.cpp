#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>

namespace overlap {
namespace {

/// The steps grow as lambda_max / lambda_min, and a solve would need as many.
constexpr int most_lanczos_steps = 500000;

/// Hermiticity is tested once in so many sweeps, at the cost of one more.
constexpr int sweeps_between_tests = 1024;

/// H v_k = entry_{k+1} v_{k+1} + entry_k v_{k-1}. Each call takes one sweep, and gives an entry.
template <class Real>
class LanczosRecurrence {
 public:
  explicit LanczosRecurrence(const HermitianOperator& h)
      : h_(h), current_("overlap::survey::lanczos", detail::space_in<Real>(h)) {
    detail::randomize(h, current_, 0);
    previous_ = {"overlap::survey::lanczos", current_.space()};
    length_ = std::sqrt(inner_products(current_, current_)(0, 0).real());
  }

  double operator()() {
    const double entry =
        std::sqrt(++sweeps_ % sweeps_between_tests == 0 ? tested_sweep() : sweep(1, of_previous_));
    if (!std::isfinite(entry))
      throw InputError(
          "H gives NaN or infinity, or its square overflows; check the links and kappa");
    of_previous_ = -entry / length_;
    length_ = entry;
    largest_ = std::max(largest_, entry);
    std::swap(current_, previous_);
    return entry;
  }

 private:
  double sweep(double of_image, double of_old) const {
    return h_.sweep(sweep_into(previous_)
                        .h_times(current_, of_image / length_)
                        .plus_old(of_old)
                        .returning_norm2());
  }

  /// The recurrence relies on (v_{k-1}, H v_k) = entry_k. Without that it never converges, and the
  /// norms of H v_k + entry_k v_{k-1} and H v_k - entry_k v_{k-1} tell.
  double tested_sweep() const {
    const double of_sum = sweep(1, -of_previous_);
    const double of_difference = sweep(2, -1);
    const double defect =
        std::abs((of_sum - of_difference) / 4 - length_ * length_) / (largest_ * largest_);
    // Rounding makes it 1e-6 or so in single precision.
    if (defect > 1e-3) {
      throw InputError(fmt::format(
          "H is not Hermitian and linear, so it has no spectral range: (x, H y) and (H x, y) "
          "differ by {:.1e} of its size. If it is this library's, run `overlap check`",
          defect));
    }
    return of_difference;
  }

  const HermitianOperator& h_;
  BasicField<Real> current_, previous_;
  double length_ = 0, of_previous_ = 0, largest_ = 0;
  long sweeps_ = 0;
};

template <class Real>
std::function<double()> lanczos_recurrence(const HermitianOperator& h) {
  return LanczosRecurrence<Real>(h);
}

}  // namespace

void require_regular(double lambda_min, double lambda_max) {
  // Nearer to zero, rounding alone would make an error of 1e-6 in sign(H).
  if (lambda_min > 1e-10 * lambda_max) return;
  throw AccuracyError(fmt::format(
      "H is singular: it has an eigenvalue of size {:.1e} or less, whose sign is not defined. "
      "Change kappa or the boundary conditions",
      std::max(lambda_min, 0.0)));
}

void SpectralSurvey::start() {
  advance_ = nullptr;
  adopted_ = {};
  single_ = single_ && h_.single_precision() != nullptr;
  sample_ = {
      {}, 0, h_.rows(), single_ ? detail::roundoff_in<float>(h_) : detail::roundoff_in<double>(h_)};
  sample_.chance = chance_;
  advance_ = single_ ? lanczos_recurrence<float>(h_) : lanczos_recurrence<double>(h_);
  step();
}

void SpectralSurvey::step() {
  std::vector<double>& entries = sample_.t.beside;
  if (!entries.empty()) entries.push_back(sample_.next);
  entries.push_back(advance_());
  // H has taken the vector to zero, and the recurrence ends with a Ritz value of that size.
  const bool vanished = entries.back() <= 16 * sample_.roundoff * entries.front();
  sample_.next = vanished ? 0 : advance_();
  report_progress("spectral range", sample_.steps());
}

void SpectralSurvey::advance_to(int steps) {
  if (steps <= adopted_.steps() || (adopted_.steps() > 0 && adopted_.is_exhausted())) {
    sample_ = adopted_.after(steps);
    return;
  }
  // A sample does not hold the vectors with which it could go on.
  if (adopted_.steps() > 0) start();
  while (sample_.steps() < steps && !sample_.is_exhausted()) step();
}

bool SpectralSurvey::adopt(const SpectralSample& earlier) {
  const bool was_single = earlier.roundoff > 0x1p-53;
  if (earlier.steps() == 0 || earlier.rows != h_.rows()) return false;
  start();
  // A build without single precision has no use for a sample in it, though nothing is wrong.
  if (was_single && !single_) return true;
  // Rounding soon parts two runs, but not within so few steps.
  advance_to(std::clamp(earlier.steps() / 64, 1, 4));
  const std::vector<double>& entries = sample_.t.beside;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (!(std::abs(entries[i] - earlier.t.beside[i]) <= 1e-4 * entries.front())) return false;
  }
  single_ = was_single;
  adopted_ = earlier;
  adopted_.chance = chance_;
  sample_ = adopted_.after(1);
  return true;
}

const SpectralSample& SpectralSurvey::run_until(
    const std::function<bool(const SpectralSample&)>& is_enough) {
  if (!advance_) start();
  while (!sample_.is_exhausted() && !(sample_.steps() >= 8 && is_enough(sample_))) {
    if (sample_.steps() > most_lanczos_steps) {
      throw AccuracyError(
          "the spectral range of H did not converge; H is too nearly singular without deflation");
    }
    // A check costs O(steps); this wastes at most 3% of the sweeps.
    advance_to(sample_.steps() + 2 + sample_.steps() / 32);
  }
  return sample_;
}

const SpectralSample& SpectralSurvey::run_with_lower_end_until(
    const std::function<bool(const SpectralSample&)>& is_enough) {
  const auto outruns_single = [&] {
    return single_ && !resolves_lower_end(sample_.found(), sample_.roundoff);
  };
  const auto is_done = [&](const SpectralSample& sample) {
    if (outruns_single()) return true;
    require_regular(sample.found().low, sample.found().high);
    return is_enough(sample);
  };
  run_until(is_done);
  // What ends a recurrence in single precision may still be a part of the vector that matters.
  if (outruns_single() || (single_ && sample_.is_exhausted())) {
    single_ = false;
    start();
    run_until(is_done);
  }
  require_regular(sample_.found().low, sample_.found().high);
  return sample_;
}

}  // namespace overlap

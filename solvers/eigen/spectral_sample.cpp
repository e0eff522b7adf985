#include <algorithm>
#include <cmath>

#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/spectral_sample.hpp>

namespace overlap {
namespace {

/// The point between `ritz` and `far` that is nearest to `ritz` with a negligible weight beyond it.
double nearest_certain_end(const SpectralSample& sample, double negligible, double ritz,
                           double far) {
  // No solve would notice a margin of 1e-5. Twelve halvings of its logarithm fix it to 0.3%.
  double near = 1e-5;
  double distance = 1;
  for (int i = 0; i < 12; ++i) {
    const double middle = std::sqrt(near * distance);
    const bool clear = sample.is_exhausted() || sample.t.weight_beyond(ritz + middle * (far - ritz),
                                                                       sample.next) < negligible;
    (clear ? distance : near) = middle;
  }
  return ritz + distance * (far - ritz);
}

}  // namespace

bool SpectralSample::is_exhausted() const { return next <= 16 * roundoff * t.beside.front(); }

Interval SpectralSample::found() const {
  if (remembered.second != steps())
    remembered = {{t.ritz_value(0), t.ritz_value(steps() - 1)}, steps()};
  return remembered.first;
}

Interval SpectralSample::certain(double but_for) const {
  const Interval ritz = found();
  const double negligible = but_for / rows;
  const double shift = 4 * roundoff * ritz.high;
  const double top = nearest_certain_end(*this, negligible, ritz.high, 2 * ritz.high);
  return {std::max(0.0, nearest_certain_end(*this, negligible, ritz.low, 0) - shift),
          top < 2 * ritz.high ? top + shift : HUGE_VAL};
}

SpectralSample SpectralSample::after(int steps) const {
  SpectralSample earlier = *this;
  if (steps >= this->steps()) return earlier;
  const std::size_t entries = 2 * static_cast<std::size_t>(std::max(steps, 1)) - 1;
  earlier.next = t.beside[entries];
  earlier.t.beside.resize(entries);
  return earlier;
}

std::vector<SpectralSample::Level> SpectralSample::levels(double modes) const {
  // Rounding makes copies of converged Ritz values, some hundreds of roundoffs wide on their way.
  const double width = std::max(100 * roundoff, 1e-9) * found().high;
  std::vector<Level> result;
  double sum = 0;
  for (int number = 0, reached = 0; number < steps() && reached < 2;) {
    const double size = number == 0
                            ? found().low
                            : t.ritz_value(number, {result.back().size, found().high}, width / 20);
    sum += rows * t.weight_around(size, width);
    result.push_back({size, sum});
    reached += sum >= modes ? 1 : 0;
    number = std::max(number + 1, t.count_below(size + 3 * width));
  }
  return result;
}

double estimated_size(const std::vector<SpectralSample::Level>& levels, double number) {
  // A Ritz value lies about in the middle of the eigenvalues that it stands for.
  SpectralSample::Level last{0, 0};
  double modes_below = 0;
  for (const SpectralSample::Level& level : levels) {
    const double middle = (modes_below + level.modes) / 2;
    if (middle >= number && last.modes == 0) return level.size;
    if (middle >= number)
      return last.size + (level.size - last.size) * (number - last.modes) / (middle - last.modes);
    last = {level.size, middle};
    modes_below = level.modes;
  }
  return last.size;
}

bool settles_upper_end(const SpectralSample& sample) {
  return sample.certain().high <= 1.01 * sample.found().high;
}

bool fixes_upper_end(const SpectralSample& sample) {
  return sample.certain().high <= 1.001 * sample.found().high;
}

bool settles_range(const SpectralSample& sample, double polynomials) {
  const Interval found = sample.found();
  const Interval certain = sample.certain();
  // Half of the lowest value costs a rational function one more pole.
  if (!(certain.low > 0.5 * found.low && certain.high <= 1.01 * found.high)) return false;

  // The margin falls at least as the square of the steps, so each step saves twice its share of
  // what the margin wastes.
  const double waste =
      tuning::survey_steps_per_condition * polynomials * (certain.condition() - found.condition());
  if (2 * waste > sample.steps() && certain.low < 0.999 * found.low) return false;

  // On a small lattice, both ends are shown to lie within a thousandth of themselves.
  const Interval likely = sample.certain(1e-3);
  if (likely.low >= 0.999 * found.low && likely.high <= 1.001 * found.high) return true;
  if (sample.rows * sample.steps() < tuning::cheap_survey_work) return false;

  // At the edge of a dense spectrum that would take as long as several solves, so the error of each
  // end is estimated from its recent change. The lower end gets more if it is far below the upper.
  const Interval before = sample.after(sample.steps() * 6 / 7).found();
  const double allowed = std::clamp(4e-4 * found.high, 1e-3 * found.low, 4e-3 * found.low);
  return tuning::ritz_error_per_change * (before.low - found.low) <= allowed &&
         tuning::ritz_error_per_change * (found.high - before.high) <= 4e-4 * found.high;
}

}  // namespace overlap

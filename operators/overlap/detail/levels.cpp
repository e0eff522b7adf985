#include <overlap/operators/overlap/detail/levels.hpp>

namespace overlap::detail {
namespace {

void sort_by_value(std::vector<ModeLevel>& levels) {
  std::stable_sort(levels.begin(), levels.end(), [](const ModeLevel& a, const ModeLevel& b) {
    return std::min(a.value, 1.0) < std::min(b.value, 1.0);
  });
}

/// The index theorem makes so many modes exactly zero, and pairs all others off in their order.
/// Negative ones beyond the last pair are at 1. With too few poles, that holds only roughly.
void impose_symmetry(BothChiralities& found, int index, double tolerance) {
  const auto equate = [&](ModeLevel& level, double value, double magnitude_error) {
    const double residual = std::hypot(level.residual, level.value - value);
    if (residual <= std::max(tolerance, 1.01 * level.residual)) {
      level.value = value;
      level.residual = residual;
    }
    level.magnitude_error =
        magnitude_error + std::abs(level.magnitude() - std::sqrt(std::clamp(value, 0.0, 1.0)));
  };
  for (int i = 0; i < index; ++i) equate(found.positive[i], 0, 0);
  for (int i = 0; i < static_cast<int>(found.negative.size()); ++i) {
    const int partner = i + index;
    if (partner >= 0 && partner < static_cast<int>(found.positive.size())) {
      equate(found.negative[i], found.positive[partner].value,
             found.positive[partner].magnitude_error);
    } else {
      equate(found.negative[i], partner < 0 ? 0 : 1, 0);
    }
  }
}

}  // namespace

std::vector<ModeLevel> levels_of(const ChiralOperator& a, const ChiralModes& modes,
                                 double zero_threshold) {
  std::vector<ModeLevel> levels;
  for (int i = 0; i < modes.size(); ++i) {
    const Density density(a.spinors());
    const bool is_paired = has_partner(modes.values[i], zero_threshold);
    density.add(modes.vectors[i], is_paired ? 0.5 : 1);
    if (is_paired) density.add(modes.partners[i], 0.5 / norm2(modes.partners[i]));
    levels.push_back({modes.values[i], modes.bound(i), a.chirality(), modes.vectors[i], density});
  }
  return levels;
}

OverlapSpectrum spectrum_of(BothChiralities found, const SpinorSpace& spinors, int count,
                            double tolerance) {
  OverlapSpectrum spectrum;
  const double zero = spectrum.zero_threshold = found.zero_threshold;
  for (const std::vector<ModeLevel>* side : {&found.positive, &found.negative}) {
    for (const ModeLevel& level : *side)
      spectrum.index += level.value <= found.index_threshold ? level.chirality : 0;
  }
  sort_by_value(found.negative);
  impose_symmetry(found, spectrum.index, tolerance);

  std::vector<ModeLevel> levels = found.positive;
  levels.insert(levels.end(), found.negative.begin(), found.negative.end());
  sort_by_value(levels);
  for (const ModeLevel& level : levels) {
    spectrum.zero_modes += level.value <= zero ? 1 : 0;
    spectrum.resolved_zero_modes += level.magnitude() <= level.magnitude_error ? 1 : 0;
  }
  for (const ModeLevel& level : levels) {
    if (level.value > zero ? level.value <= 10 * zero
                           : spectrum.zero_modes > std::abs(spectrum.index))
      spectrum.doubtful.push_back(level.value);
  }
  int& whole = spectrum.in_whole_levels = count;
  while (whole > 0 && whole < static_cast<int>(levels.size()) &&
         levels[whole].value - levels[whole - 1].value <= 2 * zero)
    --whole;
  spectrum.modes.vectors = spinors.make("overlap::spectrum::vectors", count);
  for (int i = 0; i < count; ++i) {
    const ModeLevel& level = levels.at(i);
    spinors.fill_from_half(spectrum.modes.vectors[i], level.half, level.chirality);
    spectrum.modes.values.push_back(std::clamp(level.value, 0.0, 1.0));
    spectrum.modes.residuals.push_back(level.residual);
    spectrum.chiralities.push_back(level.chirality);
    spectrum.densities.push_back(level.density);
    spectrum.magnitudes.push_back(level.magnitude());
    spectrum.magnitude_errors.push_back(level.magnitude_error);
  }
  return spectrum;
}

}  // namespace overlap::detail

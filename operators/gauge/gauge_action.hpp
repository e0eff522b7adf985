#pragma once

#include <array>
#include <cstdint>

#include <overlap/core/fields/gauge_field.hpp>

// S = beta [c0 sum_plaquettes (1 - Re tr / N) + c1 sum_rectangles (1 - Re tr / N)], with each 1 x 2
// rectangle once and c0 = 1 - 8 c1.
namespace overlap {

enum class GaugeAction : std::uint8_t { wilson, symanzik, iwasaki, dbw2 };
inline constexpr std::array gauge_action_names{"wilson", "symanzik", "iwasaki", "dbw2"};

/// c1.
constexpr double rectangle_weight(GaugeAction action) {
  return std::array{0.0, -1.0 / 12, -0.331, -1.4067}[static_cast<int>(action)];
}

/// Throws InputError for an action with rectangles unless there are four dimensions.
void check_gauge_action(GaugeAction action, int dimensions);

/// The means of Re tr / N over the rectangles; the second is 0 in two dimensions.
struct Rectangles {
  double in_time, in_space;
};

// Collective. Their work space is three copies of the links with all their rows.

Rectangles mean_rectangles(const GaugeField& gauge);
double gauge_action(const GaugeField& gauge, double beta, GaugeAction action = GaugeAction::wilson);

}  // namespace overlap

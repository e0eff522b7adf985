#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <overlap/operators/dynamics/sea_field.hpp>

// Where an eigenvalue of H first crosses zero along a path of links.
//
// The lowest modes at each end of an interval, and what the other end's H does to them, tell how
// far from that end H stays regular. An interval is clear if these two reaches meet. If they would
// but for the lowest mode, and that moves steadily, it crosses once or not at all. Any other
// interval is halved, which also parts two crossings in one step.
namespace overlap::detail {

constexpr int watched_modes = 6;

/// A point of the path.
struct Probe {
  double time;
  std::shared_ptr<SeaField> field;
  Modes modes;
};

Probe probe_at(double time, std::shared_ptr<SeaField> field);

struct SearchedPath {
  std::function<std::shared_ptr<SeaField>(double time)> field_at;
  /// The times at which it changes direction, ascending, and then its end.
  std::vector<double> kinks;
};

/// The first crossing, or else the end of the path.
struct Stop {
  Probe probe;
  /// The first mode then has a tiny value of the sign that it comes from.
  bool is_crossing;
};

/// It releases the quarks of the start. Collective. Throws AccuracyError if the modes do not
/// converge.
Stop next_stop(const SearchedPath& path, Probe start);

}  // namespace overlap::detail

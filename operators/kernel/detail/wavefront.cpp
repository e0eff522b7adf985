#include <algorithm>
#include <cmath>
#include <numeric>

#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/detail/wavefront.hpp>

namespace overlap::detail {
namespace {

// Fitted to times of Chebyshev recurrences at 16^4 to 32^4 in SU(3), on an AMD Zen 3.

/// With two, half of the neighbours in time are still in L2.
constexpr int slices_of_a_box = 2;
/// The share of the cache that a wavefront may fill.
constexpr double usable_cache = 0.75;
/// The threads wait for each other after each piece, as long as this share of their cache takes to
/// load.
constexpr double launch_per_cache = 0.003;
/// A jump in memory costs as much as so many strips that follow one another.
constexpr double strips_per_jump = 6;
/// Deeper ones were slower, as they leave no cache to spare.
constexpr int deepest = 4;
constexpr int thinnest_segment = 4;
/// A third vector beside the links and two.
constexpr double with_a_sum = 1.25;

int ceiling_of(int a, int b) { return (a + b - 1) / b; }

struct Place {
  int box, segment;
};

/// Those of the cells along one direction, in one sweep.
std::vector<Place> places_along(int cells, int segments, int boxes, int depth, int sweep) {
  const int skew = boxes > 1 ? sweep : 0;
  // The sweep in the middle then has equal boxes.
  const int span = ceiling_of(cells, segments) + depth - 1;
  std::vector<Place> places(cells);
  for (int segment = 0; segment < segments; ++segment) {
    const int start = cells * segment / segments;
    for (int u = 0; start + u < cells * (segment + 1) / segments; ++u)
      places[(start + u + skew) % cells] = {std::min((u + 2 * skew) * boxes / span, boxes - 1),
                                            segment};
  }
  return places;
}

/// For each sweep and pack, a number that grows with the box, then the sweep and then the segment.
/// It is -1 if the sweep leaves the pack out.
std::vector<int> keys_of(const Layout& layout, const WavefrontShape& shape) {
  const int time = layout.lattice().dimensions() - 1;
  std::vector<int> keys;
  for (int sweep = 0; sweep < shape.depth; ++sweep) {
    std::array<std::vector<Place>, 4> along;
    for (int mu = 0; mu <= time; ++mu)
      along[mu] = places_along(layout.cells()[mu], mu == time - 1 ? shape.segments : 1,
                               shape.boxes[mu], shape.depth, sweep);
    for (int pack = 0; pack < layout.packs(); ++pack) {
      const Coordinates cell = layout.cell_of(pack);
      if (shape.in_halves && layout.parity_of(pack) != sweep % 2) {
        keys.push_back(-1);
        continue;
      }
      int box = 0;
      for (int mu = 0; mu <= time; ++mu) box = box * shape.boxes[mu] + along[mu][cell[mu]].box;
      keys.push_back((box * shape.depth + sweep) * shape.segments +
                     along[time - 1][cell[time - 1]].segment);
    }
  }
  return keys;
}

/// Weighs shapes by what a sweep moves through memory, over what it moves when it is alone.
class TrafficModel {
 public:
  TrafficModel(const Layout& layout, std::size_t site_bytes)
      : cells_(layout.cells()),
        time_(layout.lattice().dimensions() - 1),
        cell_bytes_(with_a_sum * static_cast<double>(site_bytes) * layout.lanes()),
        strips_in_pack_(1.0 * layout.strips() / layout.packs()),
        threads_(backend().threads) {}

  double cache() const { return threads_ * static_cast<double>(cache_of_a_thread()); }
  bool is_all_in_cache() const {
    return static_cast<double>(volume_of(cells_)) * cell_bytes_ <= cache();
  }

  /// Infinite if what is needed again would have left the cache.
  double traffic(const WavefrontShape& shape) const {
    const double trail = shape.depth + 1;
    // Each row of boxes in time ends where it began.
    double loads = 1 + trail / cells_[time_];
    double held = cell_bytes_ * (slices_of_a_box + trail);
    double of_piece = cell_bytes_ * slices_of_a_box;
    double in_a_row = strips_in_pack_;
    bool is_contiguous = true;
    for (int mu = 0; mu < time_; ++mu) {
      const int boxes = shape.boxes[mu];
      const int cuts = boxes == 1 ? 0 : boxes * (mu == time_ - 1 ? shape.segments : 1);
      // The skew and the neighbours reach beyond each cut.
      loads *= 1 + trail * cuts / cells_[mu];
      held *= (cells_[mu] + 2.0 * cuts) / boxes;
      of_piece *= 1.0 * cells_[mu] / boxes;
      if (is_contiguous) in_a_row *= 1.0 * cells_[mu] / std::max(cuts, 1);
      is_contiguous = is_contiguous && boxes == 1;
    }
    if (is_contiguous) in_a_row *= slices_of_a_box;
    if (held > usable_cache * cache()) return HUGE_VAL;
    return loads / shape.depth + launch_per_cache * cache() / of_piece + strips_per_jump / in_a_row;
  }

 private:
  Coordinates cells_;
  int time_;
  double cell_bytes_, strips_in_pack_, threads_;
};

/// One for each thread, or for each of some equal groups of them if that would be too thin.
int segments_for(int cells) {
  int segments = std::max(1, std::min(backend().threads, cells / thinnest_segment));
  while (backend().threads % segments != 0) --segments;
  return segments;
}

}  // namespace

WavefrontShape choose_wavefront(const Layout& layout, std::size_t site_bytes, bool in_halves) {
  if (in_halves && !layout.has_parities()) return {};
  const TrafficModel model(layout, site_bytes);
  if (backend().site_fastest || layout.lattice().is_split() || model.is_all_in_cache()) return {};
  const int time = layout.lattice().dimensions() - 1;
  Coordinates most_boxes{1, 1, 1, 1};
  for (int mu = 0; mu < time; ++mu) most_boxes[mu] = std::clamp(layout.cells()[mu] / 2, 1, 16);

  WavefrontShape best;
  double least = 1;
  WavefrontShape shape{1, {}, segments_for(layout.cells()[time - 1]), in_halves};
  for (shape.depth = 2; shape.depth <= deepest; shape.depth += in_halves ? 2 : 1) {
    for (std::size_t number = 0; number < volume_of(most_boxes); ++number) {
      shape.boxes = site_at(number, most_boxes);
      for (int& boxes : shape.boxes) ++boxes;
      shape.boxes[time] = ceiling_of(layout.cells()[time] + shape.depth - 1, slices_of_a_box);
      if (const double traffic = model.traffic(shape); traffic < least) {
        least = traffic;
        best = shape;
      }
    }
  }
  return best;
}

Wavefront::Wavefront(const Layout& layout, const WavefrontShape& shape) : depth(shape.depth) {
  if (depth == 1) return;
  for (int mu = 0; mu < 4; ++mu) hops_across_cuts |= shape.boxes[mu] > 1 ? 3U << 2 * mu : 0;
  const int in_pack = layout.strips() / layout.packs();
  // A counting sort, which leaves the strips of one key as they are stored.
  const std::vector<int> keys = keys_of(layout, shape);
  std::vector<unsigned> starts(volume_of(shape.boxes) * depth * shape.segments + 1);
  for (const int key : keys) starts[key + 1] += key < 0 ? 0 : in_pack;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t key = 0; key + 1 < starts.size(); key += shape.segments) {
    const auto sweep = static_cast<int>(key / shape.segments % depth);
    if (starts[key] < starts[key + shape.segments])
      pieces.push_back({sweep, starts[key], starts[key + shape.segments]});
  }
  std::vector<int> strips(starts.back());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const auto pack = static_cast<int>(i % layout.packs());
    for (int strip = 0; keys[i] >= 0 && strip < in_pack; ++strip)
      strips[starts[keys[i]]++] = pack * in_pack + strip;
  }
  order = {"overlap::wavefront::order", strips};
}

}  // namespace overlap::detail

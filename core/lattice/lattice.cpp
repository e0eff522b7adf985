#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/lattice/lattice.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace {

/// The bytes of a larger gauge file could not be counted exactly in a double.
constexpr double most_sites = 1e13;
/// Tables hold slots as int, and need room for ghosts and for a flag in the sign.
constexpr std::size_t most_local_sites = std::size_t{1} << 28U;

Coordinates padded(const std::vector<int>& values) {
  Coordinates result{1, 1, 1, 1};
  std::copy(values.begin(), values.end(), result.begin());
  return result;
}

std::string splits_that_fit(const Coordinates& extents, int dimensions) {
  std::string text;
  const auto splits = possible_splits(extents, ranks::planned_count());
  for (std::size_t i = 0; i < std::min<std::size_t>(splits.size(), 4); ++i) {
    text += i == 0 ? "these would fit: [" : ", [";
    for (int mu = 0; mu < dimensions; ++mu)
      text += fmt::format("{}{}", mu == 0 ? "" : ", ", splits[i][mu]);
    text += "]";
  }
  if (!text.empty()) return text;
  int fewer = ranks::planned_count();
  while (possible_splits(extents, fewer).empty()) --fewer;
  const Coordinates best = possible_splits(extents, fewer).front();
  return fmt::format("{} ranks would fit, as {} blocks", fewer,
                     format_extents({best.begin(), best.begin() + dimensions}));
}

Coordinates choose_blocks(const std::vector<int>& extents, const std::vector<int>& wanted) {
  const auto splits = possible_splits(padded(extents), ranks::planned_count());
  if (wanted.empty() && !splits.empty()) return splits.front();
  if (wanted.size() == extents.size() &&
      std::count(splits.begin(), splits.end(), padded(wanted)) > 0) {
    return padded(wanted);
  }
  throw ArgumentError(
      "blocks",
      fmt::format("a {} lattice cannot be cut in {}equal blocks for {} rank(s); {}",
                  format_extents(extents), wanted.empty() ? "" : format_extents(wanted) + " ",
                  ranks::planned_count(),
                  splits_that_fit(padded(extents), static_cast<int>(extents.size()))));
}

}  // namespace

std::size_t volume_of(const Coordinates& extents) {
  std::size_t volume = 1;
  for (const int extent : extents) volume *= extent;
  return volume;
}

std::size_t position_of(const Coordinates& site, const Coordinates& extents) {
  std::size_t position = 0;
  for (int mu = 3; mu >= 0; --mu) position = position * extents[mu] + site[mu];
  return position;
}

Coordinates site_at(std::size_t position, const Coordinates& extents) {
  Coordinates site{};
  for (int mu = 0; mu < 4; ++mu) {
    site[mu] = static_cast<int>(position % extents[mu]);
    position /= extents[mu];
  }
  return site;
}

std::string format_extents(const std::vector<int>& extents) {
  std::string text;
  for (const int extent : extents) text += (text.empty() ? "" : "x") + std::to_string(extent);
  return text;
}

std::vector<Coordinates> possible_splits(const Coordinates& extents, int count) {
  if (count < 1) throw InputError(fmt::format("a lattice cannot be cut in {} blocks", count));
  std::vector<Coordinates> splits{{1, 1, 1, 1}};
  for (int mu = 0; mu < 4; ++mu) {
    std::vector<Coordinates> longer;
    for (Coordinates split : splits) {
      const int left = count / static_cast<int>(volume_of(split));
      for (split[mu] = mu == 3 ? left : 1; split[mu] <= left; ++split[mu]) {
        if (left % split[mu] == 0 && extents[mu] % split[mu] == 0) longer.push_back(split);
      }
    }
    splits = longer;
  }
  // Among equals, later directions are cut first: SIMD lanes want the earlier ones.
  const auto surface = [&](const Coordinates& split) {
    double sum = 0;
    for (int mu = 0; mu < 4; ++mu)
      sum += split[mu] > 1 ? (1.03 - 0.01 * mu) * split[mu] / extents[mu] : 0;
    return sum;
  };
  std::stable_sort(splits.begin(), splits.end(),
                   [&](const auto& a, const auto& b) { return surface(a) < surface(b); });
  return splits;
}

Lattice::Lattice(const std::vector<int>& extents, const std::vector<int>& blocks)
    : dimensions_(static_cast<int>(extents.size())) {
  if (dimensions_ < 2 || dimensions_ > 4 || *std::min_element(extents.begin(), extents.end()) < 2) {
    throw InputError(fmt::format("a lattice needs 2 to 4 extents of 2 or more, not {}",
                                 format_extents(extents)));
  }
  double sites = 1;
  for (const int extent : extents) sites *= extent;
  global_ = padded(extents);
  blocks_ = choose_blocks(extents, blocks);
  if (sites > most_sites || sites / ranks::planned_count() > most_local_sites) {
    throw InputError(
        fmt::format("a {} lattice is too large: its {:.3g} sites need {:.3g} ranks or more, and "
                    "memory for them",
                    format_extents(extents), sites, sites / most_local_sites + 1));
  }
  const Coordinates block = site_at(ranks::index(), blocks_);
  for (int mu = 0; mu < 4; ++mu) {
    local_[mu] = global_[mu] / blocks_[mu];
    origin_[mu] = block[mu] * local_[mu];
  }
}

std::size_t Lattice::face_sites() const {
  std::size_t sites = 0;
  for (int mu = 0; mu < dimensions_; ++mu)
    sites += is_split(mu) ? 2 * local_volume() / local_[mu] : 0;
  return sites;
}

int Lattice::neighbour_rank(int mu, int step) const {
  if (mu < 0 || mu > 3 || step < -1 || step > 1)
    throw InputError(
        fmt::format("a block has no neighbour {} step(s) along direction {}", step, mu));
  Coordinates block = site_at(ranks::index(), blocks_);
  block[mu] = (block[mu] + step + blocks_[mu]) % blocks_[mu];
  return static_cast<int>(position_of(block, blocks_));
}

}  // namespace overlap

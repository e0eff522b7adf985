#include <algorithm>

#include <overlap/core/fields/detail/padded_block.hpp>

namespace overlap::detail {
namespace {

/// Calls `visit` with the coordinates of each site in this rank's block, in slot order.
template <class Visit>
void visit_slots(const Layout& layout, const Visit& visit) {
  std::vector<Coordinates> corners(layout.lanes());
  for (int lane = 0; lane < layout.lanes(); ++lane) corners[lane] = layout.site_in(lane);
  for (int pack = 0; pack < layout.packs(); ++pack) {
    const Coordinates cell = layout.cell_of(pack);
    for (Coordinates site : corners) {
      for (int mu = 0; mu < 4; ++mu) site[mu] += cell[mu];
      visit(site);
    }
  }
}

}  // namespace

PaddedBlock::PaddedBlock(const Layout& layout) : layout_(&layout) {
  const Lattice& lattice = layout.lattice();
  strides_[0] = 1;
  for (int mu = 0; mu < 4; ++mu)
    strides_[mu + 1] = strides_[mu] * (mu < lattice.dimensions() ? lattice.local()[mu] + 2 : 1);
  std::vector<int> slots(strides_[4]);
  std::vector<long> list;
  list.reserve(lattice.local_volume());
  visit_slots(layout, [&](const Coordinates& site) {
    list.push_back(position_of_site(site));
    slots[list.back()] = static_cast<int>(list.size()) - 1;
  });
  for (int mu = 0; mu < lattice.dimensions(); ++mu) {
    if (lattice.is_split(mu)) add_faces(slots, mu);
  }
  for (int mu = 0; mu < lattice.dimensions(); ++mu) {
    if (lattice.is_split(mu)) continue;
    const long across = strides_[mu] * lattice.local()[mu];
    for (long start = 0; start < strides_[4]; start += strides_[mu + 1]) {
      for (long i = start; i < start + strides_[mu]; ++i) {
        slots[i] = slots[i + across];
        slots[i + across + strides_[mu]] = slots[i + strides_[mu]];
      }
    }
  }
  slots_ = memory::Buffer<int>("overlap::ghosts::slots", slots);
  positions_ = memory::Buffer<long>("overlap::ghosts::positions", list);
}

long PaddedBlock::position_of_site(const Coordinates& site) const {
  long position = 0;
  for (int mu = 0; mu < layout_->lattice().dimensions(); ++mu)
    position += (site[mu] + 1) * strides_[mu];
  return position;
}

/// A face takes in the ghosts of earlier directions, which is how corners get across.
void PaddedBlock::add_faces(std::vector<int>& slots, int mu) {
  const Lattice& lattice = layout_->lattice();
  Coordinates face = lattice.local();
  Coordinates corner{};
  for (int earlier = 0; earlier < mu; ++earlier) {
    if (!lattice.is_split(earlier)) continue;
    face[earlier] += 2;
    corner[earlier] = -1;
  }
  face[mu] = 1;
  const std::size_t first_ghost = ghost_count_;
  std::vector<int> sent;
  for (const int step : {-1, 1}) {
    for (std::size_t i = 0; i < volume_of(face); ++i) {
      Coordinates site = site_at(i, face);
      for (int nu = 0; nu < 4; ++nu) site[nu] += corner[nu];
      site[mu] = step < 0 ? 0 : lattice.local()[mu] - 1;
      sent.push_back(slots[position_of_site(site)]);
      site[mu] -= step * lattice.local()[mu];
      slots[position_of_site(site)] = static_cast<int>(lattice.local_volume() + ghost_count_++);
    }
  }
  faces_.push_back({mu, {"overlap::ghosts::sent_slots", sent}, first_ghost});
}

memory::Buffer<long> PaddedBlock::positions(
    const std::function<bool(const Coordinates&)>& wanted) const {
  std::vector<long> list;
  visit_slots(*layout_, [&](const Coordinates& site) {
    Coordinates global = layout_->lattice().origin();
    for (int mu = 0; mu < 4; ++mu) global[mu] += site[mu];
    if (wanted(global)) list.push_back(position_of_site(site));
  });
  return {"overlap::ghosts::positions", list};
}

std::vector<memory::Buffer<long>> PaddedBlock::independent_sets() const {
  const std::vector<int> extents = layout_->lattice().extents();
  const auto is_odd = [](int extent) { return extent % 2 == 1; };
  const int count = std::any_of(extents.begin(), extents.end(), is_odd) ? 3 : 2;
  std::vector<memory::Buffer<long>> sets(count);
  for (int set = 0; set < count; ++set) {
    sets[set] = positions([&](const Coordinates& site) {
      int sum = 0;
      for (std::size_t mu = 0; mu < extents.size(); ++mu)
        sum += site[mu] % 2 == 0 && site[mu] + 1 == extents[mu] ? 2 : site[mu] % 2;
      return sum % count == set;
    });
  }
  return sets;
}

}  // namespace overlap::detail

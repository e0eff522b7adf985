#include <overlap/core/fields/detail/padded_block.hpp>
#include <overlap/core/fields/detail/storage.hpp>

namespace overlap::detail {

inline void gather_links(const GaugeField& gauge, int mu,
                         const memory::Buffer<double>& ghost_buffer,
                         const memory::Buffer<int>& slot_buffer, const Flat<double>& gathered) {
  const SiteValues links(gauge.links(), gauge.entries());
  const auto ghosts = flat(ghost_buffer);
  const auto slots = flat(slot_buffer);
  const long reals = 2L * gauge.rows() * gauge.colours();
  const long site_reals = 2L * gauge.entries();
  const auto volume = static_cast<long>(gauge.lattice().local_volume());
  for_each(
      "overlap::ghosts::gather", slots.size(), 50, KOKKOS_LAMBDA(long i) {
        const int slot = slots(i);
        const Place place = links.places.of(slot);
        for (long k = 0; k < reals; ++k) {
          const long real = mu * reals + k;
          gathered(i * reals + k) = slot < volume ? links(place, real / 2, real % 2)
                                                  : ghosts((slot - volume) * site_reals + real);
        }
      });
}

inline void scatter_links(const GaugeField& gauge, int mu,
                          const memory::Buffer<double>& ghost_buffer, long first,
                          const Flat<double>& arrived) {
  const auto ghosts = flat(ghost_buffer);
  const long reals = 2L * gauge.rows() * gauge.colours();
  const long site_reals = 2L * gauge.entries();
  for_each(
      "overlap::ghosts::scatter", arrived.size() / reals, 20, KOKKOS_LAMBDA(long i) {
        for (long k = 0; k < reals; ++k)
          ghosts((first + i) * site_reals + mu * reals + k) = arrived(i * reals + k);
      });
}

PaddedBlock::PaddedBlock(const GaugeField& gauge) : shape_(gauge.spinors()) {
  const Lattice& lattice = gauge.lattice();
  Coordinates padded{1, 1, 1, 1};
  strides_[0] = 1;
  for (int mu = 0; mu < 4; ++mu) {
    if (mu < lattice.dimensions()) padded[mu] = lattice.local()[mu] + 2;
    strides_[mu + 1] = strides_[mu] * padded[mu];
  }
  std::vector<int> slots(strides_[4]);
  for (int slot = 0; slot < static_cast<int>(lattice.local_volume()); ++slot)
    slots[position_of_site(gauge.layout().site_in(slot))] = slot;
  for (int mu = 0; mu < lattice.dimensions(); ++mu) {
    if (lattice.is_split(mu))
      add_trade(slots, mu, sizeof(Complex) * gauge.rows() * gauge.colours());
  }
  for (int mu = 0; mu < lattice.dimensions(); ++mu) {
    const long across = strides_[mu] * lattice.local()[mu];
    for (long i = 0; i < strides_[4] && !lattice.is_split(mu); ++i) {
      if (i % strides_[mu + 1] >= strides_[mu]) continue;
      slots[i] = slots[i + across];
      slots[i + across + strides_[mu]] = slots[i + strides_[mu]];
    }
  }
  slots_ = memory::Buffer<int>("overlap::ghosts::slots", slots);
  ghosts_ = memory::Buffer<double>("overlap::ghosts::links", ghost_count_ * 2 * gauge.entries());
  refresh(gauge);
}

long PaddedBlock::position_of_site(const Coordinates& site) const {
  long position = 0;
  for (int mu = 0; mu < shape_.lattice().dimensions(); ++mu)
    position += (site[mu] + 1) * strides_[mu];
  return position;
}

/// A face takes in the ghosts of earlier directions, which is how corners get across.
void PaddedBlock::add_trade(std::vector<int>& slots, int mu, std::size_t link_bytes) {
  const Lattice& lattice = shape_.lattice();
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
  const std::size_t bytes = volume_of(face) * link_bytes;
  trades_.push_back({{"overlap::ghosts::sent_slots", sent},
                     first_ghost,
                     FaceExchange(lattice, {{mu, -1, bytes}, {mu, 1, bytes}})});
}

memory::Buffer<long> PaddedBlock::positions(
    const std::function<bool(const Coordinates&)>& wanted) const {
  std::vector<long> list;
  for (int slot = 0; slot < static_cast<int>(shape_.lattice().local_volume()); ++slot) {
    const Coordinates site = shape_.layout().site_in(slot);
    Coordinates global = shape_.lattice().origin();
    for (int mu = 0; mu < 4; ++mu) global[mu] += site[mu];
    if (!wanted || wanted(global)) list.push_back(position_of_site(site));
  }
  return {"overlap::ghosts::positions", list};
}

void PaddedBlock::refresh(const GaugeField& gauge, int mu) {
  for (Trade& trade : trades_) {
    const std::size_t reals = trade.sent_slots.size() * 2 * gauge.rows() * gauge.colours();
    gather_links(gauge, mu, ghosts_, trade.sent_slots,
                 Flat<double>(reinterpret_cast<double*>(trade.exchange.outgoing()), reals));
    trade.exchange.start();
    trade.exchange.finish();
    scatter_links(gauge, mu, ghosts_, static_cast<long>(trade.first_ghost),
                  Flat<double>(reinterpret_cast<double*>(trade.exchange.incoming()), reals));
  }
}

void PaddedBlock::refresh(const GaugeField& gauge) {
  for (int mu = 0; mu < gauge.lattice().dimensions(); ++mu) refresh(gauge, mu);
}

}  // namespace overlap::detail

#pragma once

#include <overlap/core/fields/detail/padded_block.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/kokkos/colour.hpp>

// Gauge kernels work on full packs of any sites from a list, whatever the layout's own lanes. Each
// site then meets the same instructions however the lattice is split, and so gets the same bits.
namespace overlap::detail {

using FullPack = Pack<double, full_lanes>;

/// Padded positions. A last, short pack repeats its last site.
struct SitePack {
  long at[full_lanes];
  int count;

  /// Of the lanes that are not repeats.
  KOKKOS_INLINE_FUNCTION double sum(const FullPack& values) const {
    double total = 0;
    for (int lane = 0; lane < count; ++lane) total += lane_of(values, lane);
    return total;
  }
};

/// Cuts a list of padded positions into packs.
class SiteList {
 public:
  explicit SiteList(const memory::Buffer<long>& positions) : positions_(flat(positions)) {}

  KOKKOS_INLINE_FUNCTION long packs() const {
    return (static_cast<long>(positions_.size()) + full_lanes - 1) / full_lanes;
  }
  OVERLAP_INLINE SitePack operator[](long pack) const {
    SitePack sites{};
    const long left = static_cast<long>(positions_.size()) - pack * full_lanes;
    sites.count = left < full_lanes ? static_cast<int>(left) : full_lanes;
    for (int lane = 0; lane < full_lanes; ++lane)
      sites.at[lane] = positions_(pack * full_lanes + (lane < left ? lane : left - 1));
    return sites;
  }
  /// The pack to prefetch while this one is worked on.
  OVERLAP_INLINE SitePack after(long pack) const {
    return (*this)[pack + 1 < packs() ? pack + 1 : pack];
  }

 private:
  Flat<long> positions_;
};

/// Reads and writes a field's entries at a SitePack.
class PackAccess {
 public:
  using Z = ComplexPack<FullPack>;

  /// `ghosts` may be empty if no site of another rank is read.
  PackAccess(const PaddedBlock& block, const Field& field, int entries,
             const memory::Buffer<double>& ghosts = {})
      : values_(field, entries),
        ghosts_(flat(ghosts)),
        slots_(flat(block.slots())),
        entries_(entries),
        volume_(static_cast<int>(block.layout().lattice().local_volume())),
        has_full_strips_(!site_fastest && field.space().width() == full_lanes),
        is_plain_(has_full_strips_ && !field.space().is_padded()) {}

  KOKKOS_INLINE_FUNCTION int slot(const SitePack& sites, int lane, long offset = 0) const {
    return slots_(sites.at[lane] + offset);
  }

  /// `count` entries from `first` on, `offset` positions from the sites: where they lie if they are
  /// a stored pack, and else as a copy in `room`.
  template <int Most>
  OVERLAP_INLINE const Z* read(const SitePack& sites, long offset, int first, int count,
                               Z (&room)[Most]) const {
    if (const Z* const stored = in_place(sites, offset, first)) return stored;
    if constexpr (site_fastest) {
      read_lane(room, 0, slot(sites, 0, offset), first, count);
    } else {
      gather(sites, offset, first, count, room);
    }
    return room;
  }

  /// For this rank's sites. `entry(k)` goes to entry first + k.
  template <int Most, class Entry>
  OVERLAP_INLINE void write(const SitePack& sites, int first, int count, const Entry& entry) const {
    if (Z* const stored = in_place(sites, 0, first)) {
      OVERLAP_UNROLL
      for (int k = 0; k < Most; ++k) {
        if (k < count) stored[k] = copy_of(entry(k));
      }
      return;
    }
    OVERLAP_KEEP_LOOP
    for (int lane = 0; lane < sites.count; ++lane) {
      const Place place = values_.places.of(slot(sites, lane));
      OVERLAP_UNROLL
      for (int k = 0; k < Most; ++k) {
        if (k >= count) continue;
        values_(place, first + k, 0) = lane_of(entry(k).re, lane);
        values_(place, first + k, 1) = lane_of(entry(k).im, lane);
      }
    }
  }

  /// Asks a CPU's caches for what read() will want.
  template <int Most>
  OVERLAP_INLINE void prefetch([[maybe_unused]] const SitePack& sites, [[maybe_unused]] long offset,
                               [[maybe_unused]] int first, [[maybe_unused]] int count) const {
    if constexpr (!site_fastest) {
      const int from = slot(sites, 0, offset);
      if (!is_plain_ || from >= volume_) return;
      const auto* const start =
          reinterpret_cast<const char*>(in_strip(static_cast<unsigned>(from) / full_lanes, first));
      OVERLAP_UNROLL
      for (std::size_t byte = 0; byte < Most * sizeof(Z); byte += 64) {
        if (byte < count * sizeof(Z)) __builtin_prefetch(start + byte);
      }
    }
  }

 private:
  OVERLAP_INLINE Z* in_strip(long strip, int entry) const {
    return reinterpret_cast<Z*>(&values_(Place{strip, 0}, entry, 0));
  }

  OVERLAP_INLINE Z* in_place(const SitePack& sites, long offset, int first) const {
    if (site_fastest || !is_plain_) return nullptr;
    const unsigned start = slot(sites, 0, offset);
    unsigned strays = start % full_lanes;
    OVERLAP_UNROLL
    for (int lane = 1; lane < full_lanes; ++lane)
      strays |= slot(sites, lane, offset) - start - lane;
    const bool is_stored = strays == 0 && start < static_cast<unsigned>(volume_);
    return OVERLAP_RARELY(!is_stored) ? nullptr : in_strip(start / full_lanes, first);
  }

  template <int Most>
  OVERLAP_INLINE void read_lane(Z (&room)[Most], int lane, int from, int first, int count) const {
    const Place place = values_.places.of(from);
    const long ghost = 2 * (static_cast<long>(from - volume_) * entries_ + first);
    OVERLAP_UNROLL
    for (int k = 0; k < Most; ++k) {
      if (k >= count) continue;
      const bool own = from < volume_;
      set_lane(room[k].re, lane, own ? values_(place, first + k, 0) : ghosts_(ghost + 2L * k));
      set_lane(room[k].im, lane, own ? values_(place, first + k, 1) : ghosts_(ghost + 2L * k + 1));
    }
  }

  /// Takes all that one strip has to give in one shuffle, and ghosts lane by lane.
  template <int Most>
  OVERLAP_KERNEL_BODY void gather(const SitePack& sites, long offset, int first, int count,
                                  Z (&room)[Most]) const {
    constexpr int words = words_in<FullPack> / full_lanes;
    Pack<std::int64_t, full_lanes> strips{};
    ShuffleWords<FullPack> source{};
    OVERLAP_UNROLL
    for (int lane = 0; lane < full_lanes; ++lane) {
      const int from = slot(sites, lane, offset);
      const Place place =
          is_plain_ ? Place{from / full_lanes, from % full_lanes} : values_.places.of(from);
      set_lane(strips, lane, has_full_strips_ && from < volume_ ? place.strip : -1);
      for (int word = 0; word < words; ++word)
        set_lane(source, lane * words + word, static_cast<int>(place.lane) * words + word);
    }
    for (int lane = 0; lane < full_lanes; ++lane) {
      const std::int64_t strip = lane_of(strips, lane);
      if (strip < 0 && lane == 0) memset(room, 0, sizeof room);
      if (strip == -1) read_lane(room, lane, slot(sites, lane, offset), first, count);
      if (strip < 0) continue;
      const auto wanted = strips == strip;
      const Z* const stored = in_strip(strip, first);
      for (int k = 0; k < count; ++k) {
        const Z moved{shuffle_words(stored[k].re, source), shuffle_words(stored[k].im, source)};
        room[k] = lane == 0 ? copy_of(moved)
                            : Z{wanted ? moved.re : room[k].re, wanted ? moved.im : room[k].im};
      }
      strips = wanted ? strips * 0 - 2 : strips;  // done
    }
  }

  SiteValues<double> values_;
  Flat<double> ghosts_;
  Flat<int> slots_;
  int entries_, volume_;
  bool has_full_strips_, is_plain_;
};

}  // namespace overlap::detail

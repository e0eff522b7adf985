#include <algorithm>

#include <overlap/core/io/site_stream.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

/// Enough to spread the cost of a kernel launch, and at most 300 kB.
constexpr std::size_t sites_per_batch = 512;
/// What a rank hands to MPI-IO at once.
constexpr std::size_t bytes_per_round = 1U << 22U;

struct SiteBatch {
  std::vector<int> slots;
  std::vector<Coordinates> sites;  ///< on the whole lattice
};

SiteBatch batch_from(std::size_t first, const Layout& layout, const Coordinates& axes) {
  const Lattice& lattice = layout.lattice();
  Coordinates extents{};
  for (int i = 0; i < 4; ++i) extents[i] = lattice.local()[axes[i]];
  SiteBatch batch;
  for (std::size_t n = first; n < std::min(first + sites_per_batch, lattice.local_volume()); ++n) {
    const Coordinates in_file_order = site_at(n, extents);
    Coordinates site{};
    for (int i = 0; i < 4; ++i) site[axes[i]] = in_file_order[i];
    batch.slots.push_back(layout.slot_at(site));
    for (int mu = 0; mu < 4; ++mu) site[mu] += lattice.origin()[mu];
    batch.sites.push_back(site);
  }
  return batch;
}

/// The batches of a round that starts at this site. All ranks have as many rounds.
std::vector<SiteBatch> round_from(std::size_t first, std::size_t site_bytes, const Layout& layout,
                                  const Coordinates& axes) {
  const std::size_t end = std::min(first + std::max<std::size_t>(1, bytes_per_round / site_bytes),
                                   layout.lattice().local_volume());
  std::vector<SiteBatch> batches;
  for (; first < end; first += sites_per_batch) batches.push_back(batch_from(first, layout, axes));
  return batches;
}

void append_extent(std::vector<ranks::Extent>& extents, std::uint64_t offset, std::size_t bytes) {
  if (!extents.empty() && extents.back().offset + extents.back().bytes == offset) {
    extents.back().bytes += bytes;
  } else {
    extents.push_back({offset, bytes});
  }
}

std::size_t run_bytes_of(const StoredSites& stored) {
  return stored.number.bytes * (stored.real ? 1 : 2) * stored.run_length;
}

/// `fetch(offset, into)` gets one run.
template <class Fetch>
bool take_batch(const SiteBatch& batch, const StoredSites& stored, const Layout& layout,
                const ByteWatcher& watch, const SiteTaker& take, const Fetch& fetch) {
  const std::size_t run_bytes = run_bytes_of(stored);
  std::string bytes(run_bytes * stored.runs, '\0');
  std::vector<Complex> values;
  values.reserve(batch.sites.size() * stored.runs * stored.run_length);
  for (const Coordinates& site : batch.sites) {
    for (int run = 0; run < stored.runs; ++run)
      fetch(stored.locate(site, run), &bytes[run * run_bytes]);
    if (watch) watch(position_of(site, layout.lattice().global()), bytes);
    for (std::size_t at = 0; at < bytes.size(); at += run_bytes / stored.run_length)
      values.emplace_back(stored.number(&bytes[at]),
                          stored.real ? 0 : stored.number(&bytes[at + stored.number.bytes]));
  }
  return take(batch.slots, values);
}

/// The runs of some batches, read by all ranks at once.
class ReadRound {
 public:
  ReadRound(ranks::SharedFile& shared, const std::vector<SiteBatch>& batches,
            const StoredSites& stored)
      : run_bytes_(run_bytes_of(stored)) {
    for (const SiteBatch& batch : batches) {
      for (const Coordinates& site : batch.sites) {
        for (int run = 0; run < stored.runs; ++run) offsets_.push_back(stored.locate(site, run));
      }
    }
    std::sort(offsets_.begin(), offsets_.end());
    std::vector<ranks::Extent> extents;
    for (const std::uint64_t offset : offsets_) append_extent(extents, offset, run_bytes_);
    bytes_.resize(offsets_.size() * run_bytes_);
    failure = shared.read(extents, bytes_.data());
  }

  void operator()(std::uint64_t offset, char* into) const {
    const auto number =
        std::lower_bound(offsets_.begin(), offsets_.end(), offset) - offsets_.begin();
    std::copy_n(&bytes_[number * run_bytes_], run_bytes_, into);
  }

  std::string failure;

 private:
  std::size_t run_bytes_;
  std::vector<std::uint64_t> offsets_;
  std::string bytes_;
};

/// Sites on their way to a file.
struct WriteRound {
  std::vector<ranks::Extent> extents;
  std::string bytes;

  /// `encode(slots)` gives the bytes of all those sites. Returns those of one.
  template <class Encode>
  std::size_t add(const SiteBatch& batch, std::uint64_t offset, const Layout& layout,
                  const ByteWatcher& watch, const Encode& encode) {
    const std::string encoded = encode(batch.slots);
    const std::size_t site_bytes = encoded.size() / batch.slots.size();
    for (std::size_t i = 0; i < batch.sites.size(); ++i) {
      const std::uint64_t position = position_of(batch.sites[i], layout.lattice().global());
      if (watch) watch(position, std::string_view(encoded).substr(i * site_bytes, site_bytes));
      append_extent(extents, offset + position * site_bytes, site_bytes);
    }
    bytes += encoded;
    return site_bytes;
  }
};

template <class Encode>
void write_in_rounds(OutputFile& file, std::uint64_t offset, const Layout& layout,
                     const ByteWatcher& watch, const Encode& encode) {
  const std::size_t volume = layout.lattice().local_volume();
  WriteRound round;
  for (std::size_t first = 0; first < volume; first += sites_per_batch) {
    const std::size_t site_bytes =
        round.add(batch_from(first, layout, {0, 1, 2, 3}), offset, layout, watch, encode);
    if (first == 0) file.reserve(offset, layout.lattice().volume() * site_bytes);
    if (ranks::count() > 1 && round.bytes.size() < bytes_per_round &&
        first + sites_per_batch < volume)
      continue;
    file.write_together(round.extents, round.bytes);
    round = {};
  }
}

auto encoder_of(const SiteGiver& give, bool big_endian) {
  return [&give, big_endian](const std::vector<int>& slots) {
    std::string bytes;
    for (const Complex& value : give(slots)) {
      append_encoded(bytes, value.real(), big_endian);
      append_encoded(bytes, value.imag(), big_endian);
    }
    return bytes;
  };
}

}  // namespace

void read_sites(InputFile& file, const StoredSites& stored, const Layout& layout,
                const ByteWatcher& watch, const SiteTaker& take) {
  const std::size_t run_bytes = run_bytes_of(stored);
  const auto fetch = [&](std::uint64_t offset, char* into) { file.read(offset, run_bytes, into); };
  for (std::size_t first = 0; first < layout.lattice().local_volume(); first += sites_per_batch) {
    if (!take_batch(batch_from(first, layout, stored.axes), stored, layout, watch, take, fetch))
      return;
  }
}

void read_sites_together(InputFile& file, const StoredSites& stored, const Layout& layout,
                         const ByteWatcher& watch, const SiteTaker& take) {
  const auto on_all_ranks = [](bool holds) { return ranks::wrapping_sum(holds ? 0 : 1) == 0; };
  std::string unused;
  std::unique_ptr<ranks::SharedFile> shared;
  if (ranks::count() > 1 && on_all_ranks(file.is_still_at_its_path()))
    shared = ranks::SharedFile::open(file.path(), ranks::SharedFile::Use::reading, unused);
  // Another job may have replaced the file. Reading the open one rank by rank is slower, but as
  // safe.
  if (!shared || !on_all_ranks(file.is_still_at_its_path()))
    return ranks::together([&] { read_sites(file, stored, layout, watch, take); });

  bool goes_on = true;
  for (std::size_t first = 0; first < layout.lattice().local_volume() && on_all_ranks(goes_on);) {
    const std::vector<SiteBatch> batches =
        round_from(first, run_bytes_of(stored) * stored.runs, layout, stored.axes);
    first += batches.size() * sites_per_batch;
    const ReadRound round(*shared, batches, stored);
    ranks::together([&] {
      if (!round.failure.empty()) file.refuse("cannot be read: " + round.failure);
      file.require_its_size();
      for (const SiteBatch& batch : batches)
        goes_on = goes_on && take_batch(batch, stored, layout, watch, take, round);
    });
  }
}

void write_sites_together(OutputFile& file, std::uint64_t offset, bool big_endian,
                          const Layout& layout, const ByteWatcher& watch, const SiteGiver& give) {
  write_in_rounds(file, offset, layout, watch, encoder_of(give, big_endian));
}

void write_sites(OutputFile& file, std::uint64_t offset, bool big_endian, const Layout& layout,
                 const ByteWatcher& watch, const SiteGiver& give) {
  for (std::size_t first = 0; first < layout.lattice().local_volume(); first += sites_per_batch) {
    WriteRound round;
    round.add(batch_from(first, layout, {0, 1, 2, 3}), offset, layout, watch,
              encoder_of(give, big_endian));
    file.write_alone(round.extents, round.bytes);
  }
}

void write_reals_together(OutputFile& file, std::uint64_t offset, const Layout& layout,
                          const std::vector<double>& by_slot) {
  write_in_rounds(file, offset, layout, nullptr, [&](const std::vector<int>& slots) {
    std::string bytes;
    for (const int slot : slots) append_encoded(bytes, by_slot.at(slot), false);
    return bytes;
  });
}

}  // namespace overlap::io

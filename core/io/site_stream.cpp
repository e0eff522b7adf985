#include <algorithm>

#include <overlap/core/io/site_stream.hpp>
#include <overlap/core/runtime/errors.hpp>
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
class WriteRound {
 public:
  WriteRound(const StoredSites& stored, const Layout& layout)
      : stored_(stored), layout_(layout), run_bytes_(run_bytes_of(stored)) {}

  void add(const SiteBatch& batch, const ByteWatcher& watch, const SiteGiver& give) {
    const std::size_t site_bytes = run_bytes_ * stored_.runs;
    std::size_t at = bytes_.size();
    for (const Complex& value : give(batch.slots)) {
      stored_.number.append(bytes_, value.real());
      if (!stored_.real) stored_.number.append(bytes_, value.imag());
    }
    if (bytes_.size() != at + batch.sites.size() * site_bytes)
      throw InputError("the values to write are not as many as the file has room for");
    for (const Coordinates& site : batch.sites) {
      if (watch)
        watch(position_of(site, layout_.lattice().global()),
              std::string_view(bytes_).substr(at, site_bytes));
      for (int run = 0; run < stored_.runs; ++run, at += run_bytes_)
        runs_.emplace_back(stored_.locate(site, run), at);
    }
  }

  std::size_t bytes() const { return bytes_.size(); }

  /// Hands on its runs in the order of the file, and is then empty.
  template <class Write>
  void flush(const Write& write) {
    std::sort(runs_.begin(), runs_.end());
    std::vector<ranks::Extent> extents;
    std::string ordered;
    ordered.reserve(bytes_.size());
    for (const auto& [offset, at] : runs_) {
      append_extent(extents, offset, run_bytes_);
      ordered.append(bytes_, at, run_bytes_);
    }
    write(extents, ordered);
    runs_.clear();
    bytes_.clear();
  }

 private:
  const StoredSites& stored_;
  const Layout& layout_;
  std::size_t run_bytes_;
  std::string bytes_;
  /// The place of each in the file and in `bytes_`.
  std::vector<std::pair<std::uint64_t, std::size_t>> runs_;
};

StoredSites doubles_from(std::uint64_t offset, bool big_endian, const Layout& layout,
                         const SiteGiver& give) {
  const auto numbers = static_cast<int>(give({layout.slot_at({})}).size());
  return in_standard_order(offset, layout.lattice().global(), numbers, {8, big_endian});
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

StoredSites in_standard_order(std::uint64_t offset, const Coordinates& extents, int numbers,
                              NumberFormat number, bool real) {
  StoredSites stored{number, real, 1, numbers, nullptr};
  stored.locate = [offset, extents, bytes = run_bytes_of(stored)](const Coordinates& site, int) {
    return offset + position_of(site, extents) * bytes;
  };
  return stored;
}

void write_sites_together(OutputFile& file, const StoredSites& stored, const Layout& layout,
                          const ByteWatcher& watch, const SiteGiver& give) {
  const Lattice& lattice = layout.lattice();
  const std::uint64_t all = lattice.volume() * stored.runs * run_bytes_of(stored);
  const bool is_standard = stored.runs == 1 && stored.axes == Coordinates{0, 1, 2, 3};
  // Links in another order fill their file, but for a short header.
  file.reserve(is_standard ? stored.locate({}, 0) : 0, all);
  WriteRound round(stored, layout);
  for (std::size_t first = 0; first < lattice.local_volume(); first += sites_per_batch) {
    round.add(batch_from(first, layout, stored.axes), watch, give);
    if ((ranks::count() > 1 || !is_standard) && round.bytes() < bytes_per_round &&
        first + sites_per_batch < lattice.local_volume())
      continue;
    round.flush(
        [&](const auto& extents, const auto& bytes) { file.write_together(extents, bytes); });
  }
}

void write_sites_together(OutputFile& file, std::uint64_t offset, bool big_endian,
                          const Layout& layout, const ByteWatcher& watch, const SiteGiver& give) {
  write_sites_together(file, doubles_from(offset, big_endian, layout, give), layout, watch, give);
}

void write_sites(OutputFile& file, std::uint64_t offset, bool big_endian, const Layout& layout,
                 const ByteWatcher& watch, const SiteGiver& give) {
  const StoredSites stored = doubles_from(offset, big_endian, layout, give);
  WriteRound round(stored, layout);
  for (std::size_t first = 0; first < layout.lattice().local_volume(); first += sites_per_batch) {
    round.add(batch_from(first, layout, stored.axes), watch, give);
    round.flush([&](const auto& extents, const auto& bytes) { file.write_alone(extents, bytes); });
  }
}

SiteGiver giver_of(const std::vector<double>& by_slot) {
  return [&by_slot](const std::vector<int>& slots) {
    std::vector<Complex> values;
    values.reserve(slots.size());
    for (const int slot : slots) values.emplace_back(by_slot.at(slot));
    return values;
  };
}

void write_reals_together(OutputFile& file, std::uint64_t offset, const Layout& layout,
                          const std::vector<double>& by_slot) {
  write_sites_together(file, in_standard_order(offset, layout.lattice().global(), 1, {}, true),
                       layout, nullptr, giver_of(by_slot));
}

}  // namespace overlap::io

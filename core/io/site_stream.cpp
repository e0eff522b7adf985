#include <overlap/core/io/site_stream.hpp>

namespace overlap::io {
namespace {

/// Enough to spread the cost of a kernel launch, and at most 300 kB.
constexpr std::size_t sites_per_batch = 512;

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

}  // namespace

void read_sites(InputFile& file, const StoredSites& stored, const Layout& layout,
                const ByteWatcher& watch,
                const std::function<bool(const std::vector<int>&, std::vector<Complex>&)>& take) {
  const std::size_t entry_bytes = stored.number.bytes * (stored.real ? 1 : 2);
  const std::size_t run_bytes = entry_bytes * stored.run_length;
  std::string bytes(run_bytes * stored.runs, '\0');
  std::vector<Complex> values;
  for (std::size_t first = 0; first < layout.lattice().local_volume(); first += sites_per_batch) {
    const SiteBatch batch = batch_from(first, layout, stored.axes);
    values.clear();
    for (const Coordinates& site : batch.sites) {
      for (int run = 0; run < stored.runs; ++run)
        file.read(stored.locate(site, run), run_bytes, &bytes[run * run_bytes]);
      if (watch) watch(position_of(site, layout.lattice().global()), bytes);
      for (std::size_t at = 0; at < bytes.size(); at += entry_bytes) {
        values.emplace_back(stored.number(&bytes[at]),
                            stored.real ? 0 : stored.number(&bytes[at + stored.number.bytes]));
      }
    }
    if (!take(batch.slots, values)) return;
  }
}

void write_sites(OutputFile& file, std::uint64_t offset, bool big_endian, const Layout& layout,
                 const ByteWatcher& watch,
                 const std::function<std::vector<Complex>(const std::vector<int>&)>& give) {
  for (std::size_t first = 0; first < layout.lattice().local_volume(); first += sites_per_batch) {
    const SiteBatch batch = batch_from(first, layout, {0, 1, 2, 3});
    const std::vector<Complex> values = give(batch.slots);
    const std::size_t entries = values.size() / batch.slots.size();
    const std::size_t site_bytes = entries * sizeof(Complex);
    std::string run;
    for (std::size_t i = 0; i < batch.sites.size(); ++i) {
      for (std::size_t k = i * entries; k < (i + 1) * entries; ++k) {
        append_encoded(run, values[k].real(), big_endian);
        append_encoded(run, values[k].imag(), big_endian);
      }
      const std::uint64_t position = position_of(batch.sites[i], layout.lattice().global());
      if (watch) watch(position, std::string_view(run).substr(run.size() - site_bytes));
      if (i + 1 < batch.sites.size() &&
          position_of(batch.sites[i + 1], layout.lattice().global()) == position + 1)
        continue;
      file.write(offset + (position + 1) * site_bytes - run.size(), run);
      run.clear();
    }
  }
}

}  // namespace overlap::io

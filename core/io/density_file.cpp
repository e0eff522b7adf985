#include <overlap/core/io/density_file.hpp>
#include <overlap/core/io/npy.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {

void write_densities(const std::string& path, const Layout& layout,
                     const std::vector<Density>& densities) {
  const Lattice& lattice = layout.lattice();
  OutputFile file(path);
  const std::string header =
      npy_header(shape_around({densities.size()}, lattice.extents(), {}), "<f8");
  if (ranks::index() == 0) file.write(0, header);
  const std::vector<int> slots = layout.slots_in_array_order();
  for (std::size_t number = 0; number < densities.size(); ++number) {
    const std::vector<double> values = densities[number].by_slot();
    std::string run;
    std::uint64_t start = 0;
    const auto flush = [&] {
      file.write(header.size() + (number * lattice.volume() + start) * sizeof(double), run);
      run.clear();
    };
    for (std::size_t n = 0; n < slots.size(); ++n) {
      Coordinates site = site_at(n, lattice.local());
      for (int mu = 0; mu < 4; ++mu) site[mu] += lattice.origin()[mu];
      const std::uint64_t position = position_of(site, lattice.global());
      if (position != start + run.size() / sizeof(double)) {
        flush();
        start = position;
      }
      append_encoded(run, values.at(slots[n]), false);
    }
    flush();
  }
  file.commit();
}

}  // namespace overlap::io

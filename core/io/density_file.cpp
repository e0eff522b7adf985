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
  for (std::size_t number = 0; number < densities.size(); ++number)
    write_reals_together(file, header.size() + number * lattice.volume() * sizeof(double), layout,
                         densities[number].by_slot());
  file.commit();
}

}  // namespace overlap::io

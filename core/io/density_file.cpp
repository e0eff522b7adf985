#include <overlap/core/io/density_file.hpp>

namespace overlap::io {

void write_densities(const std::string& path, const Layout& layout,
                     const std::vector<Density>& densities, const ArrayNotes& notes) {
  ArrayFile file(path, {{densities.size()}, layout.lattice().extents(), {}}, notes);
  for (std::size_t number = 0; number < densities.size(); ++number)
    file.write(number, layout, giver_of(densities[number].by_slot()));
  file.commit();
}

}  // namespace overlap::io

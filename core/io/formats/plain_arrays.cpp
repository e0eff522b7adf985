// Spinors that lie in one array, as in a NumPy file.
#include <fmt/format.h>

#include <overlap/core/io/formats/array_formats.hpp>

namespace overlap::detail {

StoredSpinors spinors_of_array(std::shared_ptr<io::InputFile> file, io::NpyHeader header,
                               const io::SiteArray& one) {
  constexpr double most_spinors = 1 << 24;
  const io::Shape last = one.shape();
  io::Shape leading = header.shape;
  leading.resize(leading.size() - std::min(leading.size(), last.size()));
  double count = 1;
  for (const std::uint64_t extent : leading) count *= static_cast<double>(extent);
  if (header.shape != io::shape_around(leading, one.extents, one.inner) || count < 1 ||
      count > most_spinors) {
    file->refuse(
        fmt::format("has shape {}, but a spinor on this gauge field has shape {}, with more axes "
                    "in front for several",
                    io::format_shape(header.shape), io::format_shape(last)));
  }
  header.shape = io::shape_around({io::product_of(leading)}, one.extents, one.inner);
  StoredSpinors stored{std::move(file), leading, {}};
  for (std::uint64_t number = 0; number < header.shape[0]; ++number) {
    // In Fortran's order the first of the leading axes runs fastest.
    std::uint64_t turned = 0;
    std::uint64_t rest = number;
    for (auto axis = leading.rbegin(); axis != leading.rend(); rest /= *axis++)
      turned = turned * *axis + rest % *axis;
    stored.pieces.push_back(
        {header.sites(1, static_cast<int>(one.extents.size()),
                      static_cast<int>(header.fortran_order ? turned : number))});
  }
  return stored;
}

}  // namespace overlap::detail

#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/npy.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::io {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";

/// What follows a key of the header's dictionary.
std::string npy_value(const InputFile& file, const std::string& header, const std::string& key) {
  const std::size_t start = header.find_first_not_of(" \t:", header.find(':', header.find(key)));
  if (start == std::string::npos)
    file.refuse("its .npy header is damaged: there is no '" + key + "'");
  return header.substr(start);
}

Shape parse_shape(const InputFile& file, const std::string& text) {
  Shape shape;
  std::size_t at = text.find_first_not_of(' ', 1);
  while (text[0] == '(' && at != std::string::npos && shape.size() <= 16) {
    if (text[at] == ')') return shape;
    const auto parsed = std::from_chars(&text[at], text.data() + text.size(), shape.emplace_back());
    if (parsed.ec != std::errc() || shape.back() > 1U << 30U) break;
    at = text.find_first_not_of("L, ", parsed.ptr - text.data());
  }
  file.refuse("its .npy header is damaged: cannot read the shape " +
              printable(text.substr(0, text.find('}'))));
}

}  // namespace

std::string format_shape(const Shape& shape) {
  return fmt::format("({}{})", fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
}

Shape shape_around(const Shape& before, const std::vector<int>& extents, const Shape& after) {
  Shape shape = before;
  shape.insert(shape.end(), extents.rbegin(), extents.rend());
  shape.insert(shape.end(), after.begin(), after.end());
  return shape;
}

bool is_npy(InputFile& file) { return file.text(0, npy_magic.size()) == npy_magic; }

NpyHeader read_npy_header(InputFile& file) {
  if (!is_npy(file)) file.refuse("is not a NumPy .npy file");
  std::array<char, 12> start{};
  file.read(0, start.size(), start.data());
  if (start[6] < 1 || start[6] > 3)
    file.refuse(fmt::format("has .npy version {}, which is unknown", int{start[6]}));
  const std::uint64_t prefix = start[6] == 1 ? 10 : 12;
  const std::uint64_t length = start[6] == 1 ? decode<std::uint16_t>(&start[8], false)
                                             : decode<std::uint32_t>(&start[8], false);
  const std::string text = file.text(prefix, std::min<std::uint64_t>(length, 1U << 16U));

  NpyHeader header;
  header.offset = prefix + length;
  const std::string quoted = npy_value(file, text, "descr");
  const std::string type = quoted.substr(1, quoted.find(quoted[0], 1) - 1);
  const std::string kind = type.empty() ? "" : type.substr(1);
  if ((kind != "c16" && kind != "c8" && kind != "f8" && kind != "f4") ||
      (type[0] != '<' && type[0] != '>')) {
    file.refuse("has dtype '" + printable(type) +
                "'; save it as complex128, complex64, float64 or float32");
  }
  header.real = kind[0] == 'f';
  header.number = {kind == "c16" || kind == "f8" ? 8U : 4U, type[0] == '>'};
  const std::string order = npy_value(file, text, "fortran_order");
  header.fortran_order = order.rfind("True", 0) == 0;
  if (!header.fortran_order && order.rfind("False", 0) != 0)
    file.refuse("its .npy header is damaged: fortran_order is neither True nor False");
  header.shape = parse_shape(file, npy_value(file, text, "shape"));

  double bytes = static_cast<double>(header.number.bytes) * (header.real ? 1 : 2);
  for (const std::uint64_t extent : header.shape) bytes *= static_cast<double>(extent);
  bytes += static_cast<double>(header.offset);
  if (bytes != static_cast<double>(file.size())) {
    file.refuse(fmt::format("is {}: shape {} needs a size of {:.0f} bytes, and it has {}",
                            bytes > static_cast<double>(file.size()) ? "truncated" : "too long",
                            format_shape(header.shape), bytes, file.size()));
  }
  return header;
}

StoredSites NpyHeader::sites(int leading, int dimensions, int column) const {
  const auto axes = static_cast<int>(shape.size());
  if (leading < 0 || leading > 1 || dimensions < 0 || dimensions > 4 ||
      leading + dimensions > axes ||
      (leading > 0 && static_cast<std::uint64_t>(column) >= shape[0])) {
    throw InputError(fmt::format("an array of shape {} has no column {} of {} dimensions",
                                 format_shape(shape), column, dimensions));
  }
  Shape strides(axes);
  std::uint64_t stride = number.bytes * (real ? 1 : 2);
  for (int i = 0; i < axes; ++i) {
    const int axis = fortran_order ? i : axes - 1 - i;
    strides[axis] = stride;
    stride *= shape[axis];
  }
  Shape entries{offset + (leading > 0 ? column * strides[0] : 0)};
  for (int axis = leading + dimensions; axis < axes; ++axis) {
    Shape finer;
    for (const std::uint64_t start : entries) {
      for (std::uint64_t i = 0; i < shape[axis]; ++i) finer.push_back(start + i * strides[axis]);
    }
    entries = finer;
  }
  const auto count = static_cast<int>(entries.size());
  StoredSites stored{number, real, fortran_order ? count : 1, fortran_order ? 1 : count,
                     [=](const Coordinates& site, int run) {
                       std::uint64_t at = entries[run];
                       for (int mu = 0; mu < dimensions; ++mu)
                         at += site[mu] * strides[leading + dimensions - 1 - mu];
                       return at;
                     }};
  if (fortran_order) stored.axes = {3, 2, 1, 0};
  return stored;
}

std::string npy_header(const Shape& shape) { return npy_header(shape, "<c16"); }

std::string npy_header(const Shape& shape, const std::string& type) {
  std::string text =
      "{'descr': '" + type + "', 'fortran_order': False, 'shape': " + format_shape(shape) + ", }";
  text.resize((text.size() + 11 + 63) / 64 * 64 - 11, ' ');
  std::string header = std::string(npy_magic) + '\1' + '\0';
  append_encoded(header, static_cast<std::uint16_t>(text.size() + 1), false);
  return header + text + '\n';
}

}  // namespace overlap::io

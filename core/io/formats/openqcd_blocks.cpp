// The files NAME_b0, NAME_b1 and so on, in which openQCD exports a field block by block.
#include <filesystem>

#include <fmt/format.h>

#include <overlap/core/io/formats/binary_header.hpp>
#include <overlap/core/io/formats/openqcd.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::io {
namespace {

/// Twelve integers and the plaquette.
constexpr int block_header_bytes = 56;

/// All lists start with x.
struct ExportedBlock {
  std::vector<int> lattice, extents;
  std::size_t number = 0, count = 1;
  std::string plaquette;
};

std::optional<ExportedBlock> exported_block(InputFile& file) {
  const std::vector<int> words = detail::leading_integers(file, 12, false);
  ExportedBlock block{{words[1], words[2], words[3], words[0]},
                      {words[5], words[6], words[7], words[4]},
                      0,
                      1,
                      file.text(48, 8)};
  for (int i = 0; i < 4; ++i) {
    const int whole = words[i];
    const int part = words[4 + i];
    const int start = words[8 + i];
    if (whole > 1 << 12 || part < 2 || part % 2 != 0 || whole % part != 0 || start < 0 ||
        start >= whole || start % part != 0)
      return std::nullopt;
    block.number = block.number * (whole / part) + start / part;
    block.count *= whole / part;
  }
  GaugeHeader of_block;
  of_block.format = "openQCD block";
  of_block.extents = block.extents;
  require_link_bytes(file, of_block,
                     file.size() - std::min<std::uint64_t>(block_header_bytes, file.size()));
  return block;
}

/// In the same folder, or in openQCD's tree of folders K / n and K % n for block K.
std::string path_of_block(const InputFile& file, const ExportedBlock& known, std::size_t number) {
  namespace fs = std::filesystem;
  if (number == known.number) return file.path();
  const fs::path path = file.path();
  const std::string own = path.filename();
  const std::string ending = fmt::format("_b{}", known.number);
  const std::size_t start = own.rfind(ending);
  if (start == std::string::npos)
    file.refuse(
        fmt::format("is one of {} blocks that openQCD has exported, but its name lacks {}, "
                    "so the others cannot be found",
                    known.count, ending));
  const std::string name =
      fmt::format("{}_b{}{}", own.substr(0, start), number, own.substr(start + ending.size()));
  std::error_code unknown;
  if (fs::exists(path.parent_path() / name, unknown)) return path.parent_path() / name;
  const fs::path root = fs::absolute(path).parent_path().parent_path().parent_path();
  for (std::size_t n = 1; n <= std::min<std::size_t>(known.count, 4096); ++n) {
    const fs::path deeper = root / std::to_string(number / n) / std::to_string(number % n) / name;
    if (fs::exists(deeper, unknown)) return deeper;
  }
  file.refuse(fmt::format("is one of {} blocks that openQCD has exported, and {} is missing",
                          known.count, name));
}

/// The links of all blocks, one block after the other.
std::unique_ptr<InputFile> joined_blocks(const std::string& path,
                                         const std::vector<std::string>& paths,
                                         std::uint64_t bytes) {
  // Reading goes back and forth between a few blocks, and all of them might be too many to open.
  auto open = std::make_shared<std::vector<std::unique_ptr<InputFile>>>(13);
  return std::make_unique<InputFile>(
      path, bytes * paths.size(), [=](std::uint64_t offset, std::size_t wanted, char* into) {
        for (std::size_t part = 0; wanted > 0; offset += part, wanted -= part, into += part) {
          const std::string& name = paths[offset / bytes];
          std::unique_ptr<InputFile>& file = (*open)[offset / bytes % open->size()];
          if (!file || file->path() != name) file = std::make_unique<InputFile>(name);
          part = std::min<std::uint64_t>(wanted, bytes - offset % bytes);
          file->read(block_header_bytes + offset % bytes, part, into);
        }
      });
}

}  // namespace

std::vector<GaugeHeader> read_openqcd_block_header(InputFile& file) {
  const std::optional<ExportedBlock> known = exported_block(file);
  if (!known) return {};
  std::vector<std::string> paths;
  for (std::size_t number = 0; number < known->count; ++number) {
    InputFile other(paths.emplace_back(path_of_block(file, *known, number)));
    const std::optional<ExportedBlock> block = exported_block(other);
    if (!block || block->number != number || block->lattice != known->lattice ||
        block->extents != known->extents || block->plaquette != known->plaquette)
      other.refuse(fmt::format("is not block {} of the openQCD field in {}", number, file.path()));
  }
  GaugeHeader header = detail::openqcd_header(known->lattice, known->extents, 0);
  header.format = "openQCD blocks";
  header.plaquette = detail::openqcd_plaquette(known->plaquette);
  header.open_links = [paths, path = file.path(), bytes = file.size() - block_header_bytes] {
    return joined_blocks(path, paths, bytes);
  };
  return {header};
}

std::string first_openqcd_block(const std::string& path) {
  if (path.find("_b", path.rfind('/') + 1) == std::string::npos) return "";
  try {
    InputFile file(path);
    const std::optional<ExportedBlock> block = exported_block(file);
    return block ? path_of_block(file, *block, 0) : "";
  } catch (const InputError&) {
    return "";  // reading it will say why
  }
}

}  // namespace overlap::io

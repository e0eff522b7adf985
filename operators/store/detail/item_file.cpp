#include <cstdlib>
#include <filesystem>

#include <fmt/format.h>
#include <zlib.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/store/detail/item_file.hpp>

namespace overlap::detail {
namespace {

/// Far more than the record of a million Lanczos steps.
constexpr std::uint64_t record_byte_limit = 1U << 27U;
/// A record ends with this, the CRC-32 of all before it in eight digits, and its closing marks.
const std::string crc_key = R"(,"crc32":")";

io::NpyHeader header_of_spinors(const SpinorSpace& spinors, std::uint64_t count) {
  io::NpyHeader header;
  header.shape = io::spinor_shape({count}, spinors.lattice(), spinors.colours());
  header.number = {sizeof(double), false};
  header.offset = io::npy_header(header.shape).size();
  return header;
}

std::uint64_t place_of_spinor(const SpinorSpace& spinors, std::uint64_t count,
                              std::uint64_t number) {
  return header_of_spinors(spinors, count).offset +
         number * spinors.lattice().volume() * spinors.entries() * sizeof(Complex);
}

std::string checksum_of(const SpinorSpace& spinors, const Field& x) {
  return fmt::format("{:016x}", fingerprint(spinors, x));
}

/// `start` is a record without its closing brace.
std::string record_array(const std::string& start) {
  const uLong crc =
      crc32(0, reinterpret_cast<const Bytef*>(start.data()), static_cast<uInt>(start.size()));
  const std::string text = fmt::format("{}{}{:08x}\"}}", start, crc_key, crc);
  return io::npy_header({}, "|S" + std::to_string(text.size())) + text;
}

/// Everything but the spinors must be, byte for byte, what writing this record would give.
std::string read_record(io::InputFile& file, const SpinorSpace& spinors) {
  const std::string start = file.text(0, 256);
  const std::size_t bracket = start.find('(');
  const std::uint64_t count =
      bracket == std::string::npos ? 0 : std::strtoull(&start[bracket + 1], nullptr, 10);
  if (count > 1U << 20U ||
      start.rfind(io::npy_header(header_of_spinors(spinors, count).shape), 0) != 0)
    throw InputError("it does not begin with an array of spinors on this lattice");
  const std::uint64_t place = place_of_spinor(spinors, count, count);
  if (file.size() <= place) throw InputError("it is truncated");
  const std::string array = file.text(place, std::min(file.size() - place, record_byte_limit));
  const std::size_t first = array.find("\n{");
  const std::size_t last = array.rfind(crc_key);
  if (first >= last || last == std::string::npos ||
      array != record_array(array.substr(first + 1, last - first - 1)))
    throw InputError("its record is damaged");
  std::string text = array.substr(first + 1);
  const Json record = Json::parse(text, nullptr, false);
  if (!record.is_object() || member(record, "format") != store_format)
    throw InputError(fmt::format("it is not in format {}, so a later version may have written it",
                                 store_format));
  if (!member(record, "checksums").is_array() || record["checksums"].size() != count)
    throw InputError("its record is of other spinors");
  return text;
}

/// `work` must fail on all ranks or on none.
void reading(const std::string& path, const std::function<void()>& work) {
  try {
    work();
  } catch (const MemoryError&) {
    throw;
  } catch (const InputError& error) {
    throw DamagedItem(path, error.what());
  }
}

}  // namespace

void write_item(const std::string& path, Json record, const SpinorSpace& spinors, int count,
                const std::function<void(int, const Field&)>& fetch) {
  record["format"] = store_format;
  record["checksums"] = Json::array();
  io::OutputFile file(path);
  const Field x = spinors.make("overlap::store::spinor", std::min(count, 1));
  for (int i = 0; i < count; ++i) {
    fetch(i, x);
    record["checksums"].push_back(checksum_of(spinors, x));
    io::write_spinor(file, place_of_spinor(spinors, count, i), spinors, x);
  }
  if (ranks::index() == 0) {
    std::string text = record.dump();
    text.pop_back();
    file.write(0, io::npy_header(header_of_spinors(spinors, count).shape));
    file.write(place_of_spinor(spinors, count, count), record_array(text));
  }
  file.commit();
}

std::shared_ptr<ItemFile> ItemFile::open(const std::string& path, const SpinorSpace& spinors) {
  auto item = std::make_shared<ItemFile>(path, spinors);
  std::string text;
  try {
    reading(path, [&] {
      ranks::together([&] {
        item->file_ = std::make_unique<io::InputFile>(path);
        if (ranks::index() == 0) text = read_record(*item->file_, spinors);
      });
    });
  } catch (const DamagedItem&) {
    std::error_code unknown;
    if (ranks::max(std::filesystem::exists(path, unknown) ? 0 : 1) > 0) return nullptr;
    throw;
  }
  item->record_ = Json::parse(ranks::broadcast(text));
  return item;
}

void ItemFile::read(int number, const Field& to) {
  clear_padding(to);
  reading(path_, [&] {
    const io::StoredSites sites =
        header_of_spinors(spinors_, size()).sites(1, spinors_.lattice().dimensions(), number);
    io::read_sites_together(*file_, sites, spinors_.layout(), nullptr,
                            [&](const std::vector<int>& slots, std::vector<Complex>& values) {
                              write_slots(to, spinors_.entries(), slots, values.data());
                              return true;
                            });
  });
  if (record_.at("checksums").at(number) != checksum_of(spinors_, to))
    throw DamagedItem(path_, fmt::format("its mode {} has a wrong checksum", number));
}

}  // namespace overlap::detail

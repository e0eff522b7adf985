#include <algorithm>
#include <cerrno>
#include <cstring>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <overlap/core/io/input_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::io {
namespace {
/// Large enough that system calls cost little, and small enough for formats that jump about.
constexpr std::uint64_t block_bytes = 1U << 15U;
/// A gauge field in Fortran order is read at 36 places at once.
constexpr std::size_t cached_blocks = 80;
}  // namespace

InputFile::InputFile(std::string path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)),
      blocks_(cached_blocks),
      latest_(blocks_.data()) {
  if (descriptor_ < 0) refuse(std::string("cannot be opened: ") + std::strerror(errno));
  struct stat status {};
  if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
    close(descriptor_);
    refuse(S_ISDIR(status.st_mode) ? "is a directory, not a file" : "is not a regular file");
  }
  size_ = status.st_size;
}

InputFile::InputFile(std::string path, std::uint64_t size, Source source)
    : path_(std::move(path)),
      descriptor_(-1),
      size_(size),
      blocks_(cached_blocks),
      latest_(blocks_.data()),
      source_(std::move(source)) {}

InputFile::~InputFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool InputFile::is_still_at_its_path() const {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor_, &opened) == 0 && stat(path_.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino && opened.st_dev == named.st_dev;
}

void InputFile::require_its_size() const {
  struct stat opened {};
  if (fstat(descriptor_, &opened) != 0 || static_cast<std::uint64_t>(opened.st_size) < size_)
    refuse("became shorter while it was read");
}

void InputFile::refuse(const std::string& reason) const { throw InputError(path_ + ": " + reason); }

void InputFile::read_from_disk(std::uint64_t offset, std::vector<char>& bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got =
        pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (got <= 0)
      refuse(got == 0 ? "became shorter while it was read"
                      : std::string("cannot be read: ") + std::strerror(errno));
    done += got;
  }
}

const InputFile::Block& InputFile::block(std::uint64_t number) {
  if (latest_->number == number) return *latest_;
  auto found = std::find_if(blocks_.begin(), blocks_.end(),
                            [&](const Block& b) { return b.number == number; });
  if (found == blocks_.end()) {
    found = std::min_element(blocks_.begin(), blocks_.end(), [](const Block& a, const Block& b) {
      return a.last_use < b.last_use;
    });
    found->bytes.resize(std::min(block_bytes, size_ - number * block_bytes));
    if (source_) {
      source_(number * block_bytes, found->bytes.size(), found->bytes.data());
    } else {
      read_from_disk(number * block_bytes, found->bytes);
    }
    found->number = number;
  }
  found->last_use = ++uses_;
  latest_ = &*found;
  return *latest_;
}

void InputFile::read(std::uint64_t offset, std::size_t bytes, char* into) {
  if (offset > size_ || bytes > size_ - offset)
    refuse(fmt::format("is truncated: it ends after {} bytes", size_));
  while (bytes > 0) {
    const std::vector<char>& cached = block(offset / block_bytes).bytes;
    const std::size_t part = std::min<std::size_t>(bytes, cached.size() - offset % block_bytes);
    into = std::copy_n(&cached[offset % block_bytes], part, into);
    offset += part;
    bytes -= part;
  }
}

std::string InputFile::text(std::uint64_t offset, std::size_t bytes) {
  if (offset >= size_) return "";
  std::string result(std::min<std::uint64_t>(bytes, size_ - offset), '\0');
  read(offset, result.size(), result.data());
  return result;
}

std::string printable(const std::string& text) {
  return detail::masked(text.size() > 80 ? text.substr(0, 77) + "..." : text);
}

}  // namespace overlap::io

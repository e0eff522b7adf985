#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace overlap::io {

/// A file read at any offset through a cache of at most 2.6 MB. Failures are InputErrors
/// that name it.
class InputFile {
 public:
  explicit InputFile(std::string path);
  /// Fills in so many bytes from an offset on, which are whole numbers of 16 but for the last.
  using Source = std::function<void(std::uint64_t offset, std::size_t bytes, char* into)>;
  /// Bytes that lie in no file as they are, such as the numbers of a text. `path` is for messages.
  InputFile(std::string path, std::uint64_t size, Source source);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& path() const { return path_; }
  std::uint64_t size() const { return size_; }

  /// Refuses a file that ends before.
  void read(std::uint64_t offset, std::size_t bytes, char* into);
  /// Fewer bytes if the file ends before.
  std::string text(std::uint64_t offset, std::size_t bytes);

  /// False once the file has been removed or replaced, and for a Source.
  bool is_still_at_its_path() const;
  /// Refuses a file that has become shorter.
  void require_its_size() const;

  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  struct Block {
    std::uint64_t number = ~std::uint64_t{0};
    std::uint64_t last_use = 0;
    std::vector<char> bytes;
  };
  const Block& block(std::uint64_t number);
  void read_from_disk(std::uint64_t offset, std::vector<char>& bytes) const;

  std::string path_;
  int descriptor_;
  std::uint64_t size_ = 0;
  std::vector<Block> blocks_;
  Block* latest_;
  std::uint64_t uses_ = 0;
  Source source_;
};

/// Text from a file, cut short and with control characters masked, so that a message can quote it.
std::string printable(const std::string& text);

}  // namespace overlap::io

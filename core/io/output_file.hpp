#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <overlap/core/runtime/shared_file.hpp>

namespace overlap::io {

/// A file that all ranks write together, under a temporary name until commit(). Whatever goes
/// wrong, an earlier file of that name stays whole. It buffers nothing. Several ranks write through
/// MPI-IO.
class OutputFile {
 public:
  /// Collective.
  explicit OutputFile(const std::string& path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Not collective; a failure is thrown by commit(), on all ranks.
  void write(std::uint64_t offset, const std::string& bytes);
  /// The same for ascending extents, whose bytes follow one another.
  void write_alone(const std::vector<ranks::Extent>& extents, const std::string& bytes);
  /// The same again, but collective and much faster on many ranks.
  void write_together(const std::vector<ranks::Extent>& extents, const std::string& bytes);
  /// Takes the room for so many bytes from `offset` on. Collective.
  void reserve(std::uint64_t offset, std::uint64_t bytes);
  /// Collective. Throws WriteError if anything could not be written.
  void commit();

 private:
  void note(const std::string& failure);
  /// Whether any rank has failed so far. Collective.
  bool has_failed() const;

  std::string path_, temporary_;
  int descriptor_ = -1;
  std::unique_ptr<ranks::SharedFile> shared_;  // null on one rank, and for a device
  std::string failure_;
};

/// Writes a whole file in the same way, from the calling rank alone. Throws WriteError.
void write_text_file(const std::string& path, const std::string& text);

/// The same text for two names of one file, also through links.
std::string file_identity(const std::string& path);

/// A device or a pipe, which is written in place and cannot be rewritten.
bool is_stream(const std::string& path);

/// Throws InputError unless a file can be made at this path.
void require_writable(const std::string& path);

}  // namespace overlap::io

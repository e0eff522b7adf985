#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <overlap/core/runtime/shared_file.hpp>

namespace overlap::io {

/// What becomes of an earlier file that has other contents. backup.hpp has the names of backups.
enum class Earlier : std::uint8_t { replaced, kept_as_backup };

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
  /// Collective. Throws WriteError if anything could not be written. On the first rank it returns
  /// the name of the backup, if it has made one.
  std::string commit(Earlier earlier = Earlier::replaced);

  const std::string& path() const { return path_; }
  /// A hidden name beside it, which no other job uses.
  std::string scratch_path() const { return temporary_ + ".scratch"; }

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
std::string write_text_file(const std::string& path, const std::string& text,
                            Earlier earlier = Earlier::replaced);

/// In lower case, with its dot. It picks the format of a file that is written.
std::string extension_of(const std::string& path);

/// The same text for two names of one file, also through links.
std::string file_identity(const std::string& path);

/// A device or a pipe, which is written in place and cannot be rewritten.
bool is_stream(const std::string& path);

/// Throws InputError unless a file can be made at this path.
void require_writable(const std::string& path);

}  // namespace overlap::io

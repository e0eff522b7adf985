#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace overlap::ranks {

/// Some bytes in a row of a file.
struct Extent {
  std::uint64_t offset;
  std::size_t bytes;
};

/// A file that all ranks have open through MPI-IO. Plain writes from several machines to one page
/// of a file can undo each other, as NFS caches whole pages. Each call returns what went wrong on
/// this rank, or nothing, and all but write_alone() are collective.
class SharedFile {
 public:
  enum class Use : std::uint8_t { reading, writing };
  /// The file must exist. Null on all ranks if any has failed, and then `failure` says why.
  static std::unique_ptr<SharedFile> open(const std::string& path, Use use, std::string& failure);
  /// Closes it, except while an exception is on its way, which the other ranks may not share.
  virtual ~SharedFile() = default;

  /// The extents ascend without overlap, and hold less than 2 GB. In memory they follow one
  /// another.
  virtual std::string read(const std::vector<Extent>& extents, char* into) = 0;
  virtual std::string write(const std::vector<Extent>& extents, const char* from) = 0;
  virtual std::string write_alone(std::uint64_t offset, const std::string& bytes) = 0;
  /// Brings all that was written to the disk.
  virtual std::string close() = 0;
};

}  // namespace overlap::ranks

#include <cctype>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include <overlap/core/io/backup.hpp>
#include <overlap/core/io/output_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

namespace fs = std::filesystem;

/// Renaming must replace a link's target, not the link.
std::string resolved(const std::string& path) {
  return is_stream(path) ? path : file_identity(path);
}

std::string temporary_for(const fs::path& path) {
  if (is_stream(path)) return path;
  // Jobs on different machines may share a folder, and a process id.
  static const std::string job =
      std::to_string(getpid()) + "-" + std::to_string(std::random_device()());
  return path.parent_path() / ("." + path.filename().string().substr(0, 200) + ".partial" + job);
}

int open_for_writing(const std::string& path) {
  return open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
}

/// These return 0 or errno.
int write_all(int descriptor, const std::string& bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written = ::write(descriptor, &bytes[done], bytes.size() - done);
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) done += written;
  }
  return 0;
}

int flush_and_close(int descriptor) {
  const int error = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  return close(descriptor) == 0 ? error : errno;
}

std::string failure_of(int error) { return error == 0 ? "" : std::strerror(error); }

void throw_if_failed(const std::string& failure, const std::string& path) {
  if (!failure.empty()) throw WriteError("cannot write " + path + ": " + failure);
}
void throw_if_failed(int error, const std::string& path) {
  throw_if_failed(failure_of(error), path);
}

/// Returns the name of the backup, if any.
std::string put_in_place(const std::string& temporary, const std::string& path, Earlier earlier) {
  if (temporary == path) return "";
  std::string backup = earlier == Earlier::kept_as_backup ? keep_backup(path, temporary) : "";
  if (std::rename(temporary.c_str(), path.c_str()) != 0) throw_if_failed(errno, path);
  return backup;
}

}  // namespace

std::string extension_of(const std::string& path) {
  std::string extension = fs::path(path).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}

std::string file_identity(const std::string& path) {
  std::error_code failed;
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path), failed);
  return failed ? path : canonical.string();
}

bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

OutputFile::OutputFile(const std::string& path)
    : path_(resolved(path)), temporary_(temporary_for(path_)) {
  const bool is_shared = ranks::count() > 1 && temporary_ != path_;
  if (ranks::index() == 0 && temporary_ != path_) unlink(temporary_.c_str());
  if (ranks::index() == 0 || !is_shared) {
    descriptor_ = open_for_writing(temporary_);
    if (descriptor_ < 0) note(failure_of(errno));
  }
  temporary_ = ranks::broadcast(temporary_);
  if (is_shared && !has_failed())
    shared_ = ranks::SharedFile::open(temporary_, ranks::SharedFile::Use::writing, failure_);
}

OutputFile::~OutputFile() {
  shared_.reset();
  if (descriptor_ >= 0) close(descriptor_);
  if (temporary_ != path_) unlink(temporary_.c_str());
}

void OutputFile::note(const std::string& failure) {
  if (failure_.empty()) failure_ = failure;
}

bool OutputFile::has_failed() const { return ranks::wrapping_sum(failure_.empty() ? 0 : 1) > 0; }

void OutputFile::write(std::uint64_t offset, const std::string& bytes) {
  if (!failure_.empty()) return;
  if (shared_) return note(shared_->write_alone(offset, bytes));
  if (descriptor_ >= 0)
    note(failure_of(lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0
                        ? errno
                        : write_all(descriptor_, bytes)));
}

void OutputFile::write_together(const std::vector<ranks::Extent>& extents,
                                const std::string& bytes) {
  if (!shared_) return write_alone(extents, bytes);
  if (!has_failed()) note(shared_->write(extents, bytes.data()));
}

void OutputFile::write_alone(const std::vector<ranks::Extent>& extents, const std::string& bytes) {
  std::size_t done = 0;
  for (const ranks::Extent& extent : extents) {
    write(extent.offset, bytes.substr(done, extent.bytes));
    done += extent.bytes;
  }
}

void OutputFile::reserve([[maybe_unused]] std::uint64_t offset,
                         [[maybe_unused]] std::uint64_t bytes) {
#ifdef __linux__
  // Not every MPI reports a full disk from a collective write. Nor can every file system do this.
  if (shared_ && descriptor_ >= 0 &&
      fallocate(descriptor_, 0, static_cast<off_t>(offset), static_cast<off_t>(bytes)) != 0 &&
      (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
    note(failure_of(errno));
#endif
}

std::string OutputFile::commit(Earlier earlier) {
  if (shared_) note(std::exchange(shared_, nullptr)->close());
  if (descriptor_ >= 0) note(failure_of(flush_and_close(std::exchange(descriptor_, -1))));
  ranks::together([&] { throw_if_failed(failure_, path_); });
  std::string backup;
  ranks::together([&] {
    if (ranks::index() == 0) backup = put_in_place(temporary_, path_, earlier);
  });
  return backup;
}

std::string write_text_file(const std::string& path, const std::string& text, Earlier earlier) {
  const std::string target = resolved(path);
  const std::string temporary = temporary_for(target);
  if (temporary != target) unlink(temporary.c_str());
  const int descriptor = open_for_writing(temporary);
  if (descriptor < 0) throw_if_failed(errno, path);
  const int unwritten = write_all(descriptor, text);
  const int unflushed = flush_and_close(descriptor);
  try {
    throw_if_failed(unwritten != 0 ? unwritten : unflushed, path);
    return put_in_place(temporary, target, earlier);
  } catch (const WriteError&) {
    if (temporary != target) unlink(temporary.c_str());
    throw;
  }
}

void require_writable(const std::string& path) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError("cannot write " + path + ": " + reason);
  };
  std::error_code failed;
  if (path.empty() || path.back() == '/' || fs::is_directory(path, failed))
    refuse("it names a directory");
  if (failed == std::errc::filename_too_long) refuse("its name is too long");
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  if (!fs::is_directory(target.parent_path(), failed))
    refuse("the folder " + target.parent_path().string() + " does not exist");
  const std::string trial = temporary_for(target);
  const int descriptor = open_for_writing(trial);
  if (descriptor < 0) refuse(std::strerror(errno));
  close(descriptor);
  unlink(trial.c_str());
}

}  // namespace overlap::io

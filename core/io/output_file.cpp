#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>

#include <fcntl.h>
#include <unistd.h>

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

int put_in_place(const std::string& temporary, const std::string& path) {
  return temporary == path || std::rename(temporary.c_str(), path.c_str()) == 0 ? 0 : errno;
}

void throw_if_failed(int error, const std::string& path) {
  if (error != 0) throw std::runtime_error("cannot write " + path + ": " + std::strerror(error));
}

}  // namespace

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
  if (ranks::index() == 0 && temporary_ != path_) unlink(temporary_.c_str());
  temporary_ = ranks::broadcast(temporary_);
  descriptor_ = open_for_writing(temporary_);
  if (descriptor_ < 0) error_ = errno;
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (temporary_ != path_) unlink(temporary_.c_str());
}

void OutputFile::write(std::uint64_t offset, const std::string& bytes) {
  if (error_ == 0)
    error_ = lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0
                 ? errno
                 : write_all(descriptor_, bytes);
}

void OutputFile::commit() {
  ranks::together([&] {
    throw_if_failed(error_, path_);
    error_ = flush_and_close(descriptor_);
    descriptor_ = -1;
    throw_if_failed(error_, path_);
  });
  ranks::together([&] {
    if (ranks::index() == 0) throw_if_failed(put_in_place(temporary_, path_), path_);
  });
}

void write_text_file(const std::string& path, const std::string& text) {
  const std::string target = resolved(path);
  const std::string temporary = temporary_for(target);
  if (temporary != target) unlink(temporary.c_str());
  const int descriptor = open_for_writing(temporary);
  if (descriptor < 0) throw_if_failed(errno, path);
  const int unwritten = write_all(descriptor, text);
  const int unflushed = flush_and_close(descriptor);
  const int error = unwritten != 0   ? unwritten
                    : unflushed != 0 ? unflushed
                                     : put_in_place(temporary, target);
  if (error != 0 && temporary != target) unlink(temporary.c_str());
  throw_if_failed(error, path);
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

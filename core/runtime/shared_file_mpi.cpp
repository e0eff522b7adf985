#include <algorithm>
#include <exception>

#include <fcntl.h>
#include <unistd.h>

#include <overlap/core/runtime/detail/communicators.hpp>
#include <overlap/core/runtime/shared_file.hpp>

namespace overlap::ranks {
namespace {

std::string failure_of(int code) {
  if (code == MPI_SUCCESS) return "";
  std::string text(MPI_MAX_ERROR_STRING, '\0');
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  text.resize(length);
  std::replace(text.begin(), text.end(), '\n', ' ');
  return "MPI-IO reports " + text;
}

std::string failure_of(int code, const MPI_Status& status, int wanted) {
  int done = 0;
  if (code == MPI_SUCCESS && wanted > 0) MPI_Get_count(&status, MPI_BYTE, &done);
  return code == MPI_SUCCESS && done != wanted ? "MPI-IO moved only a part of the data"
                                               : failure_of(code);
}

class MpiFile final : public SharedFile {
 public:
  MpiFile(MPI_File file, Use use, int descriptor)
      : file_(file), use_(use), descriptor_(descriptor) {}
  MpiFile(const MpiFile&) = delete;
  MpiFile& operator=(const MpiFile&) = delete;
  ~MpiFile() override {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (file_ != MPI_FILE_NULL && has_ended == 0 && std::uncaught_exceptions() == exceptions_)
      MPI_File_close(&file_);
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  std::string read(const std::vector<Extent>& extents, char* into) override {
    return through_view(extents, [&](int bytes, MPI_Status* status) {
      return MPI_File_read_all(file_, into, bytes, MPI_BYTE, status);
    });
  }
  std::string write(const std::vector<Extent>& extents, const char* from) override {
    return through_view(extents, [&](int bytes, MPI_Status* status) {
      return MPI_File_write_all(file_, from, bytes, MPI_BYTE, status);
    });
  }

  std::string write_alone(std::uint64_t offset, const std::string& bytes) override {
    constexpr std::size_t most = 1U << 30U;
    std::string failure;
    for (std::size_t done = 0; done < bytes.size() && failure.empty(); done += most) {
      const auto count = static_cast<int>(std::min(most, bytes.size() - done));
      const std::uint64_t start = offset + done;
      MPI_Status status;
      const int code = MPI_File_write_at(file_, static_cast<MPI_Offset>(start), &bytes[done], count,
                                         MPI_BYTE, &status);
      failure = failure_of(code, status, count);
    }
    return failure;
  }

  std::string close() override {
    const int synced = use_ == Use::writing ? MPI_File_sync(file_) : MPI_SUCCESS;
    const int closed = MPI_File_close(&file_);
    return failure_of(synced != MPI_SUCCESS ? synced : closed);
  }

 private:
  template <class Transfer>
  std::string through_view(const std::vector<Extent>& extents, const Transfer& transfer) {
    std::vector<int> lengths;
    std::vector<MPI_Aint> offsets;
    int bytes = 0;
    for (const Extent& extent : extents) {
      bytes += lengths.emplace_back(static_cast<int>(extent.bytes));
      offsets.push_back(static_cast<MPI_Aint>(extent.offset));
    }
    MPI_Datatype view = MPI_DATATYPE_NULL;
    MPI_Type_create_hindexed(static_cast<int>(lengths.size()), lengths.data(), offsets.data(),
                             MPI_BYTE, &view);
    MPI_Type_commit(&view);
    const int viewed = MPI_File_set_view(file_, 0, MPI_BYTE, view, "native", MPI_INFO_NULL);
    MPI_Status status;
    const int code = transfer(viewed == MPI_SUCCESS ? bytes : 0, &status);
    // write_alone() counts from the start of the file.
    const int reset = MPI_File_set_view(file_, 0, MPI_BYTE, MPI_BYTE, "native", MPI_INFO_NULL);
    MPI_Type_free(&view);
    return failure_of(viewed != MPI_SUCCESS ? viewed
                      : code != MPI_SUCCESS ? code
                                            : reset,
                      status, bytes);
  }

  MPI_File file_;
  Use use_;
  int descriptor_;  // behind the name, which MPI may open again
  int exceptions_ = std::uncaught_exceptions();
};

}  // namespace

std::unique_ptr<SharedFile> SharedFile::open(const std::string& path, Use use,
                                             std::string& failure) {
  // ROMIO takes what comes before a colon for a kind of file system, and Open MPI overruns on long
  // names.
  const bool is_awkward = path.find(':') != std::string::npos || path.size() > 200;
  const int descriptor = is_awkward ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  const std::string name = descriptor >= 0 ? "/proc/self/fd/" + std::to_string(descriptor) : path;
  MPI_File file = MPI_FILE_NULL;
  // Where it locks, ROMIO also reads what it writes.
  const int code =
      MPI_File_open(detail::work(), name.c_str(),
                    use == Use::reading ? MPI_MODE_RDONLY : MPI_MODE_RDWR, MPI_INFO_NULL, &file);
  int worst = code == MPI_SUCCESS ? 0 : 1;
  MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, detail::work());
  if (worst != 0) {
    if (descriptor >= 0) ::close(descriptor);
    failure = code == MPI_SUCCESS ? "another rank cannot open it" : failure_of(code);
    return nullptr;
  }
  MPI_File_set_errhandler(file, MPI_ERRORS_RETURN);
  return std::make_unique<MpiFile>(file, use, descriptor);
}

}  // namespace overlap::ranks

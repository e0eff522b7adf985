// A host program with messages of its own. Its first rank stays out, and the rest run the library.
#include <cstdio>
#include <optional>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/communicator.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace {

/// Would take any message that the library sent on this communicator.
class Eavesdropper {
 public:
  explicit Eavesdropper(MPI_Comm communicator) : bytes_(1U << 16U) {
    MPI_Irecv(bytes_.data(), static_cast<int>(bytes_.size()), MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG,
              communicator, &request_);
  }

  bool heard_nothing() {
    MPI_Cancel(&request_);
    MPI_Status status;
    MPI_Wait(&request_, &status);
    int cancelled = 0;
    MPI_Test_cancelled(&status, &cancelled);
    return cancelled != 0;
  }

 private:
  std::vector<char> bytes_;
  MPI_Request request_ = MPI_REQUEST_NULL;
};

bool sign_squares_to_one() {
  const overlap::WilsonOperator h(overlap::GaugeField(overlap::Lattice({6, 6}), 2));
  const overlap::Field x = h.spinors().make("host", 2);
  h.spinors().fill_random(x[0], 1);
  const overlap::SignFunction sign(h);
  sign.apply(x[1], x[0]);
  sign.apply(x[1], x[1]);
  overlap::axpby(x[1], -1, x[0], 1);
  return overlap::norm(x[1]) < 2e-10 * overlap::norm(x[0]) &&
         overlap::ranks::traffic().messages > 0;
}

bool refuses_null(int argc, char** argv) {
  try {
    const overlap::Runtime runtime(argc, argv, MPI_COMM_NULL);
  } catch (const overlap::InputError&) {
    return true;
  }
  return false;
}

}  // namespace

/// With an argument the library runs on all ranks, as it does by default.
int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  const bool on_all = argc > 1;
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank == 0 ? 0 : 1, rank, &part);
  Eavesdropper on_world(MPI_COMM_WORLD);
  Eavesdropper on_part(part);

  std::optional<overlap::Runtime> runtime;
  if (on_all) runtime.emplace(argc, argv);
  if (!on_all && rank > 0) runtime.emplace(argc, argv, part);
  const bool right =
      runtime ? overlap::ranks::count() == (on_all ? ranks : ranks - 1) && sign_squares_to_one()
              : refuses_null(argc, argv);
  const bool quiet = on_world.heard_nothing() && on_part.heard_nothing();
  MPI_Finalize();  // while the Runtime still lives
  return right && quiet ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

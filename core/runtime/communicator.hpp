#pragma once

#include <mpi.h>

#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

/// Lets a Runtime take an MPI_Comm: `overlap::Runtime runtime(argc, argv, comm)`.
/// This is the only header that needs MPI's. It owns nothing.
struct Communicator {
  Communicator(MPI_Comm its_ranks) : ranks(its_ranks) {}
  MPI_Comm ranks;
};

}  // namespace overlap

#pragma once

#include <mpi.h>

namespace overlap::ranks::detail {

/// The library's duplicate of its communicator.
MPI_Comm work();

}  // namespace overlap::ranks::detail

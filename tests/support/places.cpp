#include "places.hpp"

namespace overlap::test {

const char* const source_dir = SOURCE_DIR;
const char* const build_dir = BUILD_DIR;
const char* const shared_dir = SHARED_DIR;
const char* const mpi_launcher = MPI_LAUNCHER;

}  // namespace overlap::test

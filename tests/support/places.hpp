#pragma once

namespace overlap::test {

extern const char* const source_dir;
extern const char* const build_dir;
extern const char* const shared_dir;
/// Empty in a build without MPI.
extern const char* const mpi_launcher;

}  // namespace overlap::test

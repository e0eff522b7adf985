// The mistakes that a GPU punishes must show in the `checked` preset too.
#include <cstdio>

#include <sys/wait.h>
#include <unistd.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/runtime.hpp>

#ifndef OVERLAP_MOCK_DEVICE

int main() { std::puts("SKIPPED: this build has no mock device"); }

#else

namespace {

bool host_can_read(const volatile double* number) {
  const int child = fork();
  if (child == 0) {
    close(STDERR_FILENO);  // where the sanitizer would tell of it
    static_cast<void>(*number + 1);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status == 0;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace overlap;
  const Runtime runtime(argc, argv);
  const Field x("x", VectorSpace{8});
  const auto values = detail::flat(x);
  double witness = 0;
  double* const on_host = &witness;
  const auto launch = [&] {
    detail::for_each("test::launch", 1, 1, [=](long) { *on_host = ++values(0); });
  };

  launch();
  const bool is_held = witness == 0;
  fence();
  const bool runs_at_a_fence = witness == 1;
  launch();
  const bool keeps_its_order = norm(x) == 2;
  const bool is_closed = host_can_read(on_host) && !host_can_read(x.data());
  std::printf("held %d, run at a fence %d, in order %d, closed %d\n", int{is_held},
              int{runs_at_a_fence}, int{keeps_its_order}, int{is_closed});
  return is_held && runs_at_a_fence && keeps_its_order && is_closed ? 0 : 1;
}

#endif

// A user's kernel on a FieldView, as version 1.0.0 offered it.
#include <cstdio>

#include <overlap/core/field_view.hpp>
#include <overlap/core/runtime.hpp>
#include <overlap/core/vector_algebra.hpp>

namespace {

bool kernel_and_host_agree() {
  const overlap::Field x("released", {24, 1});
  const overlap::FieldView view(x);
  Kokkos::parallel_for(
      "released", 24, KOKKOS_LAMBDA(int i) {
        view.re(i) = i;
        view.im(i) = -2.0 * i;
      });
  const std::vector<overlap::Complex> values = overlap::to_host(x);
  for (int i = 0; i < 24; ++i) {
    if (values[i] != overlap::Complex(i, -2.0 * i)) return false;
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) try {
  const overlap::Runtime runtime(argc, argv);
  return kernel_and_host_agree() ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

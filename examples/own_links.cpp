// sign(H) on one's own links: here a U(1) field with one unit of flux.
#include <cmath>
#include <cstdio>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

int main(int argc, char** argv) try {
  const overlap::Runtime runtime(argc, argv);
  constexpr int size = 16;
  const double flux = 2 * M_PI / (size * size);
  std::vector<overlap::Complex> links;  // [y, x, mu, 1, 1]
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      links.push_back(std::polar(1.0, -flux * y));
      links.push_back(std::polar(1.0, y == size - 1 ? flux * size * x : 0));
    }
  }
  const overlap::WilsonOperator h(
      overlap::GaugeField::from_array(overlap::Lattice({size, size}), 1, links));
  const overlap::SignFunction sign(h);  // two-pass, to 1e-10

  const overlap::Field b = h.spinors().make("source");
  const overlap::Field y = h.spinors().make("result");
  h.spinors().fill_random(b, 1);
  const overlap::SignReport report = sign.apply(y, b);
  std::printf("%d iterations, error at most %.1e\n", report.iterations, report.error_bound);

  sign.apply(y, y);  // in place; sign(H) squares to 1
  overlap::axpby(y, -1, b, 1);
  return overlap::norm(y) <= 2e-10 * overlap::norm(b) ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

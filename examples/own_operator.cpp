// Two-pass on one's own Hermitian operator: a chain with hopping and an alternating mass.
#include <cstdio>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace {

class Chain : public overlap::PlainOperator {
 public:
  explicit Chain(std::size_t sites) : PlainOperator({sites, 1}) {}

 private:
  // On the host, so that this file needs no GPU compiler; own_kernel.cpp shows the fast way.
  void multiply(const overlap::Field& out, const overlap::Field& in) const override {
    const std::vector<overlap::Complex> x = overlap::to_host(in);
    const std::size_t n = x.size();
    std::vector<overlap::Complex> y(n);
    for (std::size_t i = 0; i < n; ++i)
      y[i] = x[(i + 1) % n] + x[(i + n - 1) % n] + (i % 2 == 0 ? 0.3 : -0.3) * x[i];
    overlap::from_host(out, y.data());
  }
};

}  // namespace

int main(int argc, char** argv) try {
  const overlap::Runtime runtime(argc, argv);
  const Chain h(1000);
  overlap::SignSettings settings;
  settings.method = overlap::Method::two_pass;
  settings.tolerance = 1e-12;

  const overlap::Field x("vector", h.space());
  overlap::from_host(x, std::vector<overlap::Complex>(1000, 1).data());
  overlap::SignFunction(h, settings).apply(x, x);

  // On a constant vector, H^2 is 4 + 0.3^2.
  const double first = overlap::to_host(x)[0].real();
  std::printf("sign(H) 1 starts with %.12f\n", first);
  return std::abs(first - 2.3 / std::sqrt(4.09)) < 1e-10 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

#include <overlap/compat/block_davidson.hpp>
#include <overlap/compat/linear_solvers.hpp>
#include <overlap/compat/spectral_range.hpp>
#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

/// Three times 0.01, then a ladder up to 1.
std::vector<double> positive_ladder() {
  std::vector<double> values(3, 0.01);
  for (int i = 3; i <= 60; ++i) values.push_back(i / 60.0);
  return values;
}

InexactOperator column_by_column(const HermitianOperator& h) {
  return [&h](const Field& out, const Field& in, double) {
    for (int i = 0; i < in.columns(); ++i) h.apply(out[i], in[i]);
  };
}

}  // namespace

TEST_CASE("The range and the low modes of H are those of dense diagonalisation") {
  // In 3D each size has both signs, and a free field repeats each many times.
  for (const GaugeField& gauge : {rough_field({6, 5}, 2), rough_field({2, 3, 4}, 2, 4),
                                  GaugeField(Lattice({4, 4, 2}), 2), rough_field({2, 2}, 1)}) {
    const WilsonOperator h(gauge);
    const Eigensystem system = diagonalise(dense_wilson(gauge, h.parameters()));
    const std::vector<int> order = by_magnitude(system);
    const auto size = [&](std::size_t i) { return std::abs(system.values[order[i]]); };
    const SpectralRange range = find_spectral_range(h);
    CHECK_THAT(range.found.low, within(1e-9, size(0)));
    CHECK_THAT(range.found.high, within(1e-9, size(order.size() - 1)));
    CHECK(range.safe.low < size(0));
    CHECK(range.safe.high > size(order.size() - 1));

    const Modes modes = find_low_modes(h, 5, range.safe.high, 1e-11);
    for (int i = 0; i < 5; ++i) {
      CHECK_THAT(std::abs(modes.values[i]), within(1e-11, size(i)));
      const Vector v = h.spinors().to_array(modes.vectors[i]);
      const double residual =
          eigen_residual(dense_wilson(gauge, h.parameters()), v, modes.values[i]);
      CHECK(residual <= 1e-11);
      CHECK_THAT(modes.residuals[i], within(1e-14, residual));
    }
    CHECK_THAT(frobenius_norm(inner_products(modes.vectors, modes.vectors)),
               within(1e-12, std::sqrt(5)));
  }
}

TEST_CASE("Block Davidson finds a repeated eigenvalue") {
  const DiagonalOperator a(positive_ladder());
  std::uint64_t seed = 0;
  const Modes modes =
      BlockDavidson{column_by_column(a), [&](const Field& x) { fill_noise(x, ++seed); }, a.space(),
                    a.rows(), 1e-9}
          .lowest(5);
  for (int i = 0; i < 5; ++i) CHECK_THAT(modes.values[i], within(1e-12, a.values[i]));
}

TEST_CASE("The linear solvers invert a diagonal matrix") {
  const DiagonalOperator a(positive_ladder());
  const Field b("test", a.space(), 3);
  const Field x("test", a.space(), 3);
  const auto exact = [&](int column, double shift) {
    Vector solution = to_host(b[column]);
    for (std::size_t i = 0; i < solution.size(); ++i) solution[i] /= a.values[i] + shift;
    return solution;
  };
  // Two equal sources would break plain block conjugate gradient.
  for (int i = 0; i < 3; ++i) fill_noise(b[i], i % 2);
  nested_block_cg(column_by_column(a), x, b, 1e-11);
  for (int i = 0; i < 3; ++i) CHECK(relative_distance(to_host(x[i]), exact(i, 0)) < 1e-9);
  const std::vector<double> shifts{0.5, 0, 30};
  multi_shift_cg(column_by_column(a), shifts, x, b[0], 1e-11, true);
  for (int s = 0; s < 3; ++s) CHECK(relative_distance(to_host(x[s]), exact(0, shifts[s])) < 1e-9);
}

}  // namespace overlap::test

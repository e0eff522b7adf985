#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace overlap::test {

TEST_CASE("Block products agree with plain sums") {
  for (const std::vector<int>& extents : {std::vector{4, 6}, {6, 2}, {3, 5}}) {
    const SpinorSpace spinors = GaugeField(Lattice(extents), 3).spinors();
    const Field all = spinors.make("test", 30);
    Matrix host(static_cast<int>(all.space().size), 11);
    for (int j = 0; j < 11; ++j) {
      spinors.fill_random(all[j], 1, j);
      std::copy_n(to_host(all[j]).begin(), host.rows(), &host(0, j));
    }
    const Matrix expected = adjoint(host) * host;
    const Matrix products = inner_products(all.slice(0, 11), all.slice(0, 11));
    CHECK(largest_difference({&products(0, 0), &products(10, 10)},
                             {&expected(0, 0), &expected(10, 10)}) < 1e-12);

    const Matrix coefficients = adjoint(host.corner(19, 11));
    combine(all.slice(11, 19), all.slice(0, 11), coefficients);
    const Matrix combined = host * coefficients;
    for (int j = 0; j < 19; ++j)
      CHECK(relative_distance(to_host(all[11 + j]),
                              {&combined(0, j), &combined(0, j) + host.rows()}) < 1e-14);
  }
}

TEST_CASE(
    "Block products in single precision and a rotation in place agree with double precision") {
  for (const std::vector<int>& extents : {std::vector{16, 24}, {7, 5}}) {
    const WilsonOperator h(GaugeField(Lattice(extents), 3));
    const SinglePrecision& single = *h.single_precision();
    const Field basis = h.spinors().make("test", 9);
    h.spinors().fill_random(basis, 1);
    const SingleField rounded("test", single.space(), 14);
    for (int j = 0; j < 9; ++j) single.narrow(rounded[j], basis[j]);
    const Matrix gram = inner_products(basis, basis);
    const Matrix rough = inner_products(rounded.slice(0, 9), rounded.slice(0, 9));
    CHECK(relative_distance({&rough(0, 0), &rough(8, 8)}, {&gram(0, 0), &gram(8, 8)}) < 1e-6);

    const Field expected = h.spinors().make("test", 5);
    combine(expected, basis, gram.corner(9, 5));
    combine(rounded.slice(9, 5), rounded.slice(0, 9), gram.corner(9, 5));
    const Field widened = h.spinors().make("test", 5);
    for (int j = 0; j < 5; ++j) single.add_widened(widened[j], rounded[9 + j]);
    CHECK(relative_distance(widened, expected) < 1e-6);
    rotate(basis, gram.corner(9, 5));
    CHECK(relative_distance(basis.slice(0, 5), expected) < 1e-15);
  }
}

// With the GPU layout, more than twelve columns pass through a band, and many rows take many teams.
TEST_CASE("A rotation in place is the product of matrices at any width and split") {
  for (const auto& [rows, columns, kept, in_head] :
       {std::tuple{1, 1, 1, 1}, std::tuple{127, 12, 12, 5}, std::tuple{129, 13, 13, 13},
        std::tuple{300, 19, 14, 3}, std::tuple{70, 60, 40, 0}, std::tuple{40000, 2, 1, 1}}) {
    CAPTURE(rows, columns, kept, in_head);
    const Field basis("test", {static_cast<std::size_t>(rows), 1}, columns);
    fill_noise(basis, rows);
    Matrix host(rows, columns);
    std::copy_n(to_host(basis).begin(), rows * columns, &host(0, 0));
    const Matrix gram = inner_products(basis, basis.slice(0, kept));
    const Matrix expected_gram = adjoint(host) * host.corner(rows, kept);
    const auto entries = [](const Matrix& m) {
      return Vector(&m(0, 0), &m(0, 0) + m.rows() * m.columns());
    };
    CHECK(relative_distance(entries(gram), entries(expected_gram)) < 1e-13);
    detail::rotate_split<double>(
        {in_head > 0 ? basis.slice(0, in_head) : Field(), basis.slice(in_head, columns - in_head)},
        gram);
    CHECK(relative_distance(to_host(basis.slice(0, kept)), entries(host * gram)) < 1e-14);
  }
}

// With the GPU layout these go by GEMM, in several bands.
TEST_CASE("Wide block products agree with narrow ones") {
  const WilsonOperator h(GaugeField(Lattice({26, 30}), 3));
  const Field basis = h.spinors().make("test", 45);
  h.spinors().fill_random(basis, 1);
  const SingleField rounded("test", h.single_precision()->space(), 45);
  h.single_precision()->narrow(rounded, basis);
  const Matrix wide = inner_products(basis, basis.slice(3, 23));
  const Matrix rough = inner_products(rounded, rounded.slice(3, 23));
  const Field added = h.spinors().make("test", 23);
  const Field expected = h.spinors().make("test", 23);
  copy(added, basis.slice(0, 23));
  add_combinations(added, basis, wide, -2);
  for (int j = 0; j < 23; ++j) {
    const Matrix narrow = inner_products(basis, basis[3 + j]);
    const Vector column(&narrow(0, 0), &narrow(0, 0) + 45);
    CHECK(relative_distance({&wide(0, j), &wide(0, j) + 45}, column) < 1e-14);
    CHECK(relative_distance({&rough(0, j), &rough(0, j) + 45}, column) < 1e-5);
    combine(expected[j], basis, narrow);
  }
  axpby(added, 0.5, basis.slice(0, 23), -0.5);
  CHECK(relative_distance(added, expected) < 1e-14);

  // In single precision too, where fourteen columns are too few for GEMM.
  for (const auto& [columns, kept] : {std::pair{45, 23}, {14, 13}}) {
    h.single_precision()->narrow(rounded, basis);
    detail::rotate_split<float>({rounded.slice(0, columns), {}}, wide.corner(columns, kept));
    combine(added.slice(0, kept), basis.slice(0, columns), wide.corner(columns, kept));
    const Field widened = h.spinors().make("test", kept);
    for (int j = 0; j < kept; ++j) h.single_precision()->add_widened(widened[j], rounded[j]);
    CHECK(relative_distance(widened, added.slice(0, kept)) < 1e-6);
  }

  const detail::SplitBlock<double> split{basis.slice(0, 10), basis.slice(10, 35)};
  detail::rotate_split(split, wide);
  CHECK(relative_distance(basis.slice(0, 23), expected) < 1e-14);
}

TEST_CASE("Vector algebra overwrites NaN where a factor is zero and finds it elsewhere") {
  const Field x("test", {3, 1}, 2);
  from_host(x[0], Vector{{1, -7}, 2, 3}.data());
  from_host(x[1], Vector{1, NAN, 3}.data());
  CHECK(largest_magnitude(x[0]) == 7);
  CHECK(std::isinf(largest_magnitude(x[1])));
  axpby(x[1], 2, x[0], 0);
  CHECK(to_host(x[1]) == Vector{{2, -14}, 4, 6});
}

TEST_CASE("The memory meter counts fields while they live") {
  const std::size_t before = memory::bytes_held();
  memory::restart_peak();
  CHECK(Field("test", {1000, 1}, 3).bytes() == 48000);
  CHECK(memory::bytes_held() == before);
  CHECK(static_cast<double>(memory::peak_bytes() - before) == Approx(48000).margin(256));
}

}  // namespace overlap::test

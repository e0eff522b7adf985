#include <chrono>
#include <thread>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

#include "support/catch.hpp"
#include "support/user_kernels.hpp"

namespace overlap::test {

TEST_CASE("Each part is a region of Kokkos and counts the bytes that it moves") {
  const WilsonOperator h(GaugeField(Lattice({8, 8}), 1), WilsonParameters::defaults(2));
  const Field all = h.spinors().make("test", 7);
  const Field x = all[0];
  const Field y = all[1];
  const Field sum = all[2];
  // On 64 sites there are two spins, and two links.
  constexpr double vector = 64 * 2 * sizeof(Complex);
  const auto check = [](const char* name, Part part, double vectors, const auto& work) {
    const PartMeter meter;
    CHECK_THAT(regions_during(work),
               Catch::Matchers::StartsWith(name) && Catch::Matchers::EndsWith(")"));
    fence();
    const PartCosts costs = meter.read();
    for (const Part other : {Part::h, Part::shifts, Part::algebra, Part::messages})
      CHECK(costs.of(other).bytes() == (other == part ? vectors * vector : 0));
    CHECK(costs.of(part).seconds > 0);
  };
  check("overlap::h(", Part::h, 3, [&] { h.apply(y, x); });
  check("overlap::h(", Part::h, 6, [&] {
    h.sweep(sweep_into(y).h_times(x).plus_old(1).adding_to(sum, 1, 1).returning_norm2());
  });
  // With b = 1 it would go to cuBLAS, which an interpreter runs on the host and does not time.
  check("overlap::algebra(", Part::algebra, 3, [&] { axpby(y, 1, x, 2); });
  check("overlap::algebra(", Part::algebra, 1, [&] { norm2(x); });
  check("overlap::algebra(", Part::algebra, 4, [&] { inner_products(all.slice(1, 3), x); });
  for (const int sums : {1, 3}) {
    check("overlap::shifts(", Part::shifts, 2 * sums + 7, [&] {
      detail::update_shifts(all.slice(1, sums), all.slice(4, 3), x, {{1, 1}, {1, 1}, {1, 1}});
    });
  }
}

TEST_CASE("Short regions are timed by sample and all of them count") {
  SKIP_UNLESS(backend().host_memory, "a GPU's clock times kernels");
  // Each lasts 2 microseconds or more, however busy the machine is.
  const PartMeter meter;
  for (int i = 0; i < 2000; ++i) {
    const PartRegion region(i % 4 == 0 ? Part::shifts : Part::h, 1000);
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(2);
    while (std::chrono::steady_clock::now() < end) continue;
  }
  CHECK(meter.read().of(Part::h).seconds > 1500 * 1.9e-6);
  CHECK(meter.read().of(Part::shifts).seconds > 500 * 1.9e-6);
}

TEST_CASE("The time of a region within another counts once") {
  SKIP_UNLESS(backend().host_memory, "a GPU's clock times kernels");
  const auto sleep = [] { std::this_thread::sleep_for(std::chrono::milliseconds(2)); };
  const auto start = std::chrono::steady_clock::now();
  const PartMeter meter;
  {
    const PartRegion outer(Part::h, std::size_t{1} << 40U);
    sleep();
    const PartRegion inner(Part::messages, 8);
    sleep();
  }
  const PartCosts costs = meter.read();
  const std::chrono::duration<double> whole = std::chrono::steady_clock::now() - start;
  CHECK(costs.of(Part::h).seconds > 1e-3);
  CHECK(costs.of(Part::messages).seconds > 1e-3);
  CHECK(costs.of(Part::h).seconds + costs.of(Part::messages).seconds <= whole.count());
}

}  // namespace overlap::test

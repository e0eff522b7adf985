#include <set>

#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace overlap::test {

TEST_CASE("A layout gives each site one slot whatever its lanes and tiles") {
  for (const std::vector<int>& extents :
       {std::vector{4, 6, 2, 8}, {2, 2, 2, 2}, {6, 10, 12}, {3, 16}}) {
    for (const int lanes : {1, 4, 16}) {
      const Layout layout(Lattice(extents), lanes, 10000);
      const std::vector<int> slots = layout.slots_in_array_order();
      REQUIRE(std::set<int>(slots.begin(), slots.end()).size() == layout.lattice().volume());
      for (std::size_t i = 0; i < slots.size(); ++i)
        REQUIRE(layout.site_in(slots[i]) == site_at(i, layout.lattice().global()));
    }
  }
}

TEST_CASE("A lattice refuses shapes and splits that cannot work") {
  CHECK_THROWS_WITH(Lattice({8}), says("2 to 4 extents"));
  CHECK_THROWS_WITH(Lattice({8, 1}), says("2 or more"));
  CHECK_THROWS_WITH(Lattice({1000000, 1000000, 1000000, 1000000}), says("too large"));
  CHECK_THROWS_WITH(Lattice({4, 4}, {1, 2}), says("would fit: [1, 1]"));
  CHECK(possible_splits({4, 4, 4, 8}, 2).front() == Coordinates{1, 1, 1, 2});
  CHECK(possible_splits({4, 4, 4, 8}, 3).empty());
}

TEST_CASE("Random sources are standard normal and depend on the site alone") {
  const SpinorSpace spinors = GaugeField(Lattice({8, 8, 8}), 2).spinors();
  const Field x = random_spinor(spinors, 5);
  CHECK(norm2(x) / static_cast<double>(x.reals()) == Approx(1).margin(0.05));
  CHECK(std::abs(real_dot(x, random_spinor(spinors, 6))) < 0.05 * norm2(x));
  const SpinorSpace scalar(std::make_shared<Layout>(spinors.lattice(), 1, 100), 2);
  CHECK(scalar.to_array(random_spinor(scalar, 5)) == spinors.to_array(x));
}

}  // namespace overlap::test

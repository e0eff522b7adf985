#include <overlap/core/algebra/vector_algebra.hpp>

#include "support/catch.hpp"
#include "support/user_kernels.hpp"

namespace overlap::test {

TEST_CASE("Views of any layout have the shapes of the arrays") {
  // These fill all lanes, half of them and one.
  for (const std::vector<int>& extents : {std::vector{8, 6}, {2, 3}, {5, 3}}) {
    for (const int colours : {1, 2, 3}) {
      for (const ViewKind kind :
           {ViewKind::right, ViewKind::left, ViewKind::strided, ViewKind::single}) {
        CAPTURE(extents, colours, kind);
        const double rounding = kind == ViewKind::single ? 3e-7 : 1e-15;
        const GaugeField gauge = rough_field(extents, colours);
        const Vector links = gauge.to_array();
        CHECK(largest_difference(links_through_view(gauge, kind), links) < rounding);
        const GaugeField made = gauge_through_view(gauge.lattice(), colours, links, kind);
        CHECK(largest_difference(made.to_array(), links) < rounding);
        // Rounding keeps the last row of SU(2) implied, but not that of SU(3).
        CHECK(made.rows() == (kind == ViewKind::single && colours == 3 ? 3 : gauge.rows()));

        const SpinorSpace spinors = gauge.spinors();
        const Field x = spinors.make("test", 2);
        spinors.fill_random(x, 1);
        const Vector values = spinors.to_array(x);
        CHECK(largest_difference(spinors_through_view(spinors, x, 2, kind), values) < rounding);
        set_zero(x);
        fill_through_view(spinors, x, values, kind);
        CHECK(largest_difference(spinors.to_array(x), values) < rounding);
      }
    }
  }
}

TEST_CASE("Fields come back whole from Views in 4D and without a lattice") {
  const GaugeField gauge = rough_field({4, 2, 3, 6}, 3);
  const Field x = gauge.spinors().make("test", 4);
  gauge.spinors().fill_random(x, 1);
  CHECK(copied_through_4d_views(gauge, x[1], x[0]).to_array() == gauge.to_array());
  CHECK(to_host(x[1]) == to_host(x[0]));
  gauge.spinors().fill_random(x, 2);
  copy_through_flat_view(x.slice(0, 2), x.slice(2, 2));
  CHECK(to_host(x.slice(0, 2)) == to_host(x.slice(2, 2)));
}

TEST_CASE("A View that does not fit is refused and changes nothing") {
  const GaugeField gauge = rough_field({4, 3}, 2);
  const Vector links = gauge.to_array();
  const SpinorSpace spinors = gauge.spinors();
  CHECK_THROWS_WITH(spinors_through_view(spinors, spinors.make("test", 2), 3, ViewKind::right),
                    says("extents [2, 3, 4, 2, 2]") && says("[3, 3, 4, 2, 2]"));
  CHECK_THROWS_AS(overwrite_through_view(gauge, 3, {}), InputError);
  CHECK_THROWS_AS(copy_through_flat_view(Field("test", {3, 1}), Field("test", {4, 1})), InputError);
  CHECK_THROWS_WITH(gauge_through_view(gauge.lattice(), 4, {}, ViewKind::right), says("SU(4)"));

  Vector others = rough_field({4, 3}, 2, 0, 2).to_array();
  others.back() *= 1 + 1e-12;
  CHECK_THROWS_WITH(overwrite_through_view(gauge, 2, others),
                    says("compact storage would change them"));
  CHECK(gauge.to_array() == links);
  const GaugeField full = gauge.stored_as(GaugeField::Storage::full);
  overwrite_through_view(full, 2, others);
  CHECK(full.to_array() == others);
  CHECK_THROWS_AS(copy_links_by_accessors(gauge, full), InputError);
  CHECK_THROWS_AS(hop_by_accessors(gauge, 0, spinors.make("test", 2), spinors.make("test")),
                  InputError);
}

TEST_CASE("Accessors find sites and spins and links in every dimension and group") {
  for (const std::vector<int>& extents : {std::vector{8, 6}, {3, 5}, {2, 3, 5}, {4, 2, 3, 4}}) {
    for (const int colours : {1, 2, 3}) {
      CAPTURE(extents, colours);
      const GaugeField compact = rough_field(extents, colours);
      const GaugeField full(compact.lattice(), colours, GaugeField::Storage::full);
      copy_links_by_accessors(full, compact);
      const Vector u = compact.to_array();
      CHECK(largest_difference(full.to_array(), u) < 1e-15);

      const SpinorSpace spinors = compact.spinors();
      const Field in = random_spinor(spinors);
      const Field out = spinors.make("test");
      const Vector psi = spinors.to_array(in);
      const Coordinates& size = spinors.lattice().global();
      const std::size_t d = extents.size();
      const std::size_t n = colours;
      const std::size_t entries = spinors.entries();
      for (int mu = 0; mu < static_cast<int>(d); ++mu) {
        Vector expected(psi.size());
        for (std::size_t i = 0; i < psi.size(); ++i) {
          const std::size_t x = i / entries;
          Coordinates next = site_at(x, size);
          next[mu] = (next[mu] + 1) % size[mu];
          const std::size_t y = position_of(next, size);
          const std::size_t first_colour = i % entries / n * n;
          for (std::size_t b = 0; b < n; ++b) {
            const Complex link = u[((x * d + mu) * n + i % n) * n + b];
            expected[i] += static_cast<double>(1 + x) * link * psi[y * entries + first_colour + b];
            expected[y * entries + first_colour + b] += std::conj(link) * psi[i];
          }
        }
        hop_by_accessors(mu % 2 == 0 ? compact : full, mu, out, in);
        CHECK(relative_distance(spinors.to_array(out), expected) < 1e-15);
      }
    }
  }
}

}  // namespace overlap::test

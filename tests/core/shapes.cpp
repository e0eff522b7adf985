#include <numeric>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/halo.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/io/link_survey.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

struct MismatchedFields {
  GaugeField gauge{Lattice({4, 4}), 2};
  SpinorSpace spinors = gauge.spinors();
  Field one = random_spinor(spinors);
  Field three = spinors.make("test", 3);
  Field smaller = GaugeField(Lattice({4, 2}), 2).spinors().make("test");
  Field other_lanes{"test", {64, spinors.space().lanes == 1 ? 2 : 1}};
};

}  // namespace

TEST_CASE_METHOD(MismatchedFields, "Fields and layouts and matrices refuse what they do not have") {
  CHECK_THROWS_AS(three[3], InputError);
  CHECK_THROWS_AS(three[-1], InputError);
  CHECK_THROWS_AS(three.slice(2, 2), InputError);
  CHECK_THROWS_AS(spinors.make("test", -1), InputError);
  CHECK_THROWS_AS(Field("test", {3, 2}), InputError);
  CHECK_THROWS_AS(Field("test", {std::size_t{1} << 60U, 1}, 16), MemoryError);
  CHECK_THROWS_AS(SpinorSpace(nullptr, 1), InputError);
  CHECK_THROWS_AS(Layout(gauge.lattice(), 0, 100), InputError);
  CHECK_THROWS_AS(gauge.layout().slot_at({4, 0}), InputError);
  CHECK_THROWS_AS(gauge.layout().site_in(16), InputError);
  CHECK_THROWS_AS(gauge.layout().site_in(-1), InputError);
  CHECK_THROWS_AS(gauge.lattice().neighbour_rank(4, 1), InputError);
  CHECK_THROWS_AS(gauge.read({16}), InputError);
  CHECK_THROWS_AS(Matrix(-1, 2), InputError);
  CHECK_THROWS_AS(Matrix(2, 3) * Matrix(2, 3), InputError);
  CHECK_THROWS_AS(inverse(Matrix(2, 3)), InputError);
  CHECK_THROWS_AS(diagonalise(Matrix(2, 3)), InputError);
  CHECK_THROWS_AS(joint_basis(Matrix(3, 1), Matrix(2, 1)), InputError);
  CHECK(diagonalise(Matrix()).values.empty());
}

TEST_CASE_METHOD(MismatchedFields, "Algebra refuses fields of another shape and changes nothing") {
  const Vector before = to_host(one);
  for (const Field& wrong : {three, smaller, other_lanes, Field()}) {
    CHECK_THROWS_AS(copy(one, wrong), InputError);
    CHECK_THROWS_AS(axpby(one, 1, wrong, 1), InputError);
    CHECK_THROWS_AS(real_dot(one, wrong), InputError);
    CHECK_THROWS_AS(spinors.chiral_axpby(one, {1, 1}, wrong, {0, 0}), InputError);
    CHECK_THROWS_AS(spinors.fill_point(wrong, {}, 0, 0), InputError);
    CHECK_THROWS_AS(spinors.from_array(wrong, before), InputError);
    CHECK_THROWS_AS(orthonormalise(wrong, one), InputError);
    CHECK_THROWS_AS(Halo(spinors).fetch(wrong), InputError);
  }
  for (const Field& wrong : {smaller, other_lanes}) {
    CHECK_THROWS_AS(inner_products(one, wrong), InputError);
    CHECK_THROWS_AS(combine(one, wrong, Matrix(1, 1)), InputError);
    CHECK_THROWS_AS(spinors.fill_random(wrong, 1), InputError);
    CHECK_THROWS_AS(spinors.fill_start_vector(wrong, 1), InputError);
    CHECK_THROWS_AS(spinors.slice_norms(wrong), InputError);
    CHECK_THROWS_AS(spinors.to_array(wrong), InputError);
  }
  CHECK_THROWS_WITH(combine(one, three, Matrix(2, 1)), says("combine: coefficients must be 3 x 1"));
  CHECK_THROWS_AS(add_combinations(three, one, Matrix(1, 2)), InputError);
  CHECK_THROWS_WITH(combine(one, one, Matrix(1, 1)), says("share memory"));
  CHECK_THROWS_WITH(copy(three.slice(0, 2), three.slice(1, 2)), says("share memory"));
  CHECK_THROWS_AS(from_host(three, before.data()), InputError);
  CHECK_THROWS_AS(read_slots(one, 3, {0}), InputError);
  CHECK_THROWS_AS(write_slots(one, 4, {16}, before.data()), InputError);
  const memory::Buffer<int> slots = matching_slots(gauge.layout(), gauge.layout());
  CHECK_THROWS_AS(add_widened(one, SingleField("test", smaller.space()), slots), InputError);
  CHECK_THROWS_AS(narrow(SingleField("test", one.space()), three, slots), InputError);
  CHECK(to_host(one) == before);
}

TEST_CASE_METHOD(MismatchedFields, "No file is written with a header that its data contradict") {
  const Sandbox sandbox;
  CHECK_THROWS_AS(io::write_spinors(sandbox.path("y.npy"), spinors, three, {2}), InputError);
  CHECK_THROWS_AS(io::write_spinors(sandbox.path("y.npy"), spinors, smaller, {}), InputError);
  CHECK_FALSE(sandbox.has("y.npy"));
  io::OutputFile file(sandbox.path("u"));
  CHECK_THROWS_AS(io::write_nersc(file, gauge, 0), InputError);
  CHECK_THROWS_AS(io::write_ildg(file, gauge, "u"), InputError);
  CHECK_THROWS_AS(io::LinkSurvey(gauge.layout(), 2, 2).complete({0, 1}, gauge.read({0})),
                  InputError);
}

TEST_CASE_METHOD(MismatchedFields, "What fills or reads a field does so for every column") {
  spinors.fill_random(three, 7, 2);
  spinors.fill_random(one, 7, 4);
  const Vector all = spinors.to_array(three);
  CHECK(Vector(all.begin() + 128, all.end()) == spinors.to_array(one));
  const Vector stored = to_host(three);
  CHECK(Vector(stored.begin() + 128, stored.end()) == to_host(one));
  const std::vector<double> slices = spinors.slice_norms(three);
  CHECK(std::accumulate(slices.begin(), slices.end(), 0.0) == Approx(norm2(three)));
  set_zero(three);
  spinors.from_array(three, all);
  CHECK(to_host(three) == stored);

  for (const bool by_site : {false, true}) {
    set_zero(three);
    by_site ? spinors.fill_start_vector(three, 1) : fill_noise(three, 1);
    CHECK(diagonalise(inner_products(three, three)).values.front() > 0.3 * norm2(three[0]));
  }
}

TEST_CASE("A NaN in a last row is not dropped as if the row were implied") {
  Vector links = rough_field({2, 2}, 3).to_array();
  links.back() = NAN;
  CHECK(std::isnan(GaugeField::from_array(Lattice({2, 2}), 3, links).to_array().back().real()));
}

}  // namespace overlap::test

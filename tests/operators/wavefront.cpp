#include <random>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/lattice/neighbours.hpp>
#include <overlap/core/runtime/faster_of_two.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/detail/wavefront.hpp>
#include <overlap/solvers/detail/precision.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/small_cache.hpp"

namespace overlap::test {
namespace {

/// The strips that a sweep takes before the previous one has done all their neighbours, or after
/// the next one has overwritten any, and those that it does not take exactly once.
int faults_of(const detail::Wavefront& wavefront, const Layout& layout, bool in_halves) {
  std::vector<int> order(wavefront.order.size());
  memory::download(order.data(), wavefront.order.data(), order.size() * sizeof(int));
  const int in_pack = layout.strips() / layout.packs();
  std::vector<int> done(layout.strips());
  // A strip is done with a half sweep that leaves it out as soon as it is done with the one before.
  for (int strip = 0; in_halves && strip < layout.strips(); ++strip)
    done[strip] = layout.parity_of(strip / in_pack);
  int faults = 0;
  for (const detail::Wavefront::Piece& piece : wavefront.pieces) {
    for (unsigned i = piece.first; i < piece.end; ++i) {
      const Coordinates cell = layout.cell_of(order[i] / in_pack);
      faults += done[order[i]] != piece.sweep ? 1 : 0;
      for (int hop = 0; hop < 8; ++hop) {
        const int mu = hop / 2;
        const int next =
            (cell[mu] + (hop % 2 == 0 ? 1 : layout.cells()[mu] - 1)) % layout.cells()[mu];
        const int first = layout.pack_at(detail::with_coordinate(cell, mu, next)) * in_pack;
        for (int strip = first; strip < first + in_pack; ++strip)
          faults += done[strip] < piece.sweep || done[strip] > piece.sweep + 1 ? 1 : 0;
      }
    }
    for (unsigned i = piece.first; i < piece.end; ++i) done[order[i]] += in_halves ? 2 : 1;
  }
  return faults + layout.strips() -
         static_cast<int>(std::count_if(done.begin(), done.end(), [&](int sweeps) {
           return sweeps / (in_halves ? 2 : 1) == wavefront.depth / (in_halves ? 2 : 1);
         }));
}

/// Random sweeps among four blocks, as a chain and one by one.
template <class Real>
void check_chain(const WilsonOperator& h, int columns, bool hopping, std::mt19937& random) {
  const VectorSpace space = detail::space_in<Real>(h);
  std::array<std::vector<BasicField<Real>>, 2> sets;
  for (std::vector<BasicField<Real>>& fields : sets) {
    for (int i = 0; i < 4; ++i) {
      fields.emplace_back("test", space, columns);
      for (int j = 0; j < columns; ++j) detail::randomize(h, fields[i][j], 10 * i + j);
    }
  }
  Chain<Real> chain;
  const long before = h.applications();
  const int count = 9 + static_cast<int>(random() % 3);
  std::array roles{0, 1, 2, 3};
  for (int k = 0; k < count; ++k) {
    std::shuffle(roles.begin(), roles.end(), random);
    const double keep = random() % 3 == 0 ? 0 : -0.7;
    const bool adds = random() % 2 == 0;
    const auto sweep_of = [&](const std::vector<BasicField<Real>>& fields) {
      const Sweep<Real> sweep =
          sweep_into(fields[roles[0]]).h_times(fields[roles[1]], 0.5).plus_old(keep);
      return adds ? sweep.adding_to(fields[roles[2]], 0.3, 0.2) : sweep;
    };
    chain.push_back(sweep_of(sets[0]));
    hopping ? h.sweep_hopping(sweep_of(sets[1])) : h.sweep(sweep_of(sets[1]));
  }
  hopping ? h.sweep_hopping_chain(chain) : h.sweep_chain(chain);
  CHECK(h.applications() - before == 2L * count * columns);
  for (int i = 0; i < 4; ++i) {
    CHECK(column_norms(sets[0][i])[0] > 0);
    axpby(sets[0][i], -1, sets[1][i], 1);
    CHECK(column_norms(sets[0][i]) == std::vector<double>(columns, 0));
  }
}

/// Takes three sweeps at once, by the plain loop.
class ChainedOperator : public DiagonalOperator {
 public:
  using DiagonalOperator::DiagonalOperator;
  int sweeps_at_once() const override { return 3; }
};

}  // namespace

TEST_CASE("A wavefront of any shape gives each site the neighbours of whole sweeps") {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): seeded on purpose
  const auto up_to = [&](int most) { return 1 + static_cast<int>(random() % most); };
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<int> extents(1 + up_to(3));
    for (int& extent : extents) extent = 1 + up_to(extents.size() == 4 ? 6 : 12);
    for (int& extent : extents) extent += trial % 4 == 0 ? (4 - extent % 4) % 4 : 0;
    const Lattice lattice(extents);
    const Layout layout(lattice, double_lanes_for(lattice), std::size_t{1} << (6 + up_to(10)));
    detail::WavefrontShape shape{1 + up_to(5), {1, 1, 1, 1}, up_to(4)};
    for (std::size_t mu = 0; mu < extents.size(); ++mu)
      shape.boxes[mu] = up_to(2) == 1 ? 1 : up_to(9);
    shape.in_halves = layout.has_parities() && shape.depth % 2 == 0;
    CAPTURE(extents, shape.depth, shape.boxes, shape.segments, shape.in_halves);
    detail::Wavefront wavefront(layout, shape);
    CHECK(faults_of(wavefront, layout, shape.in_halves) == 0);
    std::reverse(wavefront.pieces.begin(), wavefront.pieces.end());
    CHECK(faults_of(wavefront, layout, shape.in_halves) > 0);
  }
}

TEST_CASE("A chain of sweeps has the bits of single sweeps", "[slow]") {
  std::mt19937 random(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp): seeded on purpose
  int colours = 0;
  for (const std::vector<int>& extents :
       {std::vector{512, 64}, {16, 16, 48}, {15, 15, 81}, {8, 8, 8, 48}, {7, 9, 3, 81}}) {
    const GaugeField gauge = rough_field(extents, 1 + colours++ % 3);
    const SmallCache cache(gauge, 0.35);
    const WilsonParameters plain = WilsonParameters::defaults(gauge.lattice().dimensions());
    const WilsonOperator h(gauge, colours % 2 == 0 ? plain : with_clover_and_twists(plain, 1));
    CAPTURE(extents);
    // With some widths of vectors, the lanes of an odd lattice leave too little of time.
    if (extents[0] % 2 == 0) {
      CHECK((h.sweeps_at_once() > 1) == !backend().site_fastest);
      CHECK((h.single_precision()->sweeps_at_once() > 1) == !backend().site_fastest);
    }
    check_chain<double>(h, 1, false, random);
    check_chain<float>(h, 2, false, random);
    check_chain<double>(h, 2, true, random);
    check_chain<float>(h, 1, true, random);
  }
}

TEST_CASE("A chain on an operator of your own keeps the order of its sweeps and columns") {
  const ChainedOperator h({2, 3});
  const Field x("test", h.space(), 4);
  const Field y("test", h.space(), 2);
  const Field first = x.slice(0, 2);
  const Field shifted = x.slice(1, 2);
  std::vector<int> progress;
  for (const Field* source : {&first, &shifted}) {
    for (int i = 0; i < x.columns(); ++i) h.randomize(x[i], 1);
    const Field expected("test", h.space());
    const Field work("test", h.space());
    copy(expected, x[0]);
    for (int k = 0; k < 5; ++k) h.apply(k % 2 == 0 ? work : expected, k % 2 == 0 ? expected : work);
    const Sweep<double> there = sweep_into(y).h_times(*source);
    const Sweep<double> back = sweep_into(first).h_times(y);
    h.sweep_chain(Chain<double>{there, back, there, back, there},
                  [&](int done) { progress.push_back(done); });
    if (source == &first) CHECK(relative_distance(y[1], work) == 0);
    // The second column then always starts afresh, and feeds the first.
    if (source == &shifted) {
      h.randomize(expected, 1);
      h.apply(work, expected);
      CHECK(relative_distance(y[1], work) == 0);
      h.apply(expected, work);
      h.apply(work, expected);
      CHECK(relative_distance(y[0], work) == 0);
    }
  }
  CHECK(progress == std::vector{3, 5, 1, 2, 3, 4, 5});
  const Field other("test", VectorSpace{3, 1}, 2);
  CHECK_THROWS_AS(
      h.sweep_chain(Chain<double>{sweep_into(y).h_times(first), sweep_into(other).h_times(y)}),
      InputError);
}

TEST_CASE("The faster of two ways is found, also when that changes") {
  detail::FasterOfTwo choice;
  const auto share_of_second = [&](double its_time) {
    int count = 0;
    for (int run = 0; run < 400; ++run) {
      // The machine's own speed changes far more than the two differ.
      const double slowness = run / 37 % 2 == 0 ? 1 : 1.6;
      count += choice.takes_second() ? 1 : 0;
      choice.note(slowness * (choice.takes_second() ? its_time : 1));
    }
    return count / 400.0;
  };
  CHECK(share_of_second(0.9) > 0.85);
  CHECK(share_of_second(1.1) < 0.2);
}

}  // namespace overlap::test

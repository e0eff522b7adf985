// Calls that are easy to get wrong: blocks of columns, temporaries, shapes and stalls.
#include <optional>

#include <overlap/compat/block_davidson.hpp>
#include <overlap/compat/linear_solvers.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>
#include <overlap/solvers/hermiticity.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

InexactOperator exact_products_of(const HermitianOperator& h) {
  return [&h](const Field& out, const Field& in, double) { h.apply(out, in); };
}

Field noise(VectorSpace space, int columns) {
  Field x("test", space, columns);
  fill_noise(x, 1);
  return x;
}

class PinnedOperator : public DiagonalOperator {
 public:
  PinnedOperator() : DiagonalOperator({1, -2}) {}
  PinnedOperator(const PinnedOperator&) = delete;
  PinnedOperator& operator=(const PinnedOperator&) = delete;
};

/// Diagonal, but for one entry above the diagonal.
class LopsidedOperator : public PlainOperator {
 public:
  explicit LopsidedOperator(double corner) : PlainOperator({3, 1}), corner_(corner) {}

 private:
  void multiply(const Field& out, const Field& in) const override {
    const std::vector<Complex> x = to_host(in);
    const std::vector<Complex> y{x[0] + corner_ * x[2], -2.0 * x[1], -x[2]};
    from_host(out, y.data());
  }
  double corner_;
};

/// Each entry takes a part of the next, and none of the one before.
class OneWayOperator : public PlainOperator {
 public:
  explicit OneWayOperator(std::size_t rows) : PlainOperator({rows, 1}) {}

 private:
  void multiply(const Field& out, const Field& in) const override {
    const std::vector<Complex> x = to_host(in);
    std::vector<Complex> y(x.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      y[i] = (i % 2 == 0 ? 1.0 : -1.0) * x[i] + 0.7 * x[(i + 1) % x.size()];
    from_host(out, y.data());
  }
};

}  // namespace

TEST_CASE("The search for the range soon gives up on an operator that is not Hermitian") {
  const OneWayOperator h(30);
  const auto never = [](const SpectralSample&) { return false; };
  CHECK_THROWS_WITH(SpectralSurvey(h, false).run_until(never), says("not Hermitian"));
  CHECK(h.applications() < 1100);

  // Long after it has found every eigenvalue, rounding has not made a Hermitian one look so.
  const WilsonOperator wilson(rough_field({3, 4}, 1));
  for (const bool single : {false, true}) {
    SpectralSurvey survey(wilson, single);
    const Interval early = survey.run_until([](const auto& s) { return s.steps() > 100; }).found();
    const Interval late = survey.run_until([](const auto& s) { return s.steps() > 1100; }).found();
    CHECK_THAT(late.low, within(single ? 1e-5 : 1e-13, early.low));
    CHECK_THAT(late.high, within(single ? 1e-5 : 1e-13, early.high));
  }
}

TEST_CASE("An operator that is not Hermitian is found out") {
  CHECK_NOTHROW(require_hermitian(WilsonOperator(rough_field({4, 3, 4, 5}, 3)), 0));
  CHECK_NOTHROW(require_hermitian(LopsidedOperator(0), 0));
  CHECK_NOTHROW(require_hermitian(LopsidedOperator(1e-8), 1e-6));
  CHECK_THROWS_WITH(require_hermitian(LopsidedOperator(1e-8), 1e-10), says("not Hermitian"));
  for (const Method method : {Method::dense, Method::newton}) {
    SignSettings settings;
    settings.method = method;
    CHECK_NOTHROW(SignFunction(LopsidedOperator(0), settings));
    CHECK_THROWS_WITH(SignFunction(LopsidedOperator(1e-8), settings),
                      says("Hermitian to rounding"));
  }
}

TEST_CASE("H acts on every column of a block") {
  const WilsonOperator wilson(rough_field({4, 4}, 2));
  const DiagonalOperator plain({1, -2, 3});
  for (const HermitianOperator* h : std::vector<const HermitianOperator*>{&wilson, &plain}) {
    const Field in = noise(h->space(), 3);
    const Field expected("test", h->space(), 3);
    for (int i = 0; i < 3; ++i) h->apply(expected[i], in[i]);
    const Field out("test", h->space(), 3);
    h->apply(out, in);
    CHECK(to_host(out) == to_host(expected));
    CHECK(h->applications() == 6);

    // out becomes 3 H in, and sum = 2 out - (out before).
    const Field sum("test", h->space(), 3);
    CHECK(h->sweep(
              sweep_into(out).h_times(in, 2).plus_old(1).adding_to(sum, 2, -1).returning_norm2()) ==
          Approx(9 * norm2(expected)));
    scale(expected, 5);
    CHECK(relative_distance(sum, expected) < 1e-15);
  }

  const SinglePrecision& single = *wilson.single_precision();
  const Field in = noise(wilson.space(), 2);
  const SingleField rounded("test", single.space(), 2);
  const SingleField image("test", single.space(), 2);
  single.narrow(rounded, in);
  wilson.sweep(sweep_into(image).h_times(rounded, -1));
  const Field difference("test", wilson.space(), 2);
  wilson.apply(difference, in);
  single.add_widened(difference, image);
  CHECK(norm(difference) < 1e-6 * norm(in));
}

TEST_CASE("Operators and solvers refuse fields of another shape") {
  const WilsonOperator h(rough_field({4, 4}, 2, 4));
  const WilsonOperator other(rough_field({4, 2}, 2, 4));
  const SignFunction sign(h);
  const OverlapOperator d(sign, h.spinors());
  const InexactOperator a = exact_products_of(h);
  const Field b = noise(h.space(), 1);
  const Field block = noise(h.space(), 3);
  for (const Field& wrong : {block, noise(other.space(), 1), Field()}) {
    CHECK_THROWS_AS(h.apply(wrong, b), InputError);
    CHECK_THROWS_AS(h.apply(b, wrong), InputError);
    CHECK_THROWS_AS(sign.apply(wrong, b), InputError);
    CHECK_THROWS_AS(d.apply(wrong, b), InputError);
    CHECK_THROWS_AS(d.apply_adjoint(wrong, b), InputError);
    CHECK_THROWS_AS(d.apply_normal(wrong, b), InputError);
    CHECK_THROWS_AS(d.apply_normal_chiral(wrong, b, 1), InputError);
    CHECK_THROWS_AS(nested_block_cg(a, wrong, b, 1e-8), InputError);
    CHECK_THROWS_AS(multi_shift_cg(a, {0, 1, 2, 3}, wrong, b, 1e-8, false), InputError);
    CHECK_THROWS_AS(multi_shift_cg(a, {0}, b, wrong, 1e-8, false), InputError);
  }
  CHECK_THROWS_WITH(multi_shift_cg(a, {0, 1}, block[0], b, 1e-8, false),
                    says("x must have 2 column"));
  CHECK_THROWS_AS(multi_shift_cg(a, {-1}, block[0], b, 1e-8, false), InputError);
  CHECK_THROWS_WITH(h.apply(b, b), says("in place"));
  CHECK_THROWS_AS(h.apply(block.slice(0, 2), block.slice(1, 2)), InputError);
  CHECK_THROWS_AS(sign.apply(block.slice(1, 2), block.slice(0, 2)), InputError);
  CHECK_THROWS_AS(d.apply_normal_chiral(block[0], b, 0), InputError);
  CHECK_THROWS_AS(OverlapOperator(sign, other.spinors()), InputError);
  CHECK_THROWS_AS(SignFunction(h, {}, analyse_kernel(other, 1, 1e-10)), InputError);
  CHECK_THROWS_AS(SignFunction(h, {}, KernelSpectrum{}), InputError);
  const OverlapOperator other_d(SignFunction(other), other.spinors());
  CHECK_THROWS_AS(compute_propagator(d, {}, &other_d), InputError);
  CHECK_THROWS_AS((BlockDavidson{a, nullptr, h.space(), 64, 1e-8}.lowest(65)), InputError);
  CHECK_THROWS_AS(zolotarev(0, {0.1, 1}, true), InputError);
  const SingleField singles("test", {2, 1}, 2);
  CHECK_THROWS_WITH(PinnedOperator().sweep(Sweep<float>{singles[0], 1, singles[1], 0}),
                    says("single precision"));
}

TEST_CASE("Plans take over temporaries and notice what has gone") {
  const GaugeField gauge = rough_field({4, 4}, 2, 4);
  const WilsonOperator h(gauge);
  const Field b = random_spinor(h.spinors());
  const Field y = h.spinors().make("test", 2);
  const SignFunction kept{WilsonOperator(gauge)};
  kept.apply(y[0], b);
  CHECK(relative_distance(h.spinors().to_array(y[0]),
                          exact_sign(diagonalise(dense_wilson(gauge, h.parameters())),
                                     h.spinors().to_array(b))) < 1e-10);
  const OverlapOperator nested(SignFunction(WilsonOperator(gauge), {}, kept.spectrum()),
                               h.spinors());
  nested.apply(y[0], b);
  OverlapOperator(kept, h.spinors()).apply(y[1], b);
  CHECK(to_host(y[0]) == to_host(y[1]));

  const SignFunction of_pinned{PinnedOperator()};
  const Field x = noise({2, 1}, 1);
  CHECK_THROWS_WITH(of_pinned.apply(x, x), says("has been destroyed"));
  std::optional<SignFunction> brief(kept);
  const OverlapOperator orphan(*brief, h.spinors());
  brief.reset();
  CHECK_THROWS_WITH(orphan.apply(y[0], b), says("has been destroyed"));
}

TEST_CASE("The linear solvers report a stall and the released forms return") {
  const Field b = noise({4, 1}, 1);
  const Field x("test", b.space());
  const auto true_residual = [&](const DiagonalOperator& a) {
    const Field r("test", b.space());
    a.apply(r, x);
    axpby(r, 1, b, -1);
    return norm(r);
  };
  struct Case {
    double lowest, tolerance;
    bool converges;
  };
  // The second has no solution, and the third asks for more than rounding allows.
  for (const Case& c : {Case{0.1, 1e-10, true}, Case{0, 1e-10, false}, Case{0.1, 1e-25, false}}) {
    CAPTURE(c.lowest, c.tolerance);
    const DiagonalOperator a({c.lowest, 0.3, 0.7, 0.9});
    const SolveReport shifted = solve_shifted(exact_products_of(a), {0}, x, b, {c.tolerance});
    CHECK(shifted.converged == c.converges);
    if (c.lowest > 0) CHECK(shifted.residual * norm(b) == Approx(true_residual(a)));
    CHECK(multi_shift_cg(exact_products_of(a), {0}, x, b, c.tolerance, true) == shifted.iterations);
    const SolveReport block = solve_block(exact_products_of(a), x, b, {c.tolerance});
    CHECK(block.converged == c.converges);
    if (c.lowest > 0) CHECK(block.residual == Approx(true_residual(a)));
    CHECK(nested_block_cg(exact_products_of(a), x, b, c.tolerance) == block.iterations);
  }

  const DiagonalOperator a({0.1, 0.3, 0.7, 0.9});
  for (const bool as_block : {false, true}) {
    copy(x, b);
    CHECK((as_block ? solve_block(exact_products_of(a), x, x, {})
                    : solve_shifted(exact_products_of(a), {0}, x, x, {}))
              .converged);
    CHECK(true_residual(a) < 1e-8);
  }
}

}  // namespace overlap::test

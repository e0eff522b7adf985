// The paper's two pseudocodes and its eq. (5), line by line on plain vectors.
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

using Scalars = std::vector<double>;

Vector sum_of(double a, Vector x, double b, const Vector& y) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = a * x[i] + b * y[i];
  return x;
}

double dot(const Vector& x, const Vector& y) {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += std::real(std::conj(x[i]) * y[i]);
  return sum;
}

/// Line (A). A zeta that has converged stays at zero, where the paper stops updating it.
double line_a(double zeta, double zeta_before, double sigma, double alpha, double beta,
              double beta_before) {
  if (zeta < 1e-100) return 0;
  return zeta * zeta_before * beta_before /
         (beta * alpha * (zeta_before - zeta) + zeta_before * beta_before * (1 - beta * sigma));
}

struct FirstAlgorithm {
  Scalars alpha{0}, beta;
  Vector y;

  FirstAlgorithm(const Matrix& h, const Vector& b, const Rational& f, double tolerance) {
    Vector r = b;
    Vector p = b;
    std::vector<Vector> xs(f.poles(), Vector(b.size()));
    std::vector<Vector> ps(f.poles(), b);
    Scalars zeta(f.poles(), 1);
    Scalars zeta_before = zeta;
    for (double rho = dot(b, b); std::sqrt(rho) >= tolerance * std::sqrt(dot(b, b));) {
      const Vector w = times(h, times(h, p));
      const double beta_before = beta.empty() ? 1 : beta.back();
      beta.push_back(-rho / dot(p, w));
      for (int s = 0; s < f.poles(); ++s) {
        zeta_before[s] = std::exchange(zeta[s], line_a(zeta[s], zeta_before[s], f.shifts[s],
                                                       alpha.back(), beta.back(), beta_before));
        if (zeta[s] > 0) xs[s] = sum_of(1, xs[s], -beta.back() * zeta[s] / zeta_before[s], ps[s]);
      }
      r = sum_of(1, r, beta.back(), w);
      alpha.push_back(dot(r, r) / rho);
      rho = dot(r, r);
      p = sum_of(1, r, alpha.back(), p);
      for (int s = 0; s < f.poles() && zeta[s] > 0; ++s)
        ps[s] = sum_of(zeta[s], r, alpha.back() * std::pow(zeta[s] / zeta_before[s], 2), ps[s]);
    }
    y.resize(b.size());
    for (int s = 0; s < f.poles(); ++s) y = sum_of(1, y, f.weights[s], xs[s]);
    y = times(h, y);
  }
};

/// R_0 to R_{i+1}.
Scalars equation_5(const Scalars& alpha, const Scalars& beta, const Rational& f) {
  const std::size_t steps = beta.size();
  Scalars big_r(steps + 1);
  for (int s = 0; s < f.poles(); ++s) {
    Scalars zeta{1};
    for (std::size_t i = 0; i < steps; ++i)
      zeta.push_back(line_a(zeta[i], i > 0 ? zeta[i - 1] : 1, f.shifts[s], alpha[i], beta[i],
                            i > 0 ? beta[i - 1] : 1));
    for (std::size_t k = 0; k < steps && zeta[k] > 0; ++k) {
      double product = 1;
      for (std::size_t l = 0; k + l < steps; ++l) {
        if (l > 0) product *= alpha[k + l];
        big_r[k] -= beta[k + l] * product * f.weights[s] * zeta[k + l + 1] * zeta[k + l] / zeta[k];
      }
    }
    big_r[steps] += f.weights[s] * zeta[steps];
  }
  return big_r;
}

Vector second_pass(const Matrix& h, const Vector& b, const Scalars& alpha, const Scalars& beta,
                   const Scalars& big_r) {
  Vector r = b;
  Vector p = b;
  Vector x = sum_of(big_r[0], b, 0, b);
  for (std::size_t k = 0; k < beta.size(); ++k) {
    r = sum_of(1, r, beta[k], times(h, times(h, p)));
    p = sum_of(1, r, alpha[k + 1], p);
    x = sum_of(1, x, big_r[k + 1], r);
  }
  return times(h, x);
}

}  // namespace

TEST_CASE("The fast code follows the paper's pseudocode and pass 2 makes no reduction") {
  const WilsonOperator h(rough_field({4, 4, 2}, 2, 8));
  const SpinorSpace spinors = h.spinors();
  const Matrix matrix = dense_wilson(h.gauge(), h.parameters());
  const Field b = random_spinor(spinors);
  const Interval range = analyse_kernel(h, 0, 1e-10).remaining;
  const Rational f = polar(32, 1, range);
  const FirstAlgorithm paper(matrix, spinors.to_array(b), f, 1e-12);

  const detail::WorkSpace work(h, 2, false);
  copy(work.doubles[0], b);
  detail::StoppingRule::Limits limits;
  limits.residual = 1e-12;
  limits.iterations = 1000;
  detail::StoppingRule stop(range, limits);
  const double norm_b = norm(b);
  const long before = ranks::traffic().reductions;
  const detail::CgCoefficients history = detail::first_pass(h, work, norm_b, {f, range}, stop);
  for (int k = 0; k < 20; ++k) {
    CHECK(history.alpha.at(k) == Approx(paper.alpha[k]).epsilon(1e-9));
    CHECK(history.beta.at(k) == Approx(paper.beta[k]).epsilon(1e-9));
  }

  const Scalars big_r = equation_5(paper.alpha, paper.beta, f);
  const Scalars fast_r = detail::residual_weights({paper.alpha, paper.beta}, f);
  for (std::size_t k = 0; k < paper.beta.size(); ++k)
    CHECK(fast_r[k] == Approx(big_r[k]).epsilon(1e-11));

  const Field y = spinors.make("test");
  copy(work.doubles[0], b);
  detail::second_pass(y, h, work, history, detail::step_weights(history, f));
  CHECK(ranks::traffic().reductions - before == 2L * history.iterations());
  CHECK(relative_distance(spinors.to_array(y), paper.y) < 1e-10);
  CHECK(relative_distance(spinors.to_array(y), second_pass(matrix, spinors.to_array(b), paper.alpha,
                                                           paper.beta, big_r)) < 1e-10);

  SignSettings settings = settings_for(Method::single_pass);
  settings.approximation = Approximation::polar;
  settings.poles = 32;
  settings.scale = 1;
  SignFunction(h, settings).apply(y, b);
  CHECK(relative_distance(spinors.to_array(y), paper.y) < 1e-10);
}

}  // namespace overlap::test

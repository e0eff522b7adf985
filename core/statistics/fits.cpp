#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include <boost/math/tools/minima.hpp>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/fits.hpp>

namespace overlap {
namespace {

using FitNumbers = std::vector<double>;

/// Michael's rule: so many independent samples for each slice, and for one more.
constexpr double samples_for_each_slice = 10;
constexpr double lightest_state = 1e-4, heaviest_state = 20;

double sum_of_products(const FitNumbers& a, const FitNumbers& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// What is left of x beside the direction of y.
FitNumbers without_part_along(FitNumbers x, const FitNumbers& y) {
  const double factor = sum_of_products(x, y) / sum_of_products(y, y);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] -= factor * y[i];
  return x;
}

/// Of series from which their means have been taken. One that never changes has none.
std::vector<FitNumbers> correlation_of(const std::vector<FitNumbers>& deviations) {
  std::vector<FitNumbers> correlation;
  for (const FitNumbers& a : deviations) {
    FitNumbers& row = correlation.emplace_back();
    for (const FitNumbers& b : deviations) {
      const double sizes = std::sqrt(sum_of_products(a, a)) * std::sqrt(sum_of_products(b, b));
      row.push_back(sizes > 0 ? sum_of_products(a, b) / sizes : 0);
    }
  }
  return correlation;
}

/// Rows W with W correlation W^T = 1; none if it is nearly singular.
std::vector<FitNumbers> inverse_root(const std::vector<FitNumbers>& correlation) {
  const auto size = static_cast<int>(correlation.size());
  Matrix matrix(size, size);
  for (int k = 0; k < size * size; ++k)
    matrix(k / size, k % size) = correlation[k / size][k % size];
  const Eigensystem system = diagonalise(matrix);
  if (!(system.values[0] > 1e-10)) return {};
  Matrix scaled = system.vectors;
  for (int k = 0; k < size * size; ++k)
    scaled(k / size, k % size) /= std::sqrt(system.values[k % size]);
  const Matrix root = scaled * adjoint(system.vectors);
  std::vector<FitNumbers> rows(size, FitNumbers(size));
  for (int k = 0; k < size * size; ++k) rows[k / size][k % size] = root(k / size, k % size).real();
  return rows;
}

}  // namespace

std::vector<double> folded(std::vector<double> correlator, int parity) {
  const std::vector<double> whole = correlator;
  for (std::size_t t = 0; t < whole.size(); ++t)
    correlator[t] = (whole[t] + parity * whole[(whole.size() - t) % whole.size()]) / 2;
  return correlator;
}

StateFit::StateFit(const std::vector<Numbers>& samples, std::vector<int> slices, int parity,
                   const Replicas& replicas)
    : slices_(std::move(slices)),
      extent_(samples.empty() ? 0 : static_cast<int>(samples[0].size())),
      parity_(parity) {
  const auto is_outside = [&](int t) { return t < 0 || t >= extent_; };
  if (slices_.size() < 2 || std::any_of(slices_.begin(), slices_.end(), is_outside))
    throw InputError("a fit needs two slices or more, which must lie within the correlator");
  Numbers means;
  Numbers errors;
  std::vector<Numbers> deviations;
  double tau_int = 0.5;
  for (const int t : slices_) {
    Numbers& series = deviations.emplace_back(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) series[i] = samples[i].at(t);
    const ChainEstimate estimate = gamma_method(series, replicas);
    for (double& value : series) value -= estimate.mean;
    means.push_back(estimate.mean);
    errors.push_back(estimate.error);
    tau_int = std::max(tau_int, estimate.tau_int);
  }
  const std::vector<Numbers> correlation = correlation_of(deviations);
  const bool has_errors = *std::min_element(errors.begin(), errors.end()) > 0;
  const std::size_t size = slices_.size();
  if (has_errors && static_cast<double>(samples.size()) >=
                        2 * tau_int * samples_for_each_slice * static_cast<double>(size + 1))
    whitening_ = inverse_root(correlation);
  is_correlated_ = !whitening_.empty();
  whitening_.resize(size, Numbers(size));
  for (std::size_t j = 0; j < size; ++j) {
    if (!is_correlated_) whitening_[j][j] = 1;
    // Samples that are all alike, as on free fields, are fitted to the same relative accuracy.
    for (Numbers& row : whitening_) row[j] /= has_errors ? errors[j] : std::abs(means[j]);
  }
  mass_ = best_mass(whitened(means));
  chi_squared_ = has_errors ? misfit(mass_, whitened(means)) : NAN;
  expected_ = has_errors ? expectation(correlation, errors) : NAN;
  if (degrees_of_freedom() == 0 && std::isfinite(chi_squared_)) chi_squared_ = expected_ = 0;
}

StateFit::Numbers StateFit::whitened(const Numbers& on_slices) const {
  Numbers result(whitening_.size());
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = sum_of_products(whitening_[i], on_slices);
  return result;
}

StateFit::Numbers StateFit::data_of(const Numbers& correlator) const {
  Numbers on_slices(slices_.size());
  for (std::size_t i = 0; i < on_slices.size(); ++i) on_slices[i] = correlator.at(slices_[i]);
  return whitened(on_slices);
}

/// Times exp(M t) at the first slice, so that it does not underflow.
StateFit::Numbers StateFit::shape(double mass) const {
  Numbers on_slices(slices_.size());
  for (std::size_t i = 0; i < on_slices.size(); ++i) {
    on_slices[i] =
        std::exp(-mass * (slices_[i] - slices_[0])) +
        (parity_ == 0 ? 0 : parity_ * std::exp(-mass * (extent_ - slices_[i] - slices_[0])));
  }
  return whitened(on_slices);
}

double StateFit::misfit(double mass, const Numbers& data) const {
  const Numbers left = without_part_along(data, shape(mass));
  return sum_of_products(left, left);
}

/// NaN if it lies at an end.
double StateFit::best_mass(const Numbers& data, double low, double high) const {
  const auto [mass, least] = boost::math::tools::brent_find_minima(
      [&](double trial) { return misfit(trial, data); }, low, high, 26);
  return least < std::min(misfit(low, data), misfit(high, data)) ? mass : NAN;
}

double StateFit::best_mass(const Numbers& data) const {
  constexpr int trials = 128;
  const double step = std::pow(heaviest_state / lightest_state, 1.0 / trials);
  int best = 0;
  double least = HUGE_VAL;
  for (int trial = 0; trial <= trials; ++trial) {
    const double found = misfit(lightest_state * std::pow(step, trial), data);
    if (found < least) std::tie(best, least) = std::pair(trial, found);
  }
  if (best == 0 || best == trials) return NAN;
  return best_mass(data, lightest_state * std::pow(step, best - 1),
                   lightest_state * std::pow(step, best + 1));
}

/// The trace of the covariance beside the two directions in which the fit can follow the data.
double StateFit::expectation(const std::vector<Numbers>& correlation, const Numbers& errors) const {
  const Numbers first = shape(mass_);
  const Numbers second = without_part_along(shape(1.0001 * mass_), first);
  std::vector<Numbers> left;
  for (std::size_t j = 0; j < errors.size(); ++j) {
    Numbers deviation(errors.size());
    deviation[j] = errors[j];
    left.push_back(without_part_along(without_part_along(whitened(deviation), first), second));
  }
  double trace = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (std::size_t j = 0; j < left.size(); ++j)
      trace += correlation[i][j] * sum_of_products(left[i], left[j]);
  }
  return trace;
}

StateFit::State StateFit::of(const Numbers& correlator) const {
  const Numbers data = data_of(correlator);
  double mass = std::isfinite(mass_) ? best_mass(data, mass_ / 1.5, mass_ * 1.5) : NAN;
  if (!std::isfinite(mass)) mass = best_mass(data);
  return {mass, amplitude_at(mass, correlator)};
}

double StateFit::amplitude_at(double mass, const Numbers& correlator) const {
  const Numbers model = shape(mass);
  return sum_of_products(model, data_of(correlator)) / sum_of_products(model, model) *
         std::exp(mass * slices_[0]);
}

}  // namespace overlap

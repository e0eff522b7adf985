#include <algorithm>
#include <cmath>

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/approximation/rational.hpp>

namespace overlap {
namespace {

using boost::math::double_constants::pi;

void require_positive(const std::string& what, std::initializer_list<double> values) {
  for (const double value : values) {
    if (!(value > 0 && std::isfinite(value)))
      throw InputError(what + " must be positive and finite");
  }
}

/// c_l = (sn/cn)^2(l K' / 2n) for l = 0 to 2n - 1, with k'^2 = 1 - ratio^2.
std::vector<long double> zolotarev_roots(int poles, long double ratio) {
  const int count = 2 * poles;
  const long double modulus = std::sqrt((1 - ratio) * (1 + ratio));
  const long double quarter_period = boost::math::ellint_rf(0.0L, ratio * ratio, 1.0L);
  std::vector<long double> c(count);
  for (int l = 1; l <= poles; ++l) {
    long double cn = 0;
    long double dn = 0;
    const long double sn =
        boost::math::jacobi_elliptic(modulus, l * quarter_period / count, &cn, &dn);
    c[l] = sn * sn / (cn * cn);
    // The upper half would feel the digits that the modulus has lost.
    c[count - l] = 1 / (ratio * ratio * c[l]);
  }
  return c;
}

}  // namespace

double Rational::operator()(double x) const {
  if (weights.size() != shifts.size())
    throw InputError("a Rational needs one weight for each shift");
  double sum = 0;
  for (int s = 0; s < poles(); ++s) sum += weights[s] / (x * x + shifts[s]);
  return x * sum;
}

double polar_error(int poles, double scale, Interval range) {
  const double ratio = std::min(range.low / scale, scale / range.high);
  const double q = std::exp(-4.0 * poles * std::atanh(std::min(ratio, 1.0)));
  return 2 * q / (1 + q);
}

Rational polar(int poles, double scale, Interval range) {
  require_positive("polar: poles and scale", {1.0 * poles, scale});
  Rational result;
  for (int s = 0; s < poles; ++s) {
    const double sine = std::sin(pi * (s + 0.5) / (2 * poles));
    const double cosine = std::sin(pi * (poles - s - 0.5) / (2 * poles));
    result.shifts.push_back(std::pow(scale * sine / cosine, 2));
    result.weights.push_back(scale / (poles * cosine * cosine));
  }
  result.error = polar_error(poles, scale, range);
  return result;
}

Rational zolotarev(int poles, Interval range, bool inside) {
  require_positive("zolotarev: poles and the ends of range", {1.0 * poles, range.low, range.high});
  const long double low = range.low;
  // A range of no width has no elliptic modulus, and a slightly wider one costs nothing.
  const long double ratio = std::min(low / range.high, 0.99L);
  const std::vector<long double> c = zolotarev_roots(poles, ratio);
  const std::size_t count = c.size();

  long double least = HUGE_VALL;
  long double most = 0;
  for (std::size_t l = 0; l <= count; ++l) {
    const long double extremum =
        l < count ? (1 + c[l]) / (1 + ratio * ratio * c[l]) : 1 / (ratio * ratio);
    long double value = std::sqrt(extremum) / (extremum + c[1]);
    for (std::size_t j = 2; j < count; j += 2) value *= (extremum + c[j]) / (extremum + c[j + 1]);
    least = std::min(least, value);
    most = std::max(most, value);
  }
  const long double factor = inside ? 1 / most : 2 / (least + most);

  Rational result;
  for (std::size_t pole = 1; pole < count; pole += 2) {
    long double residue = factor;
    for (std::size_t j = 2; j < count; j += 2)
      residue *= (c[j] - c[pole]) / (c[j < pole ? j - 1 : j + 1] - c[pole]);
    result.shifts.push_back(static_cast<double>(c[pole] * low * low));
    result.weights.push_back(static_cast<double>(residue * low));
  }
  result.error = static_cast<double>(1 - factor * least);
  return result;
}

Rational exact_quadrature(Interval range) {
  require_positive("exact_quadrature: the ends of range", {range.low, range.high});
  // The trapezoidal rule in log s errs by exp(-pi^2 / step). Each geometric tail becomes one pole,
  // which errs by about exp(-5 margin). Both are below 1e-17.
  constexpr double step = 0.25;
  constexpr double margin = 8;
  const double first_order = 1 / std::expm1(step);
  const double third_order = 1 / std::expm1(3 * step);
  Rational result;
  const auto add = [&](double shift, double weight) {
    result.shifts.push_back(shift);
    result.weights.push_back(weight * step * 2 / pi);
  };
  const double start = range.low * std::exp(-margin);
  const int steps = static_cast<int>((std::log(range.condition()) + 2 * margin) / step);
  add(start * start * third_order / first_order, start * first_order);
  double s = start;
  for (int i = 0; i <= steps; ++i) {
    s = start * std::exp(i * step);
    add(s * s, s);
  }
  add(s * s * first_order / third_order, s * first_order * first_order / third_order);
  return result;
}

}  // namespace overlap

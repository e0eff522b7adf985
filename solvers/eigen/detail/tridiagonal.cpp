#include <algorithm>
#include <cmath>
#include <complex>

#include <overlap/solvers/eigen/detail/tridiagonal.hpp>

namespace overlap::detail {

int ZeroDiagonal::count_below(double x) const {
  double pivot = -x;
  int negative = 1;
  for (const double entry : beside) {
    pivot = -x - entry * entry / pivot;
    if (pivot == 0) pivot = -1e-200;
    negative += pivot < 0 ? 1 : 0;
  }
  return negative - count();
}

double ZeroDiagonal::ritz_value(int number) const {
  double high = 2 * *std::max_element(beside.begin(), beside.end());
  // Sixty halvings of the logarithm narrow twenty decades down to rounding.
  double low = 1e-20 * high;
  for (int i = 0; i < 60 && low > 0; ++i) {
    const double middle = std::sqrt(low * high);
    (count_below(middle) > number ? high : low) = middle;
  }
  return high;
}

double ZeroDiagonal::weight_beyond(double x, double next) const {
  double before = 0;
  double polynomial = 1;
  double sum = 1;
  for (std::size_t k = 0; k <= beside.size() && sum < 1e100; ++k) {
    const double following = (x * polynomial - (k > 0 ? beside[k - 1] * before : 0)) /
                             (k < beside.size() ? beside[k] : next);
    before = polynomial;
    polynomial = following;
    if (k % 2 == 1) sum += polynomial * polynomial;
  }
  return 1 / sum;
}

double ZeroDiagonal::weight_around(double x, double width) const {
  // The resolvent as a continued fraction. It has half of each weight at +x, and half at -x.
  const std::complex<double> z(x, width);
  std::complex<double> denominator = z;
  for (auto entry = beside.rbegin(); entry != beside.rend(); ++entry)
    denominator = z - *entry * *entry / denominator;
  const double mirror_image = width * width / (4 * x * x + width * width);
  return -2 * width * (1.0 / denominator).imag() / (1 + mirror_image);
}

}  // namespace overlap::detail

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include <overlap/solvers/eigen/detail/tridiagonal.hpp>

namespace overlap::detail {
namespace {

/// Sturm counts. Each waits for a chain of divisions, so several take hardly longer than one.
template <std::size_t Size>
std::array<int, Size> counts_below(const ZeroDiagonal& t, const std::array<double, Size>& x) {
  std::array<double, Size> pivots{};
  std::array<double, Size> negative{};
  for (std::size_t i = 0; i < Size; ++i) pivots[i] = -x[i];
  for (const double entry : t.beside) {
    for (std::size_t i = 0; i < Size; ++i) {
      // The last term only moves a pivot off zero.
      pivots[i] = -x[i] - entry * entry / pivots[i] - 1e-200;
      negative[i] += pivots[i] < 0 ? 1 : 0;
    }
  }
  std::array<int, Size> counts{};
  for (std::size_t i = 0; i < Size; ++i) counts[i] = 1 + static_cast<int>(negative[i]) - t.count();
  return counts;
}

/// To those two of the ascending cuts that hold this Ritz value.
void narrow(const ZeroDiagonal& t, int number, const std::array<double, 8>& cuts, double& low,
            double& high) {
  const std::array<int, 8> counts = counts_below(t, cuts);
  std::size_t k = 0;
  for (; k < cuts.size() && counts[k] <= number; ++k) low = cuts[k];
  if (k < cuts.size()) high = cuts[k];
}

}  // namespace

int ZeroDiagonal::count_below(double x) const { return counts_below<1>(*this, {x})[0]; }

double ZeroDiagonal::ritz_value(int number) const {
  double high = 2 * *std::max_element(beside.begin(), beside.end());
  // Cutting the logarithm in nine, nineteen times, narrows twenty decades down to rounding.
  double low = 1e-20 * high;
  for (int i = 0; i < 19 && low > 0; ++i) {
    const double step = std::log1p((high - low) / low) / 9;
    std::array<double, 8> cuts{};
    for (std::size_t k = 0; k < cuts.size(); ++k)
      cuts[k] = low + low * std::expm1(static_cast<double>(k + 1) * step);
    narrow(*this, number, cuts, low, high);
  }
  return high;
}

double ZeroDiagonal::ritz_value(int number, std::pair<double, double> bracket,
                                double precision) const {
  auto [low, high] = bracket;
  for (int i = 0; i < 19 && high - low > precision; ++i) {
    std::array<double, 8> cuts{};
    for (std::size_t k = 0; k < cuts.size(); ++k)
      cuts[k] = low + (high - low) * static_cast<double>(k + 1) / 9;
    narrow(*this, number, cuts, low, high);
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

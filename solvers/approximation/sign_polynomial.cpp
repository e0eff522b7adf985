#include <algorithm>
#include <cmath>

#include <overlap/solvers/approximation/sign_polynomial.hpp>

namespace overlap::detail {
namespace {

constexpr double half_turn = 3.141592653589793;

/// Interpolates 1 / x as a polynomial in x^2. With x^2 = middle - half width x cos(angle), the
/// factor 1 - r exp(-i angle) has the size of x. So the nodes are the zeros of
/// Re[exp(i n angle) (1 - r exp(-i angle))^power], which swings between -+x^power.
class InverseRoot {
 public:
  InverseRoot(Interval range, int nodes, double power)
      : middle_((range.high * range.high + range.low * range.low) / 2),
        half_width_((range.high * range.high - range.low * range.low) / 2) {
    const double r = (range.high - range.low) / (range.high + range.low);
    for (int j = 0; j < nodes; ++j) {
      double below = 0;
      double above = half_turn;
      for (int halving = 0; halving < 45; ++halving) {
        const double angle = (below + above) / 2;
        const double phase =
            nodes * angle + power * std::atan2(r * std::sin(angle), 1 - r * std::cos(angle));
        (phase < (j + 0.5) * half_turn ? below : above) = angle;
      }
      cosines_.push_back(std::cos(below));
      inverses_.push_back(1 / std::sqrt(middle_ - half_width_ * cosines_.back()));
    }
  }

  /// x times the polynomial at each of these x, by the first barycentric formula. Unlike the
  /// second, that is stable in the gap too.
  std::vector<double> signs_at(const std::vector<double>& points) const {
    const auto nodes = static_cast<int>(cosines_.size());
    std::vector<Product> slopes(nodes);
    for (int j = 0; j < nodes; ++j) slopes[j] = distances(cosines_[j], j);
    std::vector<double> signs;
    for (const double x : points) {
      const double cosine = (middle_ - x * x) / half_width_;
      const Product all = distances(cosine, -1);
      double sum = 0;
      for (int j = 0; j < nodes; ++j) {
        sum +=
            inverses_[j] * (cosine == cosines_[j] ? 1
                                                  : std::ldexp(all.mantissa / slopes[j].mantissa,
                                                               all.exponent - slopes[j].exponent) /
                                                        (cosine - cosines_[j]));
      }
      signs.push_back(x * sum);
    }
    return signs;
  }

 private:
  /// Of thousands of factors, which would leave the range of a double on the way.
  struct Product {
    double mantissa = 1;
    int exponent = 0;
  };

  Product distances(double cosine, int without) const {
    Product product;
    for (int j = 0; j < static_cast<int>(cosines_.size()); ++j) {
      int shift = 0;
      if (j != without)
        product.mantissa = std::frexp(product.mantissa * (cosine - cosines_[j]), &shift);
      product.exponent += shift;
    }
    return product;
  }

  double middle_, half_width_;
  std::vector<double> cosines_, inverses_;
};

/// The nodes must stay apart, also for an H whose eigenvalues are all of one size.
Interval not_too_narrow(Interval range) {
  return {std::min(range.low, 0.9 * range.high), range.high};
}

}  // namespace

std::vector<double> sign_polynomial(Interval range, int terms, double tilt) {
  std::vector<double> angles(terms);
  std::vector<double> points(terms);
  for (int j = 0; j < terms; ++j) {
    angles[j] = half_turn * (j + 0.5) / (2 * terms);
    points[j] = range.high * std::cos(angles[j]);
  }
  // The error of the interpolation is the swinging factor over x.
  const std::vector<double> signs =
      InverseRoot(not_too_narrow(range), terms, 1 + tilt).signs_at(points);
  std::vector<double> coefficients(terms);
  for (int k = 0; k < terms; ++k) {
    for (int j = 0; j < terms; ++j)
      coefficients[k] += 2 * signs[j] * std::cos((2 * k + 1) * angles[j]) / terms;
  }
  return coefficients;
}

int sign_polynomial_terms(Interval range, double error, double tilt) {
  // The minimax error is that of Eremenko and Yuditskii, and each power of the tilt halves it.
  const double rate = 2 * std::atanh(1 / not_too_narrow(range).condition());
  int terms = 2;
  while (std::exp2(-tilt) * std::exp(-rate * (terms - 0.5)) *
             std::sqrt(2 / (half_turn * rate * terms)) >
         error)
    ++terms;
  return terms;
}

}  // namespace overlap::detail

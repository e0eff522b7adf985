#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/operators/overlap/detail/solver/low_space.hpp>

namespace overlap::detail {
namespace {

Field halves_of(const SpinorSpace& spinors, const OverlapSpectrum& spectrum,
                const std::vector<int>& modes, int chirality, int more = 0) {
  const auto count = static_cast<int>(modes.size());
  Field halves("overlap::solver::low_modes", spinors.half_space(), count + more);
  for (int i = 0; i < count; ++i)
    spinors.take_half(halves[i], spectrum.modes.vectors[modes[i]], chirality);
  return halves;
}

}  // namespace

LowSpace::LowSpace(const OverlapOperator& d, OverlapSpectrum spectrum)
    : entries_(d.spinors().entries()) {
  const SpinorSpace& spinors = d.spinors();
  const std::vector<double> values = spectrum.modes.values;
  bottom_ = std::max(0.0, values[0] - spectrum.modes.residuals[0]);
  // The count may part a pair or a multiplet, so the partners are made anew from one chirality.
  std::vector<int> positive, unpaired;
  std::vector<bool> has_partner;
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    const bool is_paired = std::min(values[i], 1 - values[i]) > spectrum.zero_threshold;
    if (spectrum.chiralities[i] > 0) has_partner.push_back(is_paired);
    if (spectrum.chiralities[i] > 0 || !is_paired)
      (spectrum.chiralities[i] > 0 ? positive : unpaired).push_back(i);
  }
  const auto pairs = static_cast<int>(std::count(has_partner.begin(), has_partner.end(), true));
  halves_ = {halves_of(spinors, spectrum, positive, 1),
             halves_of(spinors, spectrum, unpaired, -1, pairs)};
  spectrum = {};

  const Field whole = spinors.make("overlap::solver::work");
  const Field half("overlap::solver::work", spinors.half_space());
  const auto sign_of = [&](int mode) {
    const int own = chirality_of(mode);
    spinors.fill_from_half(
        whole, own > 0 ? halves_[0][mode] : halves_[1][mode - halves_[0].columns()], own);
    d.apply_sign(whole, whole);
  };
  auto negative = static_cast<int>(unpaired.size());
  for (int i = 0; i < halves_[0].columns(); ++i) {
    if (!has_partner[i]) continue;
    sign_of(i);
    spinors.take_half(halves_[1][negative], whole, -1);
    if (orthonormalise(halves_[1][negative], halves_[1].slice(0, negative))) ++negative;
  }
  halves_[1] = halves_[1].slice(0, negative);

  const int count = halves_[0].columns() + negative;
  sign_ = Matrix(count, count);
  for (int j = 0; j < count; ++j) {
    sign_of(j);
    const Matrix column = parts_of(whole, half);
    for (int i = 0; i < count; ++i) sign_(i, j) = column(i, 0);
  }
}

double LowSpace::least_singular_value(double mass) const {
  return std::sqrt(mass * mass + (1 - mass * mass) * bottom_);
}

Matrix LowSpace::parts_of(const Field& x, const Field& half) const {
  Matrix parts(size(), 1);
  for (int side = 0, first = 0; side < 2; first += halves_[side++].columns()) {
    if (halves_[side].columns() == 0) continue;
    take_half(half, x, 1 - 2 * side, entries_);
    const Matrix own = inner_products(halves_[side], half);
    for (int i = 0; i < own.rows(); ++i) parts(first + i, 0) = own(i, 0);
  }
  return parts;
}

void LowSpace::add(const Field& x, const Matrix& parts, double factor, const Field& half) const {
  for (int side = 0, first = 0; side < 2; first += halves_[side++].columns()) {
    if (halves_[side].columns() == 0) continue;
    Matrix own(halves_[side].columns(), 1);
    for (int i = 0; i < own.rows(); ++i) own(i, 0) = parts(first + i, 0);
    take_half(half, x, 1 - 2 * side, entries_);
    add_combinations(half, halves_[side], own, factor);
    fill_from_half(x, half, 1 - 2 * side, entries_, false);
  }
}

Matrix LowSpace::solved(const Matrix& parts, double mass) const {
  Matrix d(size(), size());
  for (int j = 0; j < size(); ++j) {
    for (int i = 0; i < size(); ++i) d(i, j) = (1 - mass) / 2 * chirality_of(i) * sign_(i, j);
    d(j, j) += (1 + mass) / 2;
  }
  return inverse(d) * parts;
}

Matrix LowSpace::solved_normal(const Matrix& parts, double mass) const {
  Matrix a(size(), size());
  for (int j = 0; j < size(); ++j) {
    for (int i = 0; i < size(); ++i) {
      if (chirality_of(i) == chirality_of(j))
        a(i, j) = (1 - mass * mass) / 2 * chirality_of(i) * sign_(i, j);
    }
    a(j, j) += (1 + mass * mass) / 2;
  }
  return inverse(a) * parts;
}

}  // namespace overlap::detail

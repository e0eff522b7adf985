#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>

namespace overlap {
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
    : space_(d.spinors().space()), entries_(d.spinors().entries()) {
  const SpinorSpace& spinors = d.spinors();
  const std::vector<double> values = spectrum.modes.values;
  if (values.empty()) return;
  modes_ = spectrum.modes.size();
  worst_residual_ = spectrum.modes.worst_residual(modes_);
  least_eigenvalue_ = std::max(0.0, values[0] - spectrum.modes.residuals.at(0));
  if (!spectrum.magnitudes.empty()) {
    const double least = std::max(0.0, spectrum.magnitudes[0] - spectrum.magnitude_errors.at(0));
    least_eigenvalue_ = std::max(least_eigenvalue_, least * least);
  }
  // The count may split a pair or a multiplet, so the partners are made anew from one chirality.
  std::vector<int> positive, unpaired;
  std::vector<bool> has_partner;
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    const bool is_paired = std::min(values[i], 1 - values[i]) > spectrum.zero_threshold;
    if (spectrum.chiralities.at(i) > 0) has_partner.push_back(is_paired);
    if (spectrum.chiralities[i] > 0 || !is_paired)
      (spectrum.chiralities[i] > 0 ? positive : unpaired).push_back(i);
  }
  const auto pairs = static_cast<int>(std::count(has_partner.begin(), has_partner.end(), true));
  halves_ = {halves_of(spinors, spectrum, positive, 1),
             halves_of(spinors, spectrum, unpaired, -1, pairs)};
  spectrum = {};

  work_ = Field("overlap::solver::work", spinors.half_space());
  const Field wholes = spinors.make("overlap::solver::work", 2);
  const auto image_of = [&](int mode) {
    const int own = chirality_of(mode);
    spinors.fill_from_half(
        wholes[0], own > 0 ? halves_[0][mode] : halves_[1][mode - halves_[0].columns()], own);
    d.apply(wholes[1], wholes[0]);
    return wholes[1];
  };
  // An image has no part along the partners that are made after its own.
  std::vector<Matrix> columns(size());
  auto negative = static_cast<int>(unpaired.size());
  for (int i = 0; i < halves_[0].columns(); ++i) {
    if (!has_partner[i]) continue;
    spinors.take_half(halves_[1][negative], image_of(i), -1);
    if (orthonormalise(halves_[1][negative], halves_[1].slice(0, negative))) {
      ++negative;
    } else {
      set_zero(halves_[1][negative]);
    }
    columns[i] = components(wholes[1]);
  }
  halves_[1] = halves_[1].slice(0, negative);

  Matrix massless(size(), size());
  for (int j = 0; j < size(); ++j) {
    if (columns[j].rows() == 0) columns[j] = components(image_of(j));
    for (int i = 0; i < size(); ++i) massless(i, j) = columns[j](i, 0);
  }
  massless_ = std::make_shared<Matrix>(std::move(massless));
}

double LowSpace::least_singular_value(double mass) const {
  return std::sqrt(mass * mass + (1 - mass * mass) * least_eigenvalue_);
}

detail::ChiralSpan<double> LowSpace::span_for(const Field& x) const {
  if (size() > 0) detail::ShapeCheck("LowSpace").is_vector({"x", x}, space_);
  return {{{1, 0, halves_[0]}, {-1, halves_[0].columns(), halves_[1]}}, size(), entries_, work_};
}

void LowSpace::add_solution(const Field& x, Matrix& components, double mass, int chirality) const {
  if (components.rows() != size()) throw InputError("LowSpace: each mode needs one component");
  if (size() == 0) return;
  // D(m) = m + (1 - m) D(0), and on one chirality D D^dagger = m^2 + (1 - m^2) D(0).
  const double shift = chirality == 0 ? mass : mass * mass;
  Matrix d(size(), size());
  Matrix r(size(), 1);
  for (int j = 0; j < size(); ++j) {
    d(j, j) = 1;
    if (chirality == -chirality_of(j)) continue;
    for (int i = 0; i < size(); ++i) {
      if (chirality != -chirality_of(i))
        d(i, j) = (1 - shift) * (*massless_)(i, j) + (i == j ? shift : 0);
    }
    r(j, 0) = std::exchange(components(j, 0), 0);
  }
  span_for(x).add(x, inverse(d) * r);
}

}  // namespace overlap

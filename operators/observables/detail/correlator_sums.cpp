#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/detail/correlator_sums.hpp>

namespace overlap::detail {
namespace {

/// Of a sum of squares whose vector is off by `error`, all of which may lie on this slice.
double error_of_squares(double sum, double error) {
  constexpr double rounding = 0x1p-46;
  return (2 * std::sqrt(sum) + error) * error + rounding * sum;
}

/// The nucleon is a sum over the sites of a form in G that is cubic, and at most 8 |G(x)|^3: a
/// factor 2 each from the two terms, the two upper spins, and the norms of eps and B. `fourths` is
/// the slice's sum of |G(x)|^4, and G is off by `error`, all of which may lie on this slice.
double error_of_nucleon(double squares, double fourths, double error) {
  const double off = error + 0x1p-46 * std::sqrt(squares);
  const double largest = std::pow(fourths, 0.25);
  return 8 * off * (3 * std::sqrt(fourths) + off * (3 * largest + off));
}

void add_slices(std::vector<double>& sums, const std::vector<double>& terms) {
  sums.resize(terms.size());
  for (std::size_t t = 0; t < terms.size(); ++t) sums[t] += terms[t];
}

}  // namespace

double error_for_slices(const std::vector<double>& slices, double tolerance) {
  return 0.49 * tolerance / (1 + tolerance) *
         std::sqrt(*std::min_element(slices.begin(), slices.end()));
}

CorrelatorSums::CorrelatorSums(const SpinorSpace& spinors, const PropagatorSettings& settings,
                               Complex boundary_phase)
    : spinors_(spinors),
      settings_(settings),
      boundary_phase_(boundary_phase),
      source_slice_(settings.source.site[spinors.lattice().dimensions() - 1]),
      sums_(settings.masses.size()) {}

int CorrelatorSums::contracted_together(const PropagatorSettings& settings, int entries) {
  return settings.nucleon ? entries : settings.mesons ? 4 : 1;
}

void CorrelatorSums::add(int mass, const SolvedSource& solved, double error_of_g) {
  Sums& sums = sums_[mass];
  add_slices(sums.pion, solved.slices);
  Slices errors = solved.slices;
  for (double& slice : errors) slice = error_of_squares(slice, solved.error);
  add_slices(sums.pion_error, errors);
  sums.condensate += solved.condensate;
  sums.condensate_error += std::sqrt(solved.source_norm2) * error_of_g;
  sums.source_norm2 += solved.source_norm2;
}

void CorrelatorSums::add_column(int mass, int spin, int colour, const Field& g, double error) {
  Sums& sums = sums_[mass];
  const int colours = spinors_.colours();
  copy(sums.columns[spin * colours + colour] = spinors_.make("overlap::propagator::column"), g);
  sums.error2_of_g += error * error;

  std::vector<Field> columns;
  for (const auto& column : sums.columns) {
    if (column.first % colours == colour) columns.push_back(column.second);
  }
  if (columns.size() < 4) return;
  // The nucleon's error rests on the pseudoscalar.
  for (int meson = 0; meson < (settings_.mesons ? meson_count : 1); ++meson)
    add_slices(sums.mesons[meson], contract_meson(spinors_, static_cast<Meson>(meson), columns));
  if (!settings_.nucleon) {
    for (int s = 0; s < 4; ++s) sums.columns.erase(s * colours + colour);
  } else if (static_cast<int>(sums.columns.size()) == spinors_.entries()) {
    columns.clear();
    const Density squares(spinors_);
    for (const auto& column : sums.columns) squares.add(columns.emplace_back(column.second));
    sums.fourths = squares.slice_sums(2);
    sums.nucleon = contract_nucleon(spinors_, columns, source_slice_, boundary_phase_);
    sums.columns.clear();
  }
}

std::vector<double> CorrelatorSums::from_source(Slices slices) const {
  std::rotate(slices.begin(), slices.begin() + source_slice_, slices.end());
  return slices;
}

void CorrelatorSums::finish(Propagator& result) const {
  for (const Sums& sums : sums_) {
    result.pion.push_back(from_source(sums.pion));
    result.pion_error.push_back(from_source(sums.pion_error));
    result.condensate.push_back(sums.condensate / sums.source_norm2 * spinors_.entries());
    result.condensate_error.push_back(sums.condensate_error / sums.source_norm2 *
                                      spinors_.entries());
    if (!settings_.mesons && !settings_.nucleon) continue;

    // Each meson is the product of G with a copy whose entries have only changed places and phases.
    const Slices squares = from_source(sums.mesons[0]);
    const double error = std::sqrt(sums.error2_of_g);
    if (settings_.mesons) {
      for (int meson = 0; meson < meson_count; ++meson)
        result.mesons[meson].push_back(from_source(sums.mesons[meson]));
      for (double& slice : result.meson_error.emplace_back(squares))
        slice = error_of_squares(slice, error);
    }
    if (!settings_.nucleon) continue;
    result.nucleon.push_back(from_source(sums.nucleon));
    Slices& errors = result.nucleon_error.emplace_back(from_source(sums.fourths));
    for (std::size_t t = 0; t < errors.size(); ++t)
      errors[t] = error_of_nucleon(squares[t], errors[t], error);
  }
}

}  // namespace overlap::detail

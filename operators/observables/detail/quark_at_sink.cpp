#include <algorithm>
#include <cmath>

#include <overlap/core/fields/density.hpp>
#include <overlap/operators/observables/detail/quark_at_sink.hpp>

namespace overlap::detail {
namespace {

/// Each factor's share of the rounding of a contraction, and that of one step of smearing.
constexpr double rounding_of_a_factor = 0x1p-47, rounding_of_a_step = 0x1p-50;

std::vector<double> norms_by_slice(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                   int source_slice) {
  std::vector<double> norms = powers_by_slice(spinors, columns, 1, source_slice);
  for (double& slice : norms) slice = std::sqrt(slice);
  return norms;
}

}  // namespace

std::vector<double> powers_by_slice(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                    int power, int source_slice) {
  const Density squares(spinors);
  for (const Field& column : columns) squares.add(column);
  std::vector<double> sums = squares.slice_sums(power);
  std::rotate(sums.begin(), sums.begin() + source_slice, sums.end());
  return sums;
}

QuarkAtSink QuarkAtSink::of(const SpinorSpace& spinors, std::vector<Field> columns, double error,
                            int source_slice) {
  const std::vector<double> norms = norms_by_slice(spinors, columns, source_slice);
  std::vector<double> errors = norms;
  for (double& slice : errors) slice = error + rounding_of_a_factor * slice;
  return {std::move(columns), norms, errors};
}

QuarkAtSink QuarkAtSink::joined(const std::vector<QuarkAtSink>& colours) {
  const std::size_t extent = colours.front().norms.size();
  QuarkAtSink whole{{}, std::vector<double>(extent), std::vector<double>(extent)};
  for (std::size_t spin = 0; spin < colours.front().columns.size(); ++spin) {
    for (const QuarkAtSink& colour : colours) whole.columns.push_back(colour.columns[spin]);
  }
  for (const QuarkAtSink& colour : colours) {
    for (std::size_t t = 0; t < extent; ++t) {
      whole.norms[t] = std::hypot(whole.norms[t], colour.norms[t]);
      whole.errors[t] = std::hypot(whole.errors[t], colour.errors[t]);
    }
  }
  return whole;
}

void QuarkAtSink::smear(const SpinorSpace& spinors, const GaussianSmearing& smearing, int steps,
                        double growth, int source_slice) {
  for (const Field& column : columns) smearing.apply(column);
  for (std::size_t t = 0; t < errors.size(); ++t)
    errors[t] = growth * (errors[t] + steps * rounding_of_a_step * norms[t]);
  norms = norms_by_slice(spinors, columns, source_slice);
}

std::vector<std::vector<Matrix>> wall_sums(const SpinorSpace& spinors,
                                           const std::vector<Field>& columns,
                                           const Projection& projection, const Field& weights) {
  const int extent = spinors.lattice().extents().back();
  const auto count = static_cast<int>(columns.size());
  const int entries =
      spinors.entries() / (count > 0 && columns[0].space() != spinors.space() ? 2 : 1);
  std::vector<std::vector<Matrix>> walls(projection.momenta.size(),
                                         std::vector<Matrix>(extent, Matrix(entries, count)));
  for (int column = 0; column < count; ++column) {
    const SliceSums sums = sum_over_slices(spinors, columns[column], projection, weights);
    for (int p = 0; p < static_cast<int>(walls.size()); ++p) {
      for (int k = 0; k < extent * entries; ++k)
        walls[p][k / entries](k % entries, column) = sums(k % entries, p, k / entries);
    }
  }
  return walls;
}

QuarkAtWall::QuarkAtWall(const SpinorSpace& spinors, const QuarkAtSink& quark,
                         Projection projection)
    : errors(quark.errors) {
  projection.momenta.emplace_back();
  moving = wall_sums(spinors, quark.columns, projection);
  at_rest = moving.back();
  moving.pop_back();
  const double sites =
      static_cast<double>(spinors.lattice().volume()) / static_cast<double>(errors.size());
  for (double& error : errors) error *= std::sqrt(sites);
}

}  // namespace overlap::detail

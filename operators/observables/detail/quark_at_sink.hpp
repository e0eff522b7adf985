#pragma once

#include <vector>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/operators/observables/gaussian_smearing.hpp>
#include <overlap/operators/observables/slice_sums.hpp>

namespace overlap::detail {

/// Some columns of G, with their size and a bound on their error on each slice. t counts from the
/// source's slice.
struct QuarkAtSink {
  std::vector<Field> columns;
  std::vector<double> norms, errors;

  /// Together they are off by `error`, all of which may lie on any one slice.
  static QuarkAtSink of(const SpinorSpace& spinors, std::vector<Field> columns, double error,
                        int source_slice);
  /// From those of each colour of the source, in the order [spin][colour].
  static QuarkAtSink joined(const std::vector<QuarkAtSink>& colours);

  /// In place. `growth` is its norm_bound().
  void smear(const SpinorSpace& spinors, const GaussianSmearing& smearing, int steps, double growth,
             int source_slice);
};

/// The slice sums of |x|^(2 power) over some columns, from that slice on.
std::vector<double> powers_by_slice(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                    int power, int source_slice);

/// The columns summed over each slice, as [momentum][t], each with a row for every entry.
std::vector<std::vector<Matrix>> wall_sums(const SpinorSpace& spinors,
                                           const std::vector<Field>& columns,
                                           const Projection& projection, const Field& weights = {});

/// A quark at a wall sink.
struct QuarkAtWall {
  QuarkAtWall(const SpinorSpace& spinors, const QuarkAtSink& quark, Projection projection);

  std::vector<std::vector<Matrix>> moving;
  std::vector<Matrix> at_rest;
  std::vector<double> errors;
};

}  // namespace overlap::detail

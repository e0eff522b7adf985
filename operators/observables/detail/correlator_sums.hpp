#pragma once

#include <map>

#include <overlap/operators/observables/detail/hadron_sums.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>

namespace overlap::detail {

/// Adds solutions up to correlators. It keeps a column of the improved propagator G until all that
/// are contracted with it have come. Sources count as [position][colour][spin], so that the mesons
/// can let each colour go early. It refers to all its arguments, and `h` may be null if no Gaussian
/// sink, nucleon or vertex is wanted.
class CorrelatorSums {
 public:
  CorrelatorSums(const SpinorSpace& spinors, const WilsonOperator* h,
                 const PropagatorSettings& settings, const std::vector<Coordinates>& sites);

  /// The columns of one mass that it keeps together; 1 if none.
  static int contracted_together(const PropagatorSettings& settings, int entries, int spins);
  /// Equal for the solutions that are contracted together.
  std::pair<int, int> group_of(int mass, int source) const;
  int size_of_a_group() const;

  /// The column of G that it makes is off by at most `error_of_g`.
  void add(int mass, int position, const SolvedSource& solved, double error_of_g);
  /// Copies a column of G that is off by at most `error`.
  void add_column(int mass, int source, const Field& g, double error);
  void average_low_modes(const LowSpace& space, const QuarkSource& source);
  /// Fills in the correlators, once all has been added.
  void finish(Propagator& result) const;

 private:
  struct Sums {
    std::vector<double> pion, pion_error;
    double condensate = 0, condensate_error = 0, source_norm2 = 0;
  };
  struct Column {
    Field g;
    double error;
  };
  /// By mass and source.
  using Group = std::map<std::pair<int, int>, Column>;

  void contract(const Group& group, const Coordinates& site);
  void finish_mesons(Propagator& result) const;

  const SpinorSpace& spinors_;
  const WilsonOperator* h_;
  const PropagatorSettings& settings_;
  const std::vector<Coordinates>& sites_;
  int time_, together_;
  std::optional<GaussianSmearing> smearing_;
  std::vector<Sums> sums_;
  std::map<std::pair<int, int>, Group> groups_;
  /// Those of two_point; those of Meson; and what low modes add to the pion's G G^dagger.
  MesonSums two_point_, mesons_, low_pion_;
  NucleonSums nucleon_;
  std::vector<Vertices> vertices_;
};

/// The error of a solution at which each of its slices has this relative error.
double error_for_slices(const std::vector<double>& slices, double tolerance);

}  // namespace overlap::detail

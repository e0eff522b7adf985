#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <vector>

#include <overlap/operators/observables/sources.hpp>
#include <overlap/operators/observables/two_point.hpp>
#include <overlap/operators/observables/vertices.hpp>
#include <overlap/operators/overlap/solve.hpp>

namespace overlap {

/// That of a search by default, so that the modes of a store serve as they are.
constexpr double tolerance_of_averaged_modes = 1e-8;

/// Those members that SolverSettings has too mean the same here.
struct PropagatorSettings {
  std::vector<double> masses{0.1};  ///< each from 0 to `normalisation`
  double tolerance = 1e-8;
  PropagatorSolver solver = PropagatorSolver::fast;
  bool keep_solutions = false;  ///< in the result
  SourceSettings source{};
  bool mesons = false, nucleon = false;
  /// It goes on past `tolerance` until each slice of the pion has this relative error, as far as
  /// rounding allows. 0 does not.
  double slice_tolerance = 1e-4;
  int deflate = 0;
  bool chooses_deflation = false;
  double memory = HUGE_VAL;
  InnerSolverFactory inner{};
  double normalisation = 1;
  /// The correlators are means over so many source_sites().
  int sources = 1;
  TwoPointSettings two_point{};
  bool vertices = false;  ///< of a momentum source
  /// The modes, as find_overlap_spectrum() counts them, whose part of the pion and of every meson
  /// is averaged over all positions of the source. A pair or multiplet that this splits is left
  /// out.
  int low_mode_average = 0;

  SolverSettings of_solver() const {
    return {tolerance, solver, deflate, chooses_deflation, memory, {}, inner, normalisation};
  }
  /// Whether any correlator needs several columns at once.
  bool needs_columns() const { return mesons || nucleon || vertices || !two_point.gammas.empty(); }
  bool mixes_masses() const { return two_point.mixes_masses && !two_point.gammas.empty(); }
  bool has_gaussian_sink() const {
    const std::vector<Sink>& sinks = two_point.sinks;
    return (nucleon || !two_point.gammas.empty()) &&
           std::count(sinks.begin(), sinks.end(), Sink::gaussian) > 0;
  }
  /// At each position, for spinors of so many entries.
  int columns_of_source(int entries) const {
    return source.type == SourceType::file && source.vectors.columns() > 0
               ? source.vectors.columns()
               : entries;
  }
};

/// [mass][t], with t counted from the source's slice.
using Correlator = std::vector<std::vector<double>>;

/// S = D(m)^-1 on each vector of a source, and what docs/propagators.md makes of that.
struct Propagator {
  Correlator pion;
  Field solutions;      ///< [mass][position][spin][colour], if kept
  double residual = 0;  ///< these three are those of `report`
  int iterations = 0;
  int fallbacks = 0;
  /// Bounds on the absolute error, against the exact D: of the pion, and of each of the mesons.
  Correlator pion_error{}, meson_error{};
  std::vector<double> condensate{};  ///< for each mass
  /// In the order of Meson. These and their errors are empty unless they were asked for.
  std::array<Correlator, meson_count> mesons{};
  /// Its error is a bound too, which holds where its terms cancel.
  Correlator nucleon{}, nucleon_error{};
  PropagatorReport report{};
  std::vector<double> condensate_error{};  ///< a bound, for each mass
  std::vector<Coordinates> source_sites{};
  /// In the order [masses][sink][gammas][momentum], and [mass][sink][momentum].
  std::vector<TwoPoint> two_point{}, nucleon_two_point{};
  std::vector<Vertices> vertices{};  ///< for each mass
  int modes_averaged = 0;
  /// The time of the contractions, and of low-mode averaging with its search.
  double contraction_seconds = 0, low_mode_seconds = 0;
};

/// What one solution adds to the pion and the condensate.
struct SolvedSource {
  std::vector<double> slices;  ///< of |S|^2, from the lattice's first slice
  double source_norm2 = 0, condensate = 0;
  double residual = 0, error = 0;  ///< as in Solutions
  int iterations = 0;
  bool fell_back = false;
};

/// What lets a propagator go on from an earlier one, or pass its solutions on as they come. Each
/// part may be empty. `mass` counts settings.masses, and `source` counts [position][spin][colour].
struct PropagatorHistory {
  /// Hears of each new solution. The vector lasts for that call.
  std::function<void(int mass, int source, const SolvedSource&, const Field&)> keep;
  /// What `keep` has heard in an earlier run, which is then not solved again.
  std::function<std::optional<SolvedSource>(int mass, int source)> known;
  /// The vector of a known solution. It is needed for keep_solutions and needs_columns().
  std::function<void(int mass, int source, const Field& to)> fetch;
  OverlapHistory modes;
};

/// Solves as solve() does, whose exceptions it shares, and contracts each solution as soon as it
/// can. It also throws those of QuarkSource, and InputError for correlators that this lattice does
/// not have or an `exact` on other spinors. If `d` has too few poles, the residual is that of
/// `exact`, or else that of `d` as it is.
Propagator compute_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                              const OverlapOperator* exact = nullptr,
                              const PropagatorHistory& history = {});

/// What settings.memory must hold at least, in spinors of so many entries. The solutions that are
/// kept come on top, and so do the vectors of a file source. Allocates and throws nothing.
double least_propagator_vectors(const PropagatorSettings& settings, int entries, int spins = 4);

}  // namespace overlap

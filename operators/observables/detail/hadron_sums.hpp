#pragma once

#include <map>

#include <overlap/operators/observables/detail/quark_at_sink.hpp>
#include <overlap/operators/observables/two_point.hpp>

// Running means of two-point functions over the positions of a source. They refer to the spinors.
namespace overlap::detail {

/// By the number of their mass.
using QuarksAtSink = std::map<int, QuarkAtSink>;

class MesonSums {
 public:
  MesonSums(const SpinorSpace& spinors, TwoPointSettings settings, int masses);

  /// What one colour of a source gives at this sink, for each pair among these quarks. They are
  /// already smeared if the sink is Gaussian.
  void add(Sink sink, const QuarksAtSink& quarks, const Coordinates& origin, double weight);

  /// In the order [masses][sink][gammas][momentum].
  std::vector<TwoPoint> correlators;

 private:
  void add_local(TwoPoint* block, const QuarkAtSink& first, const QuarkAtSink& second,
                 const Coordinates& origin, double weight) const;
  void add_wall(TwoPoint* block, const QuarkAtWall& first, const QuarkAtWall& second,
                double weight) const;

  const SpinorSpace& spinors_;
  TwoPointSettings settings_;
};

class NucleonSums {
 public:
  NucleonSums(const SpinorSpace& spinors, TwoPointSettings settings, int masses,
              Complex boundary_phase);

  /// For all twelve columns of one mass.
  void add(Sink sink, int mass, const QuarkAtSink& quark, const Coordinates& origin, double weight);

  /// In the order [mass][sink][momentum]; and for each mass at a point sink and at rest.
  std::vector<TwoPoint> correlators, plain;

 private:
  void add_local(const std::vector<TwoPoint*>& wanted, const QuarkAtSink& quark,
                 const Projection& projection, double weight) const;
  void add_wall(const std::vector<TwoPoint*>& wanted, const QuarkAtSink& quark,
                const Projection& projection, double weight) const;

  const SpinorSpace& spinors_;
  Complex boundary_phase_;
};

}  // namespace overlap::detail

#pragma once

#include <vector>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap::test {

using Vector = std::vector<Complex>;

inline const std::vector<Method> iterative_methods{Method::single_pass, Method::single_pass_lean,
                                                   Method::two_pass, Method::lanczos,
                                                   Method::chebyshev};

/// A few sweeps from a hot start; beta 0 leaves it hot.
GaugeField rough_field(const std::vector<int>& extents, int colours, double beta = 0,
                       std::uint64_t seed = 1);
Field random_spinor(const SpinorSpace& spinors, std::uint64_t seed = 1);
/// U_mu(x) -> g(x) U_mu(x) g(x + mu)^dagger, with g the first link of each site of `g`.
GaugeField transformed(const GaugeField& gauge, const GaugeField& g);
/// Constant field strength with this topological charge, and noise on each phase.
GaugeField u1_field_of_charge(int extent, int charge, double noise, unsigned seed);

/// Mostly with the usual size of c_sw, and sometimes with a large or negative one.
WilsonParameters with_clover_and_twists(WilsonParameters parameters, unsigned seed);
/// Of at most about 200 rows, in every dimension and group: a rough field and a free one. The seed
/// also picks the boundaries. Three more have a clover term and twists.
std::vector<WilsonOperator> small_operators(unsigned seed);

SignSettings settings_for(Method method, double tolerance = 1e-10,
                          Precision precision = Precision::full);

/// |a - b| / |b|.
double relative_distance(const Vector& a, const Vector& b);
double relative_distance(const Field& a, const Field& b);
double largest_difference(const Vector& a, const Vector& b);

/// H = diag(values), which shows that the solvers need no lattice.
class DiagonalOperator : public PlainOperator {
 public:
  explicit DiagonalOperator(std::vector<double> entries)
      : PlainOperator({entries.size(), 1}), values(std::move(entries)) {}
  std::vector<double> values;

 private:
  void multiply(const Field& out, const Field& in) const override;
};

}  // namespace overlap::test

#include "solves.hpp"

#include <overlap/core/algebra/vector_algebra.hpp>

#include "catch.hpp"
#include "dense_hadrons.hpp"

namespace overlap::test {

Field mixed_sources(const SpinorSpace& spinors) {
  Field b = spinors.make("sources", 7);
  spinors.fill_random(b.slice(0, 6), 3);
  for (int i = 0; i < 4; ++i)
    spinors.chiral_axpby(b[i], on_chirality(i % 2 == 0 ? 1 : -1), b[i], {0, 0});
  scale(b[5], 1e100);
  return b;
}

void check_solutions(const WilsonOperator& h, const Field& sources,
                     const std::vector<double>& masses, const Solutions& found, double tolerance) {
  const SpinorSpace spinors = h.spinors();
  const Matrix massless = dense_overlap(h, 0);
  for (int m = 0; m < static_cast<int>(masses.size()); ++m) {
    Matrix d = massless;
    for (int k = 0; k < d.rows() * d.rows(); ++k) (&d(0, 0))[k] *= 1 - masses[m];
    for (int i = 0; i < d.rows(); ++i) d(i, i) += masses[m];
    const Matrix inverted = inverse(d);
    for (int i = 0; i < sources.columns(); ++i) {
      const int place = m * sources.columns() + i;
      CAPTURE(masses[m], i);
      CHECK(found.residuals[place] <= std::min(tolerance, found.report.residual));
      const double length = norm(found.vectors[place]);
      if (norm(sources[i]) == 0) {
        CHECK(length == 0);
        continue;
      }
      const Vector b = spinors.to_array(sources[i]);
      const Vector s = spinors.to_array(found.vectors[place]);
      CHECK(relative_distance(times(d, s), b) <= found.residuals[place] + 1e-300);
      CHECK(relative_distance(times(inverted, b), s) * length <= found.errors[place] + 1e-300);
    }
  }
}

OverlapOperator overlap_with(const WilsonOperator& h, Method method, Precision precision,
                             int deflate) {
  SignSettings settings = settings_for(method, 1e-10, precision);
  settings.deflate = deflate;
  return {SignFunction(h, settings), h.spinors()};
}

Field point_sources(const WilsonOperator& h, int count) {
  const SpinorSpace spinors = h.spinors();
  Field b = spinors.make("sources", count);
  for (int i = 0; i < count; ++i) {
    spinors.fill_point(b[i], site_at(i / spinors.entries(), spinors.lattice().global()),
                       i % spinors.lattice().spins(),
                       i % spinors.entries() / spinors.lattice().spins());
  }
  return b;
}

}  // namespace overlap::test

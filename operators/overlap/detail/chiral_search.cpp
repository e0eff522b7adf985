#include <cmath>
#include <utility>

#include <overlap/operators/overlap/detail/chiral_search.hpp>

namespace overlap::detail {

double Resolution::goal(double value, bool serves_partner) const {
  // A looser residual would save few steps, and blur the gaps on which the index rests.
  constexpr double loosest = 2.5e-7;
  const double length = serves_partner ? 2 * std::sqrt(std::max(value * (1 - value), 0.0)) : 1;
  // The rest is left to the sign function. The partner of a tiny mode is corrected on its own.
  const double wanted = tolerance * std::max(0.6 * length, 1.0 / 40);
  return safety * std::max(std::min(loosest, wanted), accuracy / 2);
}

double Resolution::least_gap(double value) const {
  // The check needs products that are eight times finer. And a relative gap of a thousandth takes
  // longer to resolve than the mode beyond it takes to converge.
  return std::max(40 * std::max(goal(value), accuracy), 1e-3 * value * (1 - value));
}

ChiralModes search_chirality(const ChiralOperator& a, SloppyTools& tools,
                             const Resolution& resolution, const ChiralRequest& request,
                             ChiralModes known) {
  DavidsonProblem problem;
  problem.name = "the overlap operator";
  tools.equip(problem, a);
  problem.bounded = [&](const Field& out, const Field& in, double tolerance) {
    a.apply(out, in, tolerance);
  };
  // A search that goes on must not repeat its random vectors.
  problem.randomize = [&, seed = std::uint64_t{1} * known.size()](const Field& x) mutable {
    a.randomize(x, seed += 1U << 16U);
  };
  problem.dimension = a.dimension() - request.locked.columns();
  problem.accuracy = resolution.accuracy;
  problem.count = request.count;
  problem.known_gap = request.known_gap;
  problem.goal = [&](double value) { return resolution.goal(value, !request.known_gap); };
  problem.least_gap = [&](double value) { return resolution.least_gap(value); };
  // A column and its image make one spinor. A basis that grows holds half of the old one as well.
  problem.columns = static_cast<int>(request.vectors - 0.5 * known.size());
  problem.most_columns = std::max<double>(problem.columns, request.most_vectors / 1.5);
  if (request.keep) {
    problem.keep = [&](const Field& vectors, const std::vector<double>& values) {
      request.keep(rough_list(values, false, [&](int i, const Field& to) {
        a.spinors().fill_from_half(to, vectors[i], a.chirality());
      }));
    };
  }

  DavidsonBasis basis(a.spinors().half_space(), request.locked);
  basis.adopt(known.vectors, known.images);
  known = {};
  const DavidsonResult found = run_davidson(problem, std::move(basis));
  ChiralModes modes = measure_modes(a, found.vectors, resolution.tolerance);
  modes.next_value = found.next_value;
  return modes;
}

}  // namespace overlap::detail

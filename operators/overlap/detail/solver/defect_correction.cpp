#include <algorithm>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/overlap/detail/solver/defect_correction.hpp>

namespace overlap::detail {

Convergence defect_correction(std::vector<Iterate>& columns, const InnerSolver& inner,
                              double& safety, bool has_fallback) {
  // Each cycle halves the residuals at least, and a double has 53 bits.
  constexpr int most_cycles = 60;
  Convergence result;
  for (int cycle = 0; cycle < most_cycles && !result.has_stalled; ++cycle) {
    std::vector<const Iterate*> open;
    std::vector<double> before;
    std::vector<Defect> defects;
    double largest = 0;
    for (Iterate& column : columns) {
      if (column.is_done()) continue;
      open.push_back(&column);
      largest = std::max(largest, column.norm_of_residual() / column.norm_of_source());
      before.push_back(column.norm_of_residual());
      defects.push_back(column.defect(inner.most_gain));
    }
    if (open.empty()) return result;
    report_residual(largest);

    const HermitianOperator& h = open[0]->kernel();
    const long start = h.applications();
    const int steps = inner.run(defects, safety);
    result.iterations += steps;
    // A dense sign function takes no sweeps, and then each product counts as one.
    result.sweeps += static_cast<double>(
        std::max(h.applications() - start, steps * static_cast<long>(open.size())));

    bool has_missed = false;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const double after = open[i]->norm_of_residual();
      const double asked = defects[i].tolerance;
      const double enough = has_fallback ? std::sqrt(before[i] * asked) : before[i] / 2;
      result.gain += std::log(before[i] / std::max(after, asked / 2));
      result.has_stalled = result.has_stalled || !(after <= std::max(enough, 1.5 * asked));
      has_missed = has_missed || after > 3 * asked;
    }
    if (has_missed && !result.has_stalled) safety = std::max(safety / 3, 0.01);
  }
  result.has_stalled = true;
  return result;
}

}  // namespace overlap::detail

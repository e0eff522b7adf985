#include <fmt/format.h>

#include <overlap/operators/overlap/detail/chiral_history.hpp>

namespace overlap::detail {

ChiralModes recall_modes(const ChiralOperator& a, ModeHistory& history, int count,
                         double tolerance) {
  const ModeList& known = history.known;
  const Field vectors = a.make("overlap::spectrum::vectors", std::min(count, known.size()));
  if (vectors.columns() == 0) return measure_modes(a, vectors, tolerance);
  for (int i = 0; i < vectors.columns(); ++i) {
    known.fetch(i, a.work());
    a.spinors().take_half(vectors[i], a.work(), a.chirality());
  }
  std::string fault = "its modes are not orthonormal";
  if (departure_from_orthonormal(vectors) < 1e-2) {
    ChiralModes modes = measure_modes(a, vectors, tolerance);
    if (known.is_proven() && !known.residuals.empty())
      modes.next_value = modes.size() < known.size()
                             ? known.values[modes.size()] - known.residuals.at(modes.size())
                             : known.next_value;
    // Close modes may have been mixed anew, so they are tested together.
    double claimed = known.residuals.empty() ? 1e-4 : 0;
    for (const double residual : known.residuals) claimed = std::hypot(claimed, residual);
    int i = 0;
    while (i < modes.size() && modes.residuals[i] <= 2 * (claimed + modes.errors[i])) ++i;
    if (i == modes.size()) return modes;
    fault = fmt::format("its mode {} has a residual of {:.1e}", i, modes.residuals[i]);
  }
  if (history.reject) history.reject(fault);
  history.known = {};
  return measure_modes(a, vectors.slice(0, 0), tolerance);
}

void keep_modes(const ChiralOperator& a, const ModeHistory& history, const ChiralModes& modes,
                int count, double goal) {
  if (!history.keep) return;
  ModeList list{{},
                true,
                [&](int i, const Field& to) {
                  a.spinors().fill_from_half(to, modes.vectors[i], a.chirality());
                },
                {},
                goal,
                modes.next_value};
  for (int i = 0; i < count; ++i) {
    list.values.push_back(modes.values[i]);
    list.residuals.push_back(modes.bound(i));
  }
  history.keep(list);
}

}  // namespace overlap::detail

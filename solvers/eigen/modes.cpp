#include <numeric>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap {

Modes first_modes(const Modes& modes, int count, double vectors) {
  Modes first{modes.vectors.slice(0, count), modes.values, modes.residuals};
  first.values.resize(count);
  first.residuals.resize(count);
  if (count == modes.vectors.columns() || count + modes.vectors.columns() > vectors) return first;
  first.vectors = Field("overlap::modes", modes.vectors.space(), count);
  copy(first.vectors, modes.vectors.slice(0, count));
  return first;
}

ModeList list_of_modes(const Modes& modes, double goal) {
  return {modes.values, true, [&modes](int i, const Field& to) { copy(to, modes.vectors[i]); },
          modes.residuals, goal};
}

ModeList rough_list(const std::vector<double>& values, bool is_complete,
                    std::function<void(int, const Field&)> fetch) {
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return values[a] < values[b]; });
  ModeList list{{}, is_complete, [order, fetch = std::move(fetch)](int i, const Field& to) {
                  fetch(order[i], to);
                }};
  for (const int i : order) list.values.push_back(values[i]);
  return list;
}

double departure_from_orthonormal(const Field& vectors) {
  Matrix gram = inner_products(vectors, vectors);
  for (int i = 0; i < gram.rows(); ++i) gram(i, i) -= 1;
  return frobenius_norm(gram);
}

void detail::refuse_cluster(const char* of_operator, int modes) {
  throw ArgumentError(
      "SignSettings::memory",
      fmt::format("the wanted modes of {} end in a cluster, so the search must hold "
                  "{} or more, and those do not fit in the memory allowed",
                  of_operator, modes));
}

}  // namespace overlap

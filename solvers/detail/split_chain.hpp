#pragma once

#include <algorithm>
#include <functional>

#include <overlap/solvers/detail/sweep_columns.hpp>

namespace overlap::detail {

/// Whether the columns can go through a chain one after the other: all its fields have as many, and
/// any two are the same or share nothing.
template <class Real>
bool has_independent_columns(const Chain<Real>& chain) {
  std::vector<const BasicField<Real>*> fields;
  for (const Sweep<Real>& sweep : chain) {
    for (const BasicField<Real>* field : {&sweep.out, &sweep.in, sweep.sum}) {
      const auto is_same = [&](const BasicField<Real>* other) {
        return other->data() == field->data();
      };
      if (field == nullptr) continue;
      if (field->columns() != chain[0].in.columns()) return false;
      if (std::none_of(fields.begin(), fields.end(), is_same)) fields.push_back(field);
    }
  }
  const auto start_of = [](const BasicField<Real>* field) {
    return reinterpret_cast<std::uintptr_t>(field->data());
  };
  std::sort(fields.begin(), fields.end(),
            [&](auto* a, auto* b) { return start_of(a) < start_of(b); });
  const auto reaches_into = [&](auto* a, auto* b) {
    return start_of(a) + a->bytes() > start_of(b);
  };
  return std::adjacent_find(fields.begin(), fields.end(), reaches_into) == fields.end();
}

/// Hands `run` the sweeps from `first` to `end` - 1 on one column.
template <class Real, class Run>
void run_on_column(const Chain<Real>& chain, int first, int end, int column, const Run& run) {
  std::vector<BasicField<Real>> fields;
  fields.reserve(std::size_t{3} * (end - first));  // the sweeps refer to them
  const auto of = [&](const BasicField<Real>& field) {
    return &fields.emplace_back(field[column]);
  };
  Chain<Real> part;
  for (int k = first; k < end; ++k) {
    const Sweep<Real>& s = chain[k];
    part.push_back({*of(s.out), s.a, *of(s.in), s.b, false, s.sum != nullptr ? of(*s.sum) : nullptr,
                    s.of_new, s.of_old});
  }
  run(part);
}

/// Cuts a chain into nearly equal parts of up to `at_once` sweeps. `together` gets each part column
/// by column, with its shapes checked. `alone` gets the sweeps that cannot go together.
template <class Real, class Alone, class Together>
void split_chain(const Chain<Real>& chain, VectorSpace space, int at_once, const Alone& alone,
                 const Together& together, const std::function<void(int)>& progress = {}) {
  const auto count = static_cast<int>(chain.size());
  if (at_once < 2 || !has_independent_columns(chain)) at_once = 1;
  for (int first = 0, end = 0; first < count; first = end) {
    const int parts = (count - first + at_once - 1) / at_once;
    end = first + (count - first + parts - 1) / parts;
    if (end - first == 1) {
      alone(chain[first]);
    } else {
      for (int k = first; k < end; ++k) check_sweep(chain[k], space);
      for (int column = 0; column < chain[first].in.columns(); ++column)
        run_on_column(chain, first, end, column, together);
    }
    if (progress) progress(end);
  }
}

}  // namespace overlap::detail

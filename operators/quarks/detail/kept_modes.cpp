#include <algorithm>
#include <tuple>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/quarks/detail/kept_modes.hpp>
#include <overlap/operators/store/detail/records.hpp>

namespace overlap::detail {
namespace {

/// The names are those of store format 1.
std::string kind_of(int chirality) {
  return chirality == 0 ? "kernel" : chirality > 0 ? "positive" : "negative";
}

}  // namespace

KeptModes::Use KeptModes::run(const std::function<void()>& work) {
  if (!store_) {
    work();
    return {};
  }
  Store::Use of_store = store_->run(work);
  Use use{{}, of_store.warnings};
  for (const int chirality : {-1, 0, 1})
    use.modes_read[chirality] = of_store.modes[kind_of(chirality)];
  return use;
}

void KeptModes::adopt_range(SpectralSurvey& survey) {
  if (!survey.adopt(range_) && store_) store_->adopt_range(survey);
}

void KeptModes::keep_range(const SpectralSurvey& survey) {
  if (store_) store_->keep_range(survey.longest());
  if (in_memory_ && survey.longest().steps() > 0) range_ = survey.longest();
}

ModeHistory KeptModes::history(int chirality, int count, bool as_at_first) {
  ModeHistory best =
      store_ ? store_->mode_history(kind_of(chirality), count, as_at_first) : ModeHistory();
  const auto merit = [count](const ModeList& modes) {
    return std::tuple(std::min(modes.size(), count), modes.is_proven(), grade_of(modes));
  };
  for (const List& list : lists_[chirality]) {
    if (merit(list.modes) < merit(best.known)) continue;
    best.known = list.modes;
    best.reject = [this, chirality](const std::string& /*reason*/) { lists_.erase(chirality); };
  }
  return best;
}

OverlapHistory KeptModes::overlap_history(const SpinorSpace& spinors, bool as_at_first,
                                          double bytes) {
  const double limit = bytes_beside({}) + bytes;
  const auto copy_of = [this, spinors, limit](int chirality, const ModeList& found) {
    const double more = found.size() * vector_bytes(spinors.half_space());
    if (!in_memory_ || !found.is_complete || has_as_good_as(chirality, found)) return;
    // All ranks must keep the same modes.
    if (ranks::max(bytes_beside({}) + more > limit ? 1 : 0) > 0) return;
    const Field halves("overlap::kept_modes", spinors.half_space(), found.size());
    const Field whole = spinors.make("overlap::kept_modes");
    for (int i = 0; i < found.size(); ++i) {
      found.fetch(i, whole);
      spinors.take_half(halves[i], whole, chirality);
    }
    keep_chiral_modes(spinors, chirality, {halves, found.values, found.residuals}, found);
  };
  return {[this, as_at_first, copy_of](int chirality, int count) {
    ModeHistory best = history(chirality, count, as_at_first);
    best.keep = [copy_of, chirality, in_store = best.keep](const ModeList& found) {
      if (in_store) in_store(found);
      copy_of(chirality, found);
    };
    return best;
  }};
}

void KeptModes::keep_kernel_modes(const Modes& modes, bool is_complete) {
  std::vector<List>& lists = lists_[0];
  if (!in_memory_ || modes.size() < (lists.empty() ? 1 : lists[0].modes.size())) return;
  const Field vectors = modes.vectors;
  lists = {{{modes.values, is_complete, [vectors](int i, const Field& to) { copy(to, vectors[i]); },
             modes.residuals, modes.worst_residual(modes.size())},
            vectors}};
}

void KeptModes::keep_chiral_modes(const SpinorSpace& spinors, int chirality, const Modes& halves,
                                  ModeList modes) {
  modes.values = halves.values;
  modes.residuals = halves.residuals;
  modes.fetch = [spinors, chirality, vectors = halves.vectors](int i, const Field& to) {
    spinors.fill_from_half(to, vectors[i], chirality);
  };
  if (!in_memory_ || has_as_good_as(chirality, modes)) return;
  std::vector<List>& lists = lists_[chirality];
  // A list that no search has checked gives way to any that is as long.
  const auto is_outdone = [&](const List& list) {
    return serves_as_well(modes, list.modes) ||
           (!list.modes.is_complete && modes.size() >= list.modes.size());
  };
  lists.erase(std::remove_if(lists.begin(), lists.end(), is_outdone), lists.end());
  lists.push_back({modes, halves.vectors});
}

bool KeptModes::has_as_good_as(int chirality, const ModeList& modes) {
  const std::vector<List>& lists = lists_[chirality];
  return std::any_of(lists.begin(), lists.end(),
                     [&](const List& list) { return serves_as_well(list.modes, modes); });
}

double KeptModes::bytes_beside(const Field& shared) const {
  std::size_t bytes = 0;
  for (const auto& [chirality, lists] : lists_) {
    for (const List& list : lists)
      bytes += list.vectors.data() == shared.data() ? 0 : list.vectors.bytes();
  }
  return static_cast<double>(bytes);
}

void KeptModes::drop_modes() {
  lists_.clear();
  space = {};
  coarse.clear();
  offered_ = 0;
}

void KeptModes::clear() {
  drop_modes();
  range_ = {};
}

}  // namespace overlap::detail

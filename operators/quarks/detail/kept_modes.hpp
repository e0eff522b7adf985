#pragma once

#include <map>
#include <memory>

#include <overlap/operators/overlap/inner/coarse_space.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>
#include <overlap/operators/store/detail/store.hpp>

namespace overlap::detail {

/// The range and the modes of one H that earlier searches have found, in memory and in the store.
/// Lists of modes are numbered by their chirality, and those of H by 0.
class KeptModes {
 public:
  /// `store` may be null. Without `in_memory`, only that keeps anything.
  KeptModes(std::unique_ptr<Store> store, bool in_memory)
      : store_(std::move(store)), in_memory_(in_memory) {}

  struct Use {
    std::map<int, int> modes_read;  ///< from the store, by chirality
    std::vector<std::string> warnings;
  };
  /// Runs work that takes the histories below, and runs it again if a file turns out damaged.
  Use run(const std::function<void()>& work);

  /// Before a survey's first step, and after its last.
  void adopt_range(SpectralSurvey& survey);
  void keep_range(const SpectralSurvey& survey);
  /// The best start for a search for so many modes. `as_at_first` is that of Store.
  ModeHistory history(int chirality, int count, bool as_at_first);
  /// For the overlap operator. It copies what a search finds while that takes at most so many
  /// bytes.
  OverlapHistory overlap_history(const SpinorSpace& spinors, bool as_at_first, double bytes);

  /// Shares these modes of H, unless it has more.
  void keep_kernel_modes(const Modes& modes, bool is_complete);
  /// Shares these halves. `modes` says what their search has shown.
  void keep_chiral_modes(const SpinorSpace& spinors, int chirality, const Modes& halves,
                         ModeList modes);
  /// From now on, solves should deflate so many modes at least.
  void offer_to_solves(int count) { offered_ = in_memory_ ? std::max(offered_, count) : 0; }
  int offered() const { return offered_; }

  /// Of its lists, but not of vectors that are these.
  double bytes_beside(const Field& shared) const;
  void drop_modes();
  /// Also drops the range. The store stays as it is.
  void clear();

  /// What a solver has deflated with.
  LowSpace space;
  CoarseSpace<float> coarse;

 private:
  struct List {
    ModeList modes;
    Field vectors;
  };

  bool has_as_good_as(int chirality, const ModeList& modes);

  std::unique_ptr<Store> store_;
  bool in_memory_;
  SpectralSample range_;
  std::map<int, std::vector<List>> lists_;
  int offered_ = 0;
};

}  // namespace overlap::detail

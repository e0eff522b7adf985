#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/eigen/block_davidson.hpp>

namespace overlap {
namespace {

/// The modes of one chirality. It grows only by fresh random vectors beside converged ones: a
/// search that went on from its old space could never see one more copy of a repeated eigenvalue.
class ChiralSector {
 public:
  ChiralSector(const OverlapOperator& d, int chirality, double tolerance)
      : d_(d),
        chirality_(chirality),
        dimension_(static_cast<double>(d.spinors().lattice().volume()) * d.spinors().entries() / 2),
        solver_{[&d, chirality](const Field& out, const Field& in, double) {
                  d.apply_normal_chiral(out, in, chirality);
                },
                [&d, chirality, seed = std::uint64_t{1000}](const Field& x) mutable {
                  d.spinors().fill_start_vector(x, ++seed);
                  d.spinors().chiral_axpby(x, on_chirality(chirality), x, {0, 0});
                },
                d.spinors().space(), dimension_, tolerance} {}

  const Modes& modes() const { return modes_; }
  int chirality() const { return chirality_; }
  int size() const { return static_cast<int>(modes_.values.size()); }
  bool is_complete() const { return size() >= dimension_; }
  double threshold() const { return std::max(solver_.tolerance, d_.error_bound()); }
  int zeros() const {
    return static_cast<int>(
        std::upper_bound(modes_.values.begin(), modes_.values.end(), threshold()) -
        modes_.values.begin());
  }

  void grow_to(int count) {
    count = static_cast<int>(std::min<double>(count, dimension_));
    if (count > size()) modes_ = solver_.lowest(count, modes_.vectors);
  }

  /// sign(H) carries a mode with 0 < lambda < 1 over to the other chirality.
  void start_from_partners(const ChiralSector& other) {
    const int count = other.size() - other.zeros();
    if (count == 0) return;
    const Field partners = d_.spinors().make("overlap::spectrum::partners", count);
    d_.apply(partners, other.modes_.vectors.slice(other.zeros(), count));
    for (int i = 0; i < count; ++i)
      d_.spinors().chiral_axpby(partners[i], on_chirality(chirality_), partners[i], {0, 0});
    modes_ = solver_.lowest(count, partners);
  }

  /// Adds modes from below until the next one is clearly not zero; that one is left out.
  void add_zero_modes() {
    while (!is_complete()) {
      const int known = zeros();
      // That one is needed only to a few digits, enough that a zero mode could not hide in it.
      modes_ = solver_.lowest(size() + 1, modes_.vectors, 1e-4);
      if (zeros() > known && modes_.residuals.back() <= solver_.tolerance) continue;
      modes_.values.pop_back();
      modes_.residuals.pop_back();
      modes_.vectors = modes_.vectors.slice(0, size());
      if (zeros() <= known) return;
    }
  }

 private:
  const OverlapOperator& d_;
  int chirality_;
  double dimension_;
  BlockDavidson solver_;
  Modes modes_;
};

OverlapSpectrum merged(const ChiralSector& plus, const ChiralSector& minus, int count) {
  OverlapSpectrum result;
  result.zero_modes = plus.zeros() + minus.zeros();
  result.index = plus.zeros() - minus.zeros();
  result.zero_threshold = plus.threshold();
  for (const ChiralSector* sector : {&plus, &minus}) {
    for (const double value : sector->modes().values) {
      // A value within ten times the accuracy may as well be zero.
      // Zeros of both chiralities may as well be a very small pair.
      if (value > result.zero_threshold ? value <= 10 * result.zero_threshold
                                        : plus.zeros() > 0 && minus.zeros() > 0)
        result.doubtful.push_back(value);
    }
  }
  result.modes.vectors = Field("overlap::spectrum::vectors", plus.modes().vectors.space(), count);
  for (int p = 0, m = 0; p + m < count;) {
    const bool from_plus =
        m == minus.size() || (p < plus.size() && plus.modes().values[p] <= minus.modes().values[m]);
    const ChiralSector& sector = from_plus ? plus : minus;
    int& next = from_plus ? p : m;
    copy(result.modes.vectors[p + m], sector.modes().vectors[next]);
    result.modes.values.push_back(std::max(sector.modes().values[next], 0.0));
    result.modes.residuals.push_back(sector.modes().residuals[next]);
    result.chiralities.push_back(sector.chirality());
    ++next;
  }
  return result;
}

}  // namespace

int overlap_spectrum_vectors(int count) {
  // Each chirality keeps half of the modes, while the second is searched for one more.
  const int half = (count + 1) / 2;
  return 2 * half + BlockDavidson::work_vectors(half + 1);
}

OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance) {
  const double rows = static_cast<double>(d.spinors().lattice().volume()) * d.spinors().entries();
  if (count < 1 || count > rows)
    throw InputError(fmt::format("cannot find {} modes of an operator with {} rows", count, rows));

  ChiralSector plus(d, 1, tolerance);
  const auto needed = [&] { return plus.zeros() + std::max(1, (count - plus.zeros() + 1) / 2); };
  while (plus.size() < needed() && !plus.is_complete()) plus.grow_to(needed());
  ChiralSector minus(d, -1, tolerance);
  minus.start_from_partners(plus);
  minus.add_zero_modes();
  // The search from the partners may have come down on zero modes in their place.
  minus.grow_to(std::max(count - plus.size(), minus.zeros() + plus.size() - plus.zeros()));
  return merged(plus, minus, count);
}

}  // namespace overlap

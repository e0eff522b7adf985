#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/format.h>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/block_lanczos.hpp>
#include <overlap/solvers/eigen/detail/chebyshev_filter.hpp>
#include <overlap/solvers/eigen/detail/completeness.hpp>
#include <overlap/solvers/eigen/detail/filtered_search.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>

namespace overlap::detail {
namespace {

/// Lanczos needs so many, and the check three.
constexpr int least_free_columns = 6;
/// By then a gap must be a hundredth of |H|.
constexpr int most_fresh_starts = 3;
/// Beside the pool: the survey and the single-precision links, and either the refinement or the
/// filter with so many columns of a block.
constexpr int vectors_beside_the_pool = 8, columns_of_a_small_block = 4;

class FilteredSearch {
 public:
  FilteredSearch(const HermitianOperator& h, const LowModeRequest& request, SpectralSurvey& survey)
      : h_(h),
        request_(request),
        count_(request.count),
        survey_(survey),
        filter_(survey, count_, last_known_size()),
        limit_(request.vectors >= least_low_mode_work_vectors(count_) ? request.vectors
                                                                      : HUGE_VAL) {
    const double vectors = std::clamp<double>(request.vectors, least_low_mode_work_vectors(count_),
                                              low_mode_work_vectors(count_));
    const double columns =
        std::min(vectors - vectors_beside_the_pool, h.rows() + 2 * least_free_columns);
    pool_.vectors = {{"overlap::low_modes::vectors", h.space(), count_},
                     {"overlap::low_modes::pool", h.space(), static_cast<int>(columns) - count_}};
    const ModeList& known = request.history.known;
    for (int i = 0; i < std::min(known.size(), count_); ++i) {
      known.fetch(i, pool_.vectors[i]);
      // Without a residual on the filter, it can never serve as a guard.
      pool_.add(filter_.value_at(std::abs(known.values[i])), HUGE_VAL);
    }
  }

  Modes run() {
    int block = std::clamp(count_ / tuning::modes_per_block_column, 1, columns_of_a_small_block);
    for (int pass = 0;; ++pass, block = std::min(2 * block, tuning::largest_lanczos_block)) {
      const std::optional<double> lowest_new = find_more(block);
      const int cluster = std::min(cluster_end(pool_.values), pool_.size());
      const bool has_gap = cluster < pool_.size() || pool_.size() == h_.rows();
      if (!lowest_new) {
        grow_pool();
      } else if (has_gap && misses_nothing_up_to(cluster)) {
        const double threshold = cluster < pool_.size() ? threshold_above(cluster) : HUGE_VAL;
        const Modes modes = refined(cluster);
        if (is_final(modes) && pool_.values[cluster - 1] < threshold) return wanted_of(modes);
        start_again();
      } else if (*lowest_new > (has_gap ? pool_.values[cluster - 1] : filter_.ceiling())) {
        has_gap ? start_again() : raise_cut();
      } else if (pass > 0 && cluster > count_) {
        // A free field repeats an eigenvalue thousands of times, and more copies change nothing.
        const Modes modes = refined(cluster, true);
        if (is_final(modes) && misses_only_copies(modes)) return wanted_of(modes);
      }
      pool_.keep_first(cluster);
    }
  }

 private:
  double last_known_size() const {
    const ModeList& known = request_.history.known;
    return known.size() > 0 ? std::abs(known.values[std::min(known.size(), count_) - 1]) : 0;
  }

  /// By how much a product with the filter may be off: by the rounding of its largest values, and
  /// by the shift that rounding gives the last wanted mode.
  template <class Real>
  double rounding() const {
    const double largest = std::max(filter_.norm(), pool_.size() > 0 ? -pool_.values[0] : 0);
    const double last =
        pool_.size() >= count_ ? filter_.size_at(pool_.values[count_ - 1]) : filter_.lowest();
    return roundoff_in<Real>(h_) * (8 * largest * std::sqrt(filter_.degree()) +
                                    2 * filter_.slope_at(last) * filter_.damped().high);
  }
  bool uses_single() const { return h_.single_precision() != nullptr && failures_ == 0; }
  double noise() const { return uses_single() ? rounding<float>() : 100 * rounding<double>(); }
  int cluster_end(const std::vector<double>& values) const {
    const double least = tuning::least_gap_of_h * std::pow(100, failures_) * filter_.damped().high;
    return end_of_cluster(values, count_, [&, blur = 8 * noise()](double value) {
      return std::max(blur, least * filter_.slope_at(filter_.size_at(value)));
    });
  }

  /// In single precision if that is accurate enough. It holds up to two vectors.
  InexactOperator filter_product() const {
    const SinglePrecision* const single = uses_single() ? h_.single_precision() : nullptr;
    const Field work("overlap::low_modes::filter", h_.space());
    const SingleField singles = single != nullptr
                                    ? SingleField("overlap::low_modes::filter", single->space(), 2)
                                    : SingleField();
    return [this, work, singles](const Field& out, const Field& in, double tolerance) {
      report_progress("low modes of H", std::min(pool_.size(), count_), count_);
      if (singles.columns() == 0 || tolerance < noise()) return filter_.apply(h_, out, in, work);
      assign(h_, singles[0], in);
      filter_.apply(h_, singles[0], singles[0], singles[1]);
      set_zero(out);
      add(h_, out, singles[0]);
    };
  }

  void randomize(const Field& x) { h_.randomize(x, (seed_ += 1U << 16U) + pool_.size()); }

  /// One run of Lanczos. Returns the lowest value that it has added, and nothing if it has stalled.
  std::optional<double> find_more(int block) {
    const int before = pool_.size();
    if (before == h_.rows()) return HUGE_VAL;
    if (pool_.free_columns() < least_free_columns) grow_pool();
    const double high = filter_.damped().high;
    // For a loose goal, all products are in single precision, and the refinement does the rest.
    const bool is_loose = uses_single() && request_.goal.at(filter_.damped().low) >
                                               tuning::finest_single_search * high;
    const double finest = is_loose ? roundoff_in<float>(h_) : roundoff_in<double>(h_);
    LanczosProblem problem;
    problem.apply = [&, product = filter_product()](const Field& out, const Field& in,
                                                    double tolerance) {
      product(out, in, is_loose ? HUGE_VAL : tolerance);
    };
    problem.randomize = [&](const Field& x) { randomize(x); };
    problem.dimension = h_.rows();
    problem.product_flop = 200.0 * filter_.degree() * h_.rows() / ranks::count();
    problem.count = [&](const std::vector<double>& values) { return cluster_end(values); };
    problem.ceiling = filter_.ceiling();
    problem.goal = [&](double value) {
      const double wanted = request_.goal.at(filter_.size_at(value)) / high;
      // Lanczos gains digits for all modes at once, so it goes on until rounding takes over.
      return std::max(std::abs(value), 1.0) * std::clamp(wanted / 2, finest, 1e-7);
    };
    problem.guards = static_cast<int>(tuning::guards_of_a_search.at(count_));
    problem.on_locking = [&] { keep_locked(pool_.size()); };
    const double spare = limit_ - pool_.vectors.columns() - vectors_beside_the_pool;
    const double fitting = std::min(pool_.free_columns() / 5.0, columns_of_a_small_block + spare);
    const bool has_converged =
        run_block_lanczos(problem, pool_, static_cast<int>(std::clamp<double>(fitting, 1, block)));

    const double lowest = pool_.size() > before ? pool_.values[before] : HUGE_VAL;
    pool_.sort();
    keep_locked(std::min(cluster_end(pool_.values), pool_.size()));
    return has_converged ? std::optional(lowest) : std::nullopt;
  }

  void keep_locked(int count) const {
    if (!request_.history.keep || count == 0) return;
    std::vector<double> sizes(count);
    for (int i = 0; i < count; ++i) sizes[i] = filter_.size_at(pool_.values[i]);
    ModeList list =
        rough_list(sizes, false, [this](int i, const Field& to) { copy(to, pool_.vectors[i]); });
    list.values.resize(std::min(count, count_));
    request_.history.keep(list);
  }

  /// Whether the filter is above `threshold` beside the first so many vectors of the pool.
  bool is_above(double threshold, int deflated, double tolerance) {
    if (deflated == h_.rows()) return true;
    const SplitBlock<double> known = pool_.vectors.slice(0, deflated);
    const Field work("overlap::low_modes::check", h_.space(), 3);
    const auto shifted = [&, product = filter_product()](const Field& out, const Field& in) {
      product(out, in, tolerance);
      axpby(out, -threshold, in, 1);
      // Twice, since the product has magnified what rounding left of the lowest modes.
      if (frobenius_norm(project_out(out, known)) > norm(out)) project_out(out, known);
    };
    do randomize(work[0]);
    while (!orthonormalise_split(work[0], known));
    return PositivityTest{shifted, {}, h_.rows()}.is_positive(work[0], work[1], work[2]);
  }

  double threshold_above(int cluster) const {
    return (3 * pool_.values[cluster - 1] + pool_.values[cluster]) / 4;
  }

  /// Whether no more modes than these lie below that threshold.
  bool misses_nothing_up_to(int cluster) {
    if (cluster >= pool_.size()) return true;
    const double gap = pool_.values[cluster] - pool_.values[cluster - 1];
    const double threshold = threshold_above(cluster);
    // Deflated guards speed the check up. Each may hold a part of a missing mode, which raises that
    // mode's value by up to this much.
    int deflated = cluster;
    for (double rise = 0; deflated < pool_.size(); ++deflated) {
      rise +=
          std::pow(pool_.residuals[deflated] + noise(), 2) / (pool_.values[deflated] - threshold);
      if (!(rise <= gap / 4)) break;
    }
    return is_above(threshold + gap / 4 + gap / 8, deflated, gap / 8);
  }

  /// Whether every missing mode is as high as the last wanted one, within the goal.
  bool misses_only_copies(const Modes& modes) {
    const double last = std::abs(modes.values[count_ - 1]);
    const double equal = std::max(request_.goal.at(last), 1e-12 * filter_.damped().high);
    if (last <= equal) return true;
    const double threshold = filter_.value_at(last - equal / 2);
    int lower = 0;
    while (std::abs(modes.values[lower]) < last - equal / 4) ++lower;
    return filter_.value_at(last) - threshold > 2 * rounding<double>() &&
           is_above(threshold, lower, 0);
  }

  /// The first so many of the pool as modes of H. The wanted ones are its head.
  Modes refined(int cluster, bool cuts_a_multiplet = false) {
    Modes guards{pool_.vectors.tail.slice(cluster - count_, pool_.size() - cluster), {}, {}};
    for (int i = cluster; i < pool_.size(); ++i)
      guards.values.push_back(filter_.size_at(pool_.values[i]));
    const SplitBlock<double> vectors = pool_.vectors.slice(0, cluster);
    if (cuts_a_multiplet) separate_signs(h_, vectors);
    // Conjugate gradient halves the error in some steps of the filter's degree.
    Modes modes = refine_modes(
        h_, vectors, guards,
        {request_.goal, filter_.damped().high, 20 + 3 * filter_.degree(), uses_single()});
    for (int i = 0; i < cluster; ++i) {
      const double size = std::hypot(modes.values[i], modes.residuals[i]);
      pool_.values[i] =
          filter_.value_at(std::min(size, filter_.degree() > 1 ? filter_.damped().low : size));
      pool_.residuals[i] = HUGE_VAL;
    }
    return modes;
  }

  bool is_final(const Modes& modes) const {
    return reaches_goal(modes, request_.goal, filter_.damped().high);
  }
  Modes wanted_of(const Modes& modes) const { return first_modes(modes, count_, 0); }

  /// For a cluster that has filled it, or that its free columns cannot resolve.
  void grow_pool() {
    const Field& tail = pool_.vectors.tail;
    const double wanted =
        std::min(1.5 * pool_.vectors.columns(), h_.rows()) + 2 * least_free_columns;
    // The old tail and the new one are held at once.
    const auto columns =
        static_cast<int>(std::min(wanted, limit_ - vectors_beside_the_pool - tail.columns()));
    if (columns < pool_.vectors.columns() + least_free_columns) {
      if (columns < h_.rows()) refuse_cluster("H", std::max(pool_.size(), count_ + 1));
      return start_again();
    }
    const Field larger("overlap::low_modes::pool", h_.space(), columns - count_);
    const int held = std::max(0, pool_.size() - count_);
    copy(larger.slice(0, held), tail.slice(0, held));
    pool_.vectors.tail = larger;
  }

  /// The survey has put it too low.
  void raise_cut() {
    const ChebyshevFilter before = filter_;
    if (before.ceiling() == HUGE_VAL) return start_again();
    filter_ = ChebyshevFilter(survey_, 1.5 * std::max(count_, pool_.size()), before.damped().low);
    for (int i = 0; i < pool_.size(); ++i) {
      pool_.values[i] = filter_.value_at(before.size_at(pool_.values[i]));
      pool_.residuals[i] = HUGE_VAL;
    }
  }

  /// Rounding has mixed modes across a narrow gap. The next try is in double precision, and its
  /// cluster ends at a wider gap.
  void start_again() {
    pool_.keep_first(0);
    if (++failures_ <= most_fresh_starts) return;
    throw AccuracyError(
        fmt::format("rounding in H keeps its lowest {} modes from a residual of {:.1e}", count_,
                    request_.goal.at(filter_.damped().low)));
  }

  const HermitianOperator& h_;
  const LowModeRequest& request_;
  int count_;
  SpectralSurvey& survey_;
  ChebyshevFilter filter_;
  double limit_;
  /// Its values are those of the filter.
  ModePool pool_;
  int failures_ = 0;
  std::uint64_t seed_ = 0;
};

}  // namespace

Modes search_with_filter(const HermitianOperator& h, const LowModeRequest& request,
                         SpectralSurvey& survey) {
  return FilteredSearch(h, request, survey).run();
}

}  // namespace overlap::detail

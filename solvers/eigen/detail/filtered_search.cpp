#include <algorithm>
#include <cmath>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/eigen/detail/chebyshev_filter.hpp>
#include <overlap/solvers/eigen/detail/filtered_search.hpp>
#include <overlap/solvers/eigen/detail/lanczos_search.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>

namespace overlap::detail {
namespace {

template <class Real>
class FilteredSearch {
 public:
  FilteredSearch(const HermitianOperator& h, const LowModeRequest& request, SpectralSurvey& survey)
      : h_(h),
        request_(request),
        survey_(survey),
        filter_(survey, request.count, 0),
        spare_(static_cast<int>(
            std::clamp<double>(request.vectors - 1 - std::floor(1.5 * request.count),
                               least_spare_vectors, spare_vectors))) {}

  Modes run(const Field& storage) {
    lock_known_modes(storage);
    const ModeList& known = request_.history.known;
    if (!known.is_complete || known.size() < request_.count) search(known.size() >= request_.count);
    const Field vectors = take_wanted_modes();
    const auto keep = [&](const Modes& modes) { keep_refined(modes); };
    // Conjugate gradient halves the error in some steps of the filter's degree.
    const int patience = 20 + 3 * filter_.degree();
    return refine_modes(h_, vectors, guards_,
                        {request_.count, request_.goal, filter_.damped().high, patience, keep});
  }

  int distinct_among(const Modes& modes) const {
    const double last = std::abs(modes.values[request_.count - 1]);
    const double equal = std::max(request_.goal.at(last), 1e-12 * filter_.damped().high);
    for (int i = 0; i < request_.count; ++i) {
      const double size = std::abs(modes.values[i]);
      if (last - size > equal && filter_.value_at(last) - filter_.value_at(size) < 4 * resolution())
        return i;
    }
    return request_.count;
  }

 private:
  using Vectors = BasicField<Real>;
  static constexpr bool single = std::is_same_v<Real, float>;

  /// By how much a product with the filter may be off.
  template <class Precision>
  double rounding() const {
    return 8 * roundoff_in<Precision>(h_) * filter_.norm() * std::sqrt(filter_.degree());
  }
  double resolution() const { return (single ? 1 : 1000) * rounding<Real>(); }
  int most_guards() const { return std::min(spare_ - 10, 12 + request_.count / 4); }

  /// A block costs more sweeps, but reads the basis once for all of its vectors.
  int block() const { return std::clamp(request_.count / 64, 1, 4); }

  void lock_known_modes([[maybe_unused]] const Field& storage) {
    // The rest of the budget goes to the survey, and to the filter with a block of images or to the
    // refinement. In single precision it also holds the copy that outlasts the pool.
    const int count = request_.count;
    const int beyond = single ? count + 2 * (spare_ - 5) - most_guards()
                              : count / 2 + spare_ - std::max(7, 4 + block());
    const auto tail =
        static_cast<int>(std::min<double>(beyond, h_.rows() - count + least_search_room));
    const VectorSpace space = space_in<Real>(h_);
    Vectors head;
    if constexpr (!single) head = storage;
    if (head.columns() == 0) head = Vectors("overlap::low_modes::vectors", space, count);
    modes_.pool = {head.slice(0, count),
                   Vectors("overlap::low_modes::pool", space, tail - (head.columns() - count))};
    const ModeList& known = request_.history.known;
    const Field full("overlap::low_modes::known", h_.space());
    for (int i = 0; i < std::min(known.size(), request_.count + most_guards()); ++i) {
      known.fetch(i, full);
      assign(h_, modes_.pool[i], full);
      modes_.modes.push_back(
          {filter_.value_at(std::min(std::abs(known.values[i]), ceiling_size())), i});
    }
    modes_.guards = std::max(0, modes_.size() - request_.count);
  }

  double ceiling_size() const { return filter_.degree() > 1 ? filter_.damped().low : HUGE_VAL; }

  void search(bool expects_none) {
    const Vectors work("overlap::low_modes::filter", modes_.pool.space());
    const SingleField rough =
        single || h_.single_precision() == nullptr
            ? SingleField()
            : SingleField("overlap::low_modes::filter", h_.single_precision()->space(), 2);
    std::uint64_t seed = modes_.size();  // a search that goes on must not repeat its start vector
    Eigenproblem<Real> problem;
    problem.apply = [&](const Vectors& out, const Vectors& in, double tolerance) {
      apply_filter(out, in, work, tolerance, rough);
      report_progress("low modes of H", std::min(modes_.locked(), request_.count), request_.count);
    };
    problem.randomize = [&](const Vectors& x) { randomize(h_, x, seed += 1U << 16U); };
    problem.dimension = h_.rows();
    problem.count = [&](const std::vector<double>&) { return request_.count; };
    problem.goal = [&](double value) {
      const double wanted = request_.goal.at(filter_.size_at(value)) / filter_.damped().high;
      // Lanczos gains digits for all modes at once, so it goes on until rounding takes over.
      return std::max(std::abs(value), 1.0) * std::clamp(wanted / 2, roundoff_in<Real>(h_), 1e-5);
    };
    problem.block = block();
    problem.relaxes = rough.columns() > 0;
    problem.guards = most_guards();
    problem.on_locking = [&] { keep_locked(); };

    for (double modes = request_.count;; expects_none = false) {
      problem.product_flop = 200.0 * filter_.degree() * h_.rows() / ranks::count();
      problem.ceiling = filter_.ceiling();
      problem.resolution = resolution();
      search_lowest(problem, modes_, expects_none);
      if (modes_.locked() >= request_.count &&
          modes_.modes[request_.count - 1].value <= problem.ceiling)
        return;
      // The survey has put the cut too low.
      const ChebyshevFilter before = filter_;
      const double lowest = before.lowest();
      filter_ =
          ChebyshevFilter(survey_, modes *= 1.5, lowest + 1.2 * (before.damped().low - lowest));
      modes_.drop_guards();
      for (auto& mode : modes_.modes) mode.value = filter_.value_at(size_of(mode, before));
    }
  }

  /// In single precision, within `rough`, if that is accurate enough.
  void apply_filter(const Vectors& out, const Vectors& in, const Vectors& work, double tolerance,
                    const SingleField& rough) const {
    if constexpr (!single) {
      if (rough.columns() > 0 && tolerance > rounding<float>()) {
        assign(h_, rough[0], in);
        filter_.apply(h_, rough[0], rough[0], rough[1]);
        set_zero(out);
        return add(h_, out, rough[0]);
      }
    }
    filter_.apply(h_, out, in, work);
  }

  double size_of(const typename ModePool<Real>::Mode& mode, const ChebyshevFilter& filter) const {
    return mode.label >= 0 ? std::abs(request_.history.known.values[mode.label])
                           : filter.size_at(mode.value);
  }

  /// A known mode is fetched again, as it may be more accurate than a pool in single precision.
  void fetch(int i, const Field& to) const {
    if (single && modes_.modes[i].label >= 0)
      return request_.history.known.fetch(modes_.modes[i].label, to);
    set_zero(to);
    add(h_, to, modes_.pool[i]);
  }

  void keep_locked() const {
    if (!request_.history.keep || modes_.locked() == 0) return;
    std::vector<double> sizes(modes_.locked());
    for (int i = 0; i < modes_.locked(); ++i) sizes[i] = size_of(modes_.modes[i], filter_);
    request_.history.keep(
        rough_list(sizes, false, [this](int i, const Field& to) { fetch(i, to); }));
  }

  void keep_refined(const Modes& modes) const {
    if (!request_.history.keep) return;
    // A vector that still mixes both signs has a smaller value than its size.
    std::vector<double> sizes = modes.values;
    for (std::size_t i = 0; i < sizes.size(); ++i)
      sizes[i] = std::hypot(sizes[i], modes.residuals[i]);
    ModeList list =
        rough_list(sizes, true, [&modes](int i, const Field& to) { copy(to, modes.vectors[i]); });
    list.values.resize(request_.count);  // the others have not been searched for copies
    request_.history.keep(list);
  }

  /// Leaves the guards for the refinement.
  Field take_wanted_modes() {
    int count = request_.count;
    // Single precision cannot tell guards that are this close from the wanted modes.
    const auto square_of = [&](int i) { return std::pow(size_of(modes_.modes[i], filter_), 2); };
    const double close = 1e-3 * std::pow(filter_.damped().low - filter_.lowest(), 2);
    while (single && count < std::min(modes_.size(), request_.count + spare_ / 8) &&
           square_of(count) < square_of(request_.count - 1) + close)
      ++count;
    for (int i = count; i < modes_.size(); ++i)
      guards_.sizes.push_back(size_of(modes_.modes[i], filter_));

    if constexpr (single) {
      const Vectors kept("overlap::low_modes::guards", modes_.pool.space(), modes_.size());
      for (int i = 0; i < modes_.size(); ++i) copy(kept[i], modes_.pool[i]);
      modes_.pool = {kept.slice(0, count), kept.slice(count, modes_.size() - count)};
    }
    guards_.wanted = modes_.pool.head;
    guards_.vectors = modes_.pool.tail.slice(0, modes_.size() - count);
    if constexpr (single) {
      Field vectors("overlap::low_modes::vectors", h_.space(), count);
      for (int i = 0; i < count; ++i) fetch(i, vectors[i]);
      return vectors;
    } else {
      return modes_.pool.head;
    }
  }

  const HermitianOperator& h_;
  const LowModeRequest& request_;
  SpectralSurvey& survey_;
  ChebyshevFilter filter_;
  int spare_;
  ModePool<Real> modes_;
  Guards<Real> guards_;
};

}  // namespace

template <class Real>
SearchResult search_with_filter(const HermitianOperator& h, const LowModeRequest& request,
                                SpectralSurvey& survey, const Field& storage) {
  FilteredSearch<Real> search(h, request, survey);
  const Modes modes = search.run(storage);
  return {modes, search.distinct_among(modes)};
}

template SearchResult search_with_filter<double>(const HermitianOperator&, const LowModeRequest&,
                                                 SpectralSurvey&, const Field&);
template SearchResult search_with_filter<float>(const HermitianOperator&, const LowModeRequest&,
                                                SpectralSurvey&, const Field&);

}  // namespace overlap::detail

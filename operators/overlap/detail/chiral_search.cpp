#include <cmath>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/overlap/detail/chiral_search.hpp>
#include <overlap/solvers/eigen/detail/lanczos_search.hpp>

namespace overlap::detail {
namespace {

/// A first run to this residual, on a sign function no better, gives the second one its start. That
/// saves a tenth of the sweeps for a few modes. For more, the second run takes too long to tell
/// them apart again.
constexpr double rough_accuracy = 1e-3;
constexpr int most_modes_for_a_rough_run = 8;

class ChiralSearch {
 public:
  ChiralSearch(const ChiralOperator& a, const ChiralRequest& request, const Field& others)
      : a_(a), request_(request), others_(others.columns()) {
    modes_.pool = SplitBlock<double>{others, {}};
    // A value below all eigenvalues keeps them first, and apart from what is looked for.
    modes_.modes.assign(others_, {-1});
  }

  Field run(ChiralModes known, bool expects_none) {
    known.partners = {};
    const double room = std::min<double>(std::max(request_.room, known.size() + least_search_room),
                                         a_.dimension() - others_ + least_search_room);
    (others_ > 0 ? modes_.pool.tail : modes_.pool.head) =
        a_.make("overlap::spectrum::pool", static_cast<int>(room));
    bool are_accurate = true;
    for (int i = 0; i < known.size(); ++i) {
      copy(modes_.pool[others_ + i], known.vectors[i]);
      modes_.modes.push_back({known.values[i]});
      // Correcting them one by one would cost more than a new search.
      are_accurate = are_accurate && known.residuals[i] <= 10 * request_.tolerance;
    }
    known = {};
    if (modes_.size() == others_ && !expects_none &&
        request_.count({}) <= most_modes_for_a_rough_run) {
      search_lowest(rough_problem(), modes_, false);
      are_accurate = false;
    }
    if (!are_accurate) start_from_modes();
    search_lowest(problem(), modes_, are_accurate && expects_none);

    Field found = a_.make("overlap::spectrum::vectors", modes_.locked() - others_);
    for (int i = 0; i < found.columns(); ++i) copy(found[i], modes_.pool[others_ + i]);
    return found;
  }

 private:
  Eigenproblem<double> problem() {
    Eigenproblem<double> problem;
    problem.apply = [this](const Field& out, const Field& in, double tolerance) {
      a_.apply(out, in, tolerance);
    };
    problem.randomize = [this](const Field& x) {
      if (start_.columns() == 0) return a_.randomize(x, (seed_ += 1U << 16U) + modes_.size());
      copy(x, std::exchange(start_, {}));
    };
    problem.dimension = a_.dimension();
    // A rough sign function takes a hundred sweeps.
    problem.product_flop = 2e4 * a_.dimension() / ranks::count();
    problem.count = [this](const std::vector<double>& values) {
      return others_ + request_.count({values.begin() + others_, values.end()});
    };
    problem.ceiling = request_.ceiling;
    problem.floor = 0;
    problem.goal = [this](double value) { return goal_at(value); };
    problem.resolution = std::max(accuracy() / 8, sign_tolerance());
    problem.relaxes = true;
    problem.guards = 12 + request_.room / 16;
    problem.on_locking = [this] { keep_locked(); };
    return problem;
  }

  Eigenproblem<double> rough_problem() {
    Eigenproblem<double> rough = problem();
    rough.apply = [this](const Field& out, const Field& in, double) {
      a_.apply(out, in, rough_accuracy);
    };
    rough.goal = [](double) { return rough_accuracy; };
    rough.finds_all_copies = false;
    rough.relaxes = false;
    rough.guards = 0;
    rough.on_locking = [] {};
    return rough;
  }

  /// Gives up the locked modes, and lets the next run start from their sum.
  void start_from_modes() {
    start_ = a_.make("overlap::spectrum::start");
    for (int i = others_; i < modes_.locked(); ++i) axpby(start_, 1, modes_.pool[i], 1);
    modes_.modes.resize(others_);
    modes_.guards = 0;
  }

  double sign_tolerance() const { return a_.overlap().sign().settings().tolerance; }
  /// A looser residual could hide a zero mode in a mixture, and would save few steps.
  double accuracy() const { return std::min(request_.tolerance, 1e-6); }

  double goal_at(double value) const {
    // A partner's residual is that of its mode, over 2 sqrt(lambda (1 - lambda)).
    const double squared = value * (1 - value);
    const bool has_partner =
        request_.serves_partners && squared > zero_threshold(a_.overlap(), request_.tolerance);
    const double wanted = 0.5 * request_.tolerance * (has_partner ? 2 * std::sqrt(squared) : 1);
    return std::min(accuracy() / 2, std::max(wanted, sign_tolerance() / 4));
  }

  void keep_locked() const {
    if (!request_.keep || modes_.locked() == others_) return;
    std::vector<double> values;
    for (int i = others_; i < modes_.locked(); ++i) values.push_back(modes_.modes[i].value);
    request_.keep(rough_list(values, false, [this](int i, const Field& to) {
      a_.spinors().fill_from_half(to, modes_.pool[others_ + i], a_.chirality());
    }));
  }

  const ChiralOperator& a_;
  const ChiralRequest& request_;
  int others_;
  ModePool<double> modes_;
  Field start_;
  std::uint64_t seed_ = 0;
};

}  // namespace

ChiralModes search_chirality(const ChiralOperator& a, const ChiralRequest& request,
                             const Field& others, ChiralModes known) {
  for (int round = 0;; ++round) {
    const bool expects_none = round > 0 || request.ceiling < HUGE_VAL;
    const Field found =
        ChiralSearch(a, request, others).run(std::exchange(known, {}), expects_none);
    known = measure_modes(a, found);
    // A copy that appears late in a run has had rough products only, and so may have misled it.
    const bool was_misled =
        worst_residual(known) > 2 * request.tolerance ||
        (request.ceiling == HUGE_VAL && known.size() < request.count(known.values));
    polish_modes(a, known, others, request.tolerance);
    if (!was_misled || others.columns() + known.size() >= a.dimension()) return known;
  }
}

}  // namespace overlap::detail

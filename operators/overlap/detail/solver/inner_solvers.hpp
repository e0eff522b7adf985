#pragma once

#include <map>
#include <tuple>
#include <variant>

#include <overlap/operators/overlap/detail/solver/defect_correction.hpp>
#include <overlap/operators/overlap/detail/solver/multi_shift.hpp>
#include <overlap/operators/overlap/detail/solver/solver_choice.hpp>
#include <overlap/operators/overlap/inner/coarse_space.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>

namespace overlap::detail {

/// Some sources of a job at one of its masses, and how they have fared.
struct Batch {
  int mass;
  std::vector<int> sources;
  Choice choice;
  std::vector<Iterate> columns{};
  /// The sweeps that GCR may lose against block CG, as its coarse space will serve later sources.
  double allowance = 0;
  int iterations = 0;
  double cost = 0;  ///< of the first inner solver, as in SolverCosts; 0 if it had nothing to do
};

/// Builds and runs the inner solver of a choice. It holds what all of them share on one field: the
/// sign functions, the low modes, the coarse space and the ellipse, within the memory of the
/// settings. It refers to D.
class InnerSolvers {
 public:
  /// The spinors that are kept free: two of work space, and one for the scratch of block products.
  static constexpr double reserved_vectors = 3;

  InnerSolvers(const OverlapOperator& d, const SolverSettings& settings);

  /// Defect correction, with ever more robust inner solvers while it stalls. Returns false if GCR
  /// has been given up: at its start, since block CG would be cheaper, or for want of tiny modes.
  bool converge(Batch& batch, double mass, const Situation& situation);
  /// By multi-shift CG, to this relative tolerance, for the source that `fill` makes.
  FirstGuesses first_guesses(const Choice& choice, const Situation& situation,
                             const std::vector<double>& masses,
                             const std::function<void(const Field&)>& fill, double tolerance);
  /// Turns a choice that has stalled into a more robust one, if there is any: GCR into block CG,
  /// that into double precision, and all else into plain CG.
  bool fall_back(Choice& choice, Situation situation);

  /// Deflates so many modes. A tiny mass gets at least all those that are tiny too, as far as they
  /// fit beside the `held` vectors. Returns their number, which is 0 if the search fails. Only at
  /// a mass of 0 does it throw then, and also if that meets a zero mode.
  int deflate(int wanted, double lightest, double held);
  /// At this tiny mass GCR may do without the tiny modes. If so, they wait for the next deflate().
  bool puts_off_tiny_modes(double lightest);
  bool lacks_tiny_modes() const { return lacks_tiny_modes_; }
  /// From one sloppy product. Single precision is given up if it does not fit beside `held`.
  SolverCosts first_costs(double held);
  /// For the Wilson preconditioner. Throws InputError if that is named and cannot serve.
  void measure_ellipse();

  /// Fills in what it knows of a situation.
  void describe(Situation& situation) const;
  /// What is left without the sloppy sign function.
  double vectors_for_a_search() const;

  AccurateSign& sign() { return sign_; }
  const LowSpace& low() const { return low_; }
  int coarse_vectors() const { return std::get<0>(coarse_).size() + std::get<1>(coarse_).size(); }
  const std::string& deflation_failure() const { return deflation_failure_; }
  double critical_kappa() const {
    return ellipse_ ? wilson_->parameters().kappa / ellipse_->edge : 0;
  }

 private:
  using Sloppy = std::variant<MassiveOverlap<float>, MassiveOverlap<double>>;

  /// `gives_up` is that of GCR. A choice of multi-shift CG gets the solver that finishes its
  /// guesses.
  InnerSolver make(const Choice& choice, const Situation& situation, double mass,
                   const std::function<bool(double)>& gives_up);
  template <class Real>
  InnerSolver make_gcr(const MassiveOverlap<Real>& d, const Choice& choice, Situation situation,
                       const std::function<bool(double)>& gives_up);
  /// The coarse space gives way if this choice needs its memory. The sign function gets the rest.
  void make_room(const Choice& choice, Situation situation);
  void drop_coarse_space();
  bool may_learn() const;
  int find_modes(int wanted, double lightest, double held);
  const Sloppy& sloppy_overlap();
  double sloppy_vector() const;
  double free_vectors() const;

  const OverlapOperator& d_;
  const SolverSettings& settings_;
  /// H, if the Wilson preconditioner may serve; else null.
  const WilsonOperator* wilson_;
  bool is_single_;
  AccurateSign sign_;
  std::optional<Sloppy> sloppy_;
  LowSpace low_;
  /// One at most has any vector.
  std::tuple<CoarseSpace<float>, CoarseSpace<double>> coarse_;
  bool lacks_tiny_modes_ = false;
  std::string deflation_failure_;
  std::map<PropagatorSolver, double> safeties_;
  std::optional<HoppingEllipse> ellipse_;
};

}  // namespace overlap::detail

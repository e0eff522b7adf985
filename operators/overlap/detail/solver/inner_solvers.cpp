#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/detail/solver/inner_solvers.hpp>
#include <overlap/operators/overlap/inner/conjugate_gradient.hpp>
#include <overlap/operators/overlap/inner/deflation.hpp>
#include <overlap/operators/overlap/inner/gcr.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/sign/sloppy_sign.hpp>

namespace overlap::detail {
namespace {

template <class Real>
double sweeps_of_a_product(const MassiveOverlap<Real>& d, double tolerance) {
  const BasicField<Real> x("overlap::solver::work", d.space());
  randomize(d.kernel(), x, 1);
  const long before = d.kernel().applications();
  d.sign()(x, x, tolerance);
  return static_cast<double>(std::max(d.kernel().applications() - before, 1L));
}

}  // namespace

InnerSolvers::InnerSolvers(const OverlapOperator& d, const SolverSettings& settings)
    : d_(d),
      settings_(settings),
      wilson_(dynamic_cast<const WilsonOperator*>(&d.sign().kernel())),
      sign_(d) {
  const bool is_dense = traits_of(d.sign().settings().method).dense != nullptr;
  is_single_ = wilson_ != nullptr && d.sign().settings().precision == Precision::mixed;
  if (is_dense && settings.solver != PropagatorSolver::wilson_gcr) wilson_ = nullptr;
  if (settings.history.coarse != nullptr) std::get<0>(coarse_) = *settings.history.coarse;
}

InnerSolver InnerSolvers::make(const Choice& choice, const Situation& situation, double mass,
                               const std::function<bool(double)>& gives_up) {
  if (choice.solver == PropagatorSolver::plain)
    return low_modes_first(low_, mass, plain_cg(sign_.at(mass)));
  if (choice.solver == PropagatorSolver::fast)
    return deflated(low_, mass, settings_.inner(d_, mass));
  const auto in_its_precision = [&](const auto& sloppy) {
    return choice.solver == PropagatorSolver::wilson_gcr
               ? make_gcr(sloppy.at(mass), choice, situation, gives_up)
               : block_cg(sloppy.at(mass), choice.safety);
  };
  return deflated(low_, mass, std::visit(in_its_precision, sloppy_overlap()));
}

template <class Real>
InnerSolver InnerSolvers::make_gcr(const MassiveOverlap<Real>& d, const Choice& choice,
                                   Situation situation,
                                   const std::function<bool(double)>& gives_up) {
  const GcrSettings settings{choice.directions, gives_up};
  const auto wilson =
      wilson_preconditioner<Real>(*wilson_, ellipse_.value(), choice.wilson_mass, choice.degree);
  if (!choice.learns) return gcr(d, projected(low_, *wilson_, wilson), settings);

  const CoarseSpace<Real>& coarse = std::get<CoarseSpace<Real>>(coarse_);
  if (!coarse.serves(d.mass())) coarse.clear();
  const Learner<Real> learner = [this, coarse, d, choice,
                                 situation](const BasicField<Real>& x) mutable {
    situation.free_vectors = free_vectors();
    const bool has_grown = coarse.size() < choice.most_coarse_vectors &&
                           coarse.extend(d, x, room_for_coarse_space(choice, situation));
    make_room(choice, situation);
    return has_grown;
  };
  return gcr(d, projected(low_, *wilson_, two_level(coarse, d.mass(), wilson)), settings, learner);
}

void InnerSolvers::make_room(const Choice& choice, Situation situation) {
  const auto spinors = [&] {
    return std::get<0>(coarse_).spinors() + std::get<1>(coarse_).spinors();
  };
  situation.free_vectors = free_vectors();
  const double room = room_for_coarse_space(choice, situation);
  if (spinors() > room) drop_coarse_space();
  sign_.allow(sign_.vectors() + (room - spinors()) * situation.sloppy_vector);
}

void InnerSolvers::drop_coarse_space() {
  std::get<0>(coarse_).clear();
  std::get<1>(coarse_).clear();
}

bool InnerSolvers::may_learn() const {
  return wilson_ != nullptr && !settings_.inner &&
         (settings_.chooses_deflation || settings_.deflate > 0);
}

bool InnerSolvers::puts_off_tiny_modes(double lightest) {
  return lacks_tiny_modes_ = settings_.chooses_deflation && may_learn() &&
                             lightest >= tuning::lightest_mass_of_coarse_space &&
                             lightest < tiny_singular_value;
}

bool InnerSolvers::converge(Batch& batch, double mass, const Situation& situation) {
  Choice& choice = batch.choice;
  const HermitianOperator& h = d_.sign().kernel();
  bool is_given_up = false;
  const auto gives_up = [&, start = h.applications()](double residual) {
    const auto sweeps = static_cast<double>(h.applications() - start);
    const double gain = std::log(batch.columns[0].norm_of_source() / residual);
    // It gets three factors of e to get going. After its first cycle, giving up would lose work.
    const bool is_early = gain < std::log(tuning::most_gain_of_gcr);
    if (sweeps <= choice.cost_of_block_cg * (is_early ? 1 : 4) * (gain + 3) + batch.allowance)
      return false;
    is_given_up = is_early;
    // It must not look better than block CG afterwards.
    batch.cost = std::max(sweeps / std::max(gain, 0.5), 1.2 * choice.cost_of_block_cg);
    return true;
  };
  for (;;) {
    make_room(choice, situation);
    double& safety = safeties_.try_emplace(choice.solver, 1).first->second;
    const int coarse_before = coarse_vectors();
    const Convergence done =
        defect_correction(batch.columns, make(choice, situation, mass, gives_up), safety,
                          choice.solver != PropagatorSolver::plain);
    batch.iterations += done.iterations;
    if (batch.cost == 0) batch.cost = done.sweeps / std::max(done.gain, 0.1);
    // While GCR waits for a mode, its directions nearly cancel, which magnifies the errors of its
    // products. That ends once the coarse space has the mode.
    if (done.has_stalled && !is_given_up && coarse_vectors() > coarse_before) continue;
    if (is_given_up || (done.has_stalled && lacks_tiny_modes_)) return false;
    if (!done.has_stalled || !fall_back(choice, situation)) return true;
  }
}

FirstGuesses InnerSolvers::first_guesses(const Choice& choice, const Situation& situation,
                                         const std::vector<double>& masses,
                                         const std::function<void(const Field&)>& fill,
                                         double tolerance) {
  make_room(choice, situation);
  Defect source{tolerance,
                [&](const Field& b) {
                  fill(b);
                  low_.project_out(b);
                },
                {}};
  {
    const Field b = d_.spinors().make("overlap::solver::work");
    fill(b);
    if (const double length = norm(b); length > 0) source.tolerance *= length;
  }
  FirstGuesses guesses = std::visit(
      [&](const auto& sloppy) {
        return multi_shift(sign_.at(0), sloppy, masses, source, choice.safety);
      },
      sloppy_overlap());
  for (std::size_t m = 0; m < masses.size(); ++m)
    guesses.solvers[m] = deflated(low_, masses[m], guesses.solvers[m]);
  return guesses;
}

bool InnerSolvers::fall_back(Choice& choice, Situation situation) {
  const PropagatorSolver stalled = choice.solver;
  if (stalled == PropagatorSolver::plain) return false;
  choice.solver = PropagatorSolver::block_cg;
  if (stalled == PropagatorSolver::wilson_gcr) return true;
  situation.sloppy_vector = 1;
  if (stalled != PropagatorSolver::fast && is_single_ && d_.sign().has_enough_poles() &&
      vectors_of(choice, situation) <= vectors_for_a_search()) {
    is_single_ = false;
    sloppy_.reset();
    drop_coarse_space();
  } else {
    choice.solver = PropagatorSolver::plain;
  }
  return true;
}

int InnerSolvers::deflate(int wanted, double lightest, double held) {
  lacks_tiny_modes_ = false;
  try {
    return find_modes(wanted, lightest, held);
  } catch (const AccuracyError& error) {
    // At mass 0, only the lowest mode bounds the error of a solution.
    if (lightest == 0) throw;
    deflation_failure_ = error.what();
  } catch (const ArgumentError& error) {
    if (lightest == 0) throw;
    deflation_failure_ = error.what();
  }
  return 0;
}

int InnerSolvers::find_modes(int wanted, double lightest, double held) {
  const auto fits = [&](int modes) {
    return modes <= d_.sign().kernel().rows() &&
           vectors_of_mode_search(modes) + held <= vectors_for_a_search() + 1e-6;
  };
  const bool is_tiny = lightest < tiny_singular_value && low_.size() == 0;
  int count = std::max(wanted, is_tiny && (lightest == 0 || fits(1)) ? 1 : 0);
  if (count == 0) return 0;

  sloppy_.reset();
  drop_coarse_space();
  const double accuracy = accuracy_of_modes(lightest);
  sign_.allow(vectors_for_a_search() + sign_.vectors() - vectors_of_mode_search(count) - held);
  sign_.tighten(accuracy / spectrum_over_sign_tolerance);
  const OverlapOperator& d = sign_.finest();
  const long calls = d.sign_calls();
  const double tolerance =
      std::clamp(spectrum_over_sign_tolerance * d.sign().settings().tolerance, accuracy, 0.5);
  LowSpace* const kept = settings_.history.space;
  if (kept != nullptr && !is_tiny && kept->serves(count, tolerance)) {
    low_ = *kept;
    return count;
  }
  if (kept != nullptr) *kept = {};
  OverlapSpectrum spectrum;
  for (;;) {
    spectrum = {};
    spectrum = find_overlap_spectrum(d, count, tolerance, settings_.history,
                                     vectors_for_a_search() - held);
    if (lightest == 0 && spectrum.resolved_zero_modes > 0) {
      throw AccuracyError(
          fmt::format("the massless overlap operator has no inverse on this field, which has {} "
                      "zero mode(s) and index {}; use a mass above 0",
                      spectrum.resolved_zero_modes, spectrum.index));
    }
    const bool ends_tiny = spectrum.modes.values.back() < tiny_singular_value * tiny_singular_value;
    const int more = std::max(spectrum.zero_modes + 2, 2 * count);
    if (!is_tiny || !ends_tiny || !fits(more)) break;
    count = more;
  }
  low_ = LowSpace(d, std::move(spectrum));
  if (kept != nullptr) *kept = low_;
  if (&d != &d_) d_.count_sign_calls(static_cast<int>(d.sign_calls() - calls));
  return count;
}

SolverCosts InnerSolvers::first_costs(double held) {
  const Lattice& lattice = d_.spinors().lattice();
  const auto volume = static_cast<double>(lattice.volume());
  if (settings_.solver == PropagatorSolver::plain || settings_.inner)
    return {1, lattice.dimensions(), volume};
  if (free_vectors() - held < least_vectors_of(settings_.solver)) is_single_ = false;
  if (!is_single_) drop_coarse_space();
  constexpr double tolerance = tuning::typical_sloppy_tolerance;
  const double sweeps = std::visit(
      [&](const auto& sloppy) { return sweeps_of_a_product(sloppy, tolerance); }, sloppy_overlap());
  return {sweeps / -std::log(tolerance), lattice.dimensions(), volume};
}

void InnerSolvers::measure_ellipse() {
  ellipse_ = is_single_ ? overlap::measure_ellipse<float>(*wilson_)
                        : overlap::measure_ellipse<double>(*wilson_);
  if (ellipse_) return;
  wilson_ = nullptr;
  if (settings_.solver == PropagatorSolver::wilson_gcr)
    throw InputError(
        "the solver wilson-gcr needs a kappa above the critical one of these links; take another "
        "solver");
}

void InnerSolvers::describe(Situation& situation) const {
  situation.may_share_masses = situation.may_share_masses && !lacks_tiny_modes_ &&
                               !low_.is_nearly_singular(situation.masses[0]);
  situation.may_precondition = wilson_ != nullptr;
  situation.ellipse = ellipse_;
  if (wilson_ != nullptr)
    situation.sweeps_per_degree = is_single_ ? sweeps_per_wilson_degree<float>(*wilson_)
                                             : sweeps_per_wilson_degree<double>(*wilson_);
  situation.may_learn = may_learn();
  situation.least_wilson_mass = ellipse_ ? least_wilson_mass(*wilson_, *ellipse_) : 0;
  situation.modes = low_.size();
  situation.free_vectors = free_vectors();
  situation.sloppy_vector = sloppy_vector();
  situation.sign_block = d_.sign().settings().block;
}

const InnerSolvers::Sloppy& InnerSolvers::sloppy_overlap() {
  if (!sloppy_) sloppy_ = is_single_ ? Sloppy(sloppy<float>(d_, 0)) : Sloppy(sloppy<double>(d_, 0));
  return *sloppy_;
}

double InnerSolvers::sloppy_vector() const {
  if (!is_single_) return 1;
  // The two precisions may be padded differently.
  return 0.5 * static_cast<double>(space_in<float>(d_.sign().kernel()).stored()) /
         static_cast<double>(d_.spinors().space().stored());
}

double InnerSolvers::vectors_for_a_search() const {
  return settings_.memory / vector_bytes(d_.spinors().space()) - reserved_vectors -
         sign_.vectors() - low_.vectors();
}

double InnerSolvers::free_vectors() const {
  return vectors_for_a_search() -
         (is_single_ ? 2 * sloppy_vector() * SloppySign<float>::vectors(d_.sign()) : 0);
}

}  // namespace overlap::detail

// Calls what version 1.1.0 added, by its include paths of then. Settings are filled in by position,
// as users may have done. This file stands for their programs, so a change that needs an edit here
// is a break.
#include <filesystem>
#include <map>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/fields/halo.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/fields/reunitarise.hpp>
#include <overlap/core/io/density_file.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/gauge/stout.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>
#include <overlap/operators/kernel/roofline.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/operators/observables/flow_history.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/solvers/eigen/block_davidson.hpp>
#include <overlap/solvers/eigen/spectral_range.hpp>
#include <overlap/solvers/hermiticity.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>
#include <overlap/solvers/sign/chebyshev.hpp>
#include <overlap/solvers/sign/rough_sign.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

#include "expect.hpp"

namespace {

using namespace overlap;
using released::near;
using released::throws;

double distance(const Field& a, const Field& b) {
  const Field difference("released", a.space(), a.columns());
  copy(difference, a);
  axpby(difference, -1, b, 1);
  return norm(difference) / norm(b);
}

GaugeField smooth(const std::vector<int>& extents, int colours) {
  const GaugeField gauge(Lattice(extents), colours);
  hot_start(gauge, 1);
  return smeared(gauge, {"stout", 6, 0.1, {}});
}

/// Another operator, with each virtual function that version 1.1.0 added.
class Wrapped : public HermitianOperator {
 public:
  explicit Wrapped(const HermitianOperator& h) : h_(h) {}
  VectorSpace space() const override { return h_.space(); }
  bool holds_single_precision() const override { return false; }
  void drop_single_precision() const override {}
  int columns_at_once() const override { return 2; }
  int best_block() const override { return 2; }

 private:
  double run(const Sweep<double>& sweep) const override { return h_.sweep(sweep); }
  const HermitianOperator& h_;
};

/// Keeps the latest list of a search, as a user's own store would.
class KeptList {
 public:
  explicit KeptList(const VectorSpace& space) : space_(space) {}
  int size() const { return list_.size(); }

  ModeHistory history() {
    return {list_, [this](const ModeList& list) { keep(list); },
            [](const std::string&) { EXPECT(false); }};
  }

 private:
  void keep(const ModeList& list) {
    const Field vectors("released", space_, list.size());
    for (int i = 0; i < list.size(); ++i) list.fetch(i, vectors[i]);
    list_ = {list.values, list.is_complete,
             [vectors](int i, const Field& to) { copy(to, vectors[i]); }, list.residuals,
             list.goal};
  }

  VectorSpace space_;
  ModeList list_;
};

void call_fields(const std::string& folder) {
  const GaugeField gauge = smooth({4, 4}, 2);
  const SpinorSpace spinors = gauge.spinors();
  EXPECT(gauge.shape().entries() == gauge.entries() && Halo(gauge).ghosts() == 0);
  EXPECT(fingerprint(gauge) == fingerprint(gauge.stored_as(GaugeField::Storage::full)));
  EXPECT(reunitarised(gauge).largest_change < 1e-13 && single_precision_rows(gauge) == 1);
  io::write_gauge(folder + "/u.npy", gauge);
  EXPECT(near(io::read_gauge(folder + "/u.npy", {true, {}, {}, false, true}).plaquette,
              plaquette(gauge)));

  const Field x = spinors.make("released", 2);
  const Field half("released", spinors.half_space());
  spinors.fill_point(x[0], {1, 2}, 1, 0);
  spinors.take_half(half, x[0], -1);
  spinors.fill_from_half(x[1], half, -1);
  EXPECT(fingerprint(spinors, x[0]) == fingerprint(spinors, x[1]) && column_norms(x)[1] == 1);
  rotate(x, columns_of(diagonalise(inner_products(x, x)).vectors, {1, 0}));
  EXPECT(near(norm2(x[0]), 2) && x.space().stored() >= x.space().size);

  const Density density(spinors);
  density.add(x, 0.5);
  EXPECT(near(density.inverse_participation_ratio(), 16) && near(density.slice_sums()[2], 1));
  io::write_densities(folder + "/densities.npy", spinors.layout(), {density});
  io::SpinorFile file(folder + "/x.npy", spinors, {2});
  for (const int i : {1, 0}) file.write(i, x[i]);
  file.commit();
  EXPECT(distance(io::read_spinors(folder + "/x.npy", spinors), x) == 0);
  EXPECT(io::spinor_shape({2}, gauge.lattice(), 2) == io::Shape{2, 4, 4, 2, 2});
  EXPECT(run_multiply_adds_in<float>(1e4) >= 1e4);
}

void call_smearing_and_flow() {
  const GaugeField gauge = smooth({4, 4}, 1);
  const SmearingSettings stout = completed({"stout", 2});
  EXPECT(stout.rho > 0 && smearing_memory(stout, gauge.shape()).peak > 0);
  EXPECT(smeared(gauge, stout).to_array() ==
         stout_smeared(gauge, 2, stout.rho.value_or(0)).to_array());
  EXPECT(throws<ArgumentError>([] { check_smearing({"hyp", 1}, 2); }) && smearings().size() >= 6);

  WilsonFlow flow(gauge);
  flow.advance(0.1);
  const FlowHistory history = measure_flow(gauge, 0.1, 0.1);
  const EnergyAndCharge measured = energy_and_charge(flow.field());
  EXPECT(history.times == flow_times(0.1, 0.1) && near(history.energy[1], measured.energy));
  EXPECT(has_charge(2, 1) && measured.charge == history.charge[1]);
  EXPECT(near(plaquette(flowed(gauge, 0.1, 0.1)), plaquette(flow.field())));
  EXPECT(flow_scale(history.times, history.energy) == history.t0);
  EXPECT(WilsonFlow::longest_stable_step(2) > 0.1 && WilsonFlow::entries_held(gauge.shape()) > 0);
}

void call_eigensolvers(const WilsonOperator& h) {
  const SpectralRange range = find_spectral_range(h);
  SpectralSurvey survey(h, false);
  EXPECT(settles_upper_end(survey.run_until(fixes_upper_end)));
  const SpectralSample sample = survey.run_with_lower_end_until(
      [](const SpectralSample& now) { return settles_range(now, 10); });
  EXPECT(near(sample.found().low, range.found.low, 1e-3) && sample.certain().high < h.norm_bound());
  EXPECT(resolves_lower_end(sample.found(), sample.roundoff) && sample.after(2).steps() == 2);
  EXPECT(estimated_size(sample.levels(4), 4) >= sample.found().low);
  SpectralSurvey again(h, false);
  EXPECT(again.adopt(survey.longest()) && again.longest().steps() == sample.steps());

  KeptList kept(h.space());
  const Modes modes = find_low_modes(h, {3, {1e-10, 0}, HUGE_VAL, kept.history()}, survey);
  EXPECT(near(std::abs(modes.values[0]), range.found.low, 1e-8) && kept.size() == 3);
  EXPECT(departure_from_orthonormal(modes.vectors) < 1e-10 && modes.residuals[2] <= 1e-10);
  const long before = h.applications();
  const Modes fewer = find_low_modes(h, {2, {1e-10}, HUGE_VAL, kept.history()}, survey);
  EXPECT(fewer.values == first_modes(modes, 2, HUGE_VAL).values && h.applications() == before + 2);
  EXPECT(list_of_modes(modes, 1e-10).is_complete && rough_list({2, 1}, false, {}).values[0] == 1);
  EXPECT(ResidualGoal{1e-3, 0.1}.at(-2) == 0.2 && BlockDavidson::work_vectors(2) > 2);
  EXPECT(least_low_mode_work_vectors(3) < low_mode_work_vectors(3));
  EXPECT(throws<InputError>([&] { require_room_for_low_modes(3, 100, h.rows()); }));
}

void call_linear_solvers(const WilsonOperator& h) {
  const Field between = h.spinors().make("released");
  const InexactOperator squared = [&](const Field& out, const Field& in, double) {
    for (int i = 0; i < in.columns(); ++i) {
      h.apply(between, in[i]);
      h.sweep(sweep_into(out).h_times(between, 0.1).returning_norm2());
    }
  };
  const Field b = h.spinors().make("released");
  const Field x = h.spinors().make("released", 3);
  h.spinors().fill_random(b, 1);
  const SolveReport shifted = solve_shifted(squared, {0, 1}, x.slice(0, 2), b, {1e-10, true, true});
  const SolveReport block = solve_block(squared, x[2], b, SolveSettings{1e-9});
  EXPECT(shifted.converged && block.converged && block.residual <= 1e-9 && shifted.iterations > 0);
  EXPECT(distance(x[2], x[0]) < 1e-7 && shifted_solver_vectors(2) < block_solver_vectors(2));
}

void call_sign_functions(const WilsonOperator& h) {
  const Field b = h.spinors().make("released", 2);
  const Field y = h.spinors().make("released", 2);
  const Field expected = h.spinors().make("released", 2);
  h.spinors().fill_random(b, 1);
  const SignFunction plain(h);
  const SignReport first = plain.apply(expected, b);
  EXPECT(&plain.kernel() == &h && plain.space() == h.space() && plain.has_enough_poles());

  SignSettings settings{Method::automatic,
                        Approximation::zolotarev,
                        0,
                        0,
                        1e-9,
                        Stop::error,
                        1000,
                        true,
                        0,
                        Precision::full,
                        1e9,
                        0,
                        2,
                        plain.spectrum().found,
                        false,
                        5};
  check_sign_settings(settings, h.rows());
  EXPECT(settings.has_range() && sign_vectors(settings, 64) < vectors_in_memory(settings, 64));
  const Wrapped wrapped(h);
  require_hermitian(wrapped, 1e-12);
  const SignFunction claimed(wrapped, settings);
  EXPECT(worst_of(first, claimed.apply(y, b)).error_bound <= 1e-9 && distance(y, expected) < 2e-9);
  EXPECT(claimed.spectrum().is_claimed && claimed.settings().block == 2);

  KeptList kept(h.space());
  int surveys = 0;
  settings.range = {};
  settings.deflate = 2;
  const SetUpHistory history{[&](SpectralSurvey&) { ++surveys; },
                             [&](const SpectralSurvey&) { ++surveys; },
                             [&](int) { return kept.history(); }};
  SignFunction(h, settings, analyse_kernel(h, settings, history)).apply(y, b);
  EXPECT(surveys == 2 && kept.size() == 3 && distance(y, expected) < 2e-9);
  EXPECT(analyse_kernel_vectors(2) > analyse_kernel_vectors(0));

  int iterations = 0;
  const GaugeField larger = smooth({12, 12}, 2);
  const WilsonOperator large(larger);
  const Field source = large.spinors().make("released", 3);
  large.spinors().fill_random(source[0], 1);
  const std::optional<SurveyingPass> pass =
      run_surveying_pass(large, source[0], {}, [&] { ++iterations; });
  EXPECT(suits_surveying_pass({}) && pass.has_value());
  if (!pass) return;
  const SignFunction surveyed(large, {}, pass->spectrum);
  const long before = large.applications();
  const SignReport finished = surveyed.finish(source[1], source[0], *pass);
  EXPECT(finished.iterations == pass->iterations && pass->iterations <= iterations);
  EXPECT(large.applications() - before <= 2L * pass->iterations);
  surveyed.apply(source[2], source[0]);
  EXPECT(finished.error_bound <= 1e-10 && distance(source[1], source[2]) < 2e-10);
}

void call_solver(const WilsonOperator& h) {
  SignSettings settings;
  settings.tolerance =
      1e-8 / std::max(propagator_over_sign_tolerance, spectrum_over_sign_tolerance);
  settings.workload = overlap_spectrum_workload(2, 1e-8) + solver_workload({}, {0.1});
  const OverlapOperator d(SignFunction(h, settings), h.spinors());

  std::map<int, KeptList> kept;
  const OverlapHistory history{[&](int chirality, int) {
    return kept.try_emplace(chirality, h.space()).first->second.history();
  }};
  const OverlapSpectrum spectrum = find_overlap_spectrum(d, 2, 1e-8, history);
  EXPECT(spectrum.densities.size() == 2 && spectrum.doubtful.empty() && kept.at(1).size() > 0);
  EXPECT(spectrum.zero_threshold >= 1e-8 && overlap_spectrum_vectors(2) > 2);

  const Field b = h.spinors().make("released", 2);
  const Field product = h.spinors().make("released", 2);
  h.spinors().fill_random(b, 1);
  EXPECT(d.apply_sign(product, b, 1e-4) <= 1e-4);
  const long calls = d.sign_calls();
  d.count_sign_calls(2);
  EXPECT(d.sign_calls() == calls + 2);
  for (const PropagatorSolver solver : {PropagatorSolver::fast, PropagatorSolver::plain}) {
    const SolverSettings wanted{1e-8, solver, 2, false, 1e9, history};
    const Solutions found = solve(d, b, {0.1, 0.3}, wanted);
    d.apply(product, found.vectors.slice(2, 2), 0.3);
    EXPECT(distance(product, b) <= 1e-8 && found.residuals[3] <= 1e-8 && found.errors[3] < 1e-5);
    const PropagatorReport& report = found.report;
    EXPECT(report.residual <= 1e-8 && report.iterations > 0 && report.fallbacks == 0);
    EXPECT(report.deflated == 2 && report.preconditioned + report.together <= 4);
    EXPECT(report.critical_kappa >= 0 && report.sign_tolerance <= 1e-10);
    EXPECT(least_solver_vectors(wanted, {0.1}) > least_solver_vectors({}, {0.1}));
  }
  static_assert(static_cast<int>(PropagatorSolver::plain) == 1);
}

void call_hadrons() {
  const WilsonOperator h(smooth({2, 2, 2, 2}, 3), {0.18, {false, false, false, true}, {0.5}, 1});
  EXPECT(h.parameters().boundary_phase(0) == Complex(0, 1) && h.clover_entries() > 0);
  const SpinorSpace spinors = h.spinors();
  SignSettings dense;
  dense.method = Method::dense;
  const OverlapOperator d(SignFunction(h, dense), spinors);
  const SourceSettings source{SourceType::gaussian, {0, 0, 0, 1}, 2, 0.25, 1};
  const PropagatorSettings settings{
      {0.5}, 1e-8, PropagatorSolver::fast, true, source, true, true, 1e-4, 0, false, 1e9};
  EXPECT(settings.of_solver().memory == 1e9 && least_propagator_vectors(settings, 12) > 12);

  std::map<int, SolvedSource> solved;
  PropagatorHistory history{
      [&](int, int number, const SolvedSource& one, const Field&) { solved[number] = one; },
      {},
      {},
      {}};
  const Propagator first = compute_propagator(d, settings, nullptr, history);
  EXPECT(solved.size() == 12 && solved[0].slices.size() == 2 && solved[0].residual <= 1e-8);
  EXPECT(first.pion_error[0][1] < 1e-4 * first.pion[0][1] && first.condensate[0] > 0);
  EXPECT(first.meson_error[0][0] > 0 && first.nucleon_error[0][0] > 0);
  history.known = [&](int, int number) { return std::optional(solved.at(number)); };
  history.fetch = [&](int, int number, const Field& to) { copy(to, first.solutions[number]); };
  const Propagator again = compute_propagator(d, settings, &d, history);
  EXPECT(near(again.nucleon[0][1], first.nucleon[0][1]) &&
         near(again.pion[0][1], first.pion[0][1]));
  EXPECT(near(again.mesons[meson_count - 1][0][1], first.mesons[meson_count - 1][0][1]));

  const Field b = spinors.make("released", 12);
  std::vector<Field> columns;
  for (int i = 0; i < 12; ++i) {
    QuarkSource(h, {SourceType::wall}).fill(b[i], i / 3, i % 3);
    columns.push_back(b[i]);
  }
  EXPECT(near(contract_meson(spinors, Meson::pseudoscalar, {b[0], b[3], b[6], b[9]})[0], 32));
  EXPECT(contract_nucleon(spinors, columns, 0, -1)[1] == 0);
  EXPECT(std::string(meson_names[2]) == "vector");
}

}  // namespace

/// Writes its files in the current folder.
int main(int argc, char** argv) try {
  const Runtime runtime(argc, argv);
  call_fields(std::filesystem::current_path());
  call_smearing_and_flow();
  const WilsonOperator h(smooth({4, 4}, 2));
  call_eigensolvers(h);
  call_linear_solvers(h);
  call_sign_functions(h);
  call_solver(h);
  call_hadrons();
  return released::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

#pragma once

// Every constant of the solvers that was fitted and not derived. Each section says to what. Only
// those of rounding enter an error bound. The others decide how long a result takes.
namespace overlap::tuning {

// Rounding. Set so that no error in tests/solvers/properties.cpp exceeds its bound. Errors are in
// units of roundoff, and K is lambda_max / lambda_min.

struct Linear {
  double constant, slope;
  constexpr double at(double x) const { return constant + slope * x; }
};
constexpr Linear sign_rounding_in_double{64, 2};   ///< at K
constexpr Linear sign_rounding_in_single{8, 0.5};  ///< at K
constexpr double rounding_of_summed_shifts = 0.4;  ///< times K sqrt(iterations)

// Gauge fixing over-relaxes by 2 / (1 + this / L), for the longest extent L. The Laplacian would
// want 3 to 4, but the longest waves of a non-Abelian field are softer. Fitted to the iterations on
// SU(3) fields of 4^4 to 16^4 sites at beta 6, SU(2) of 64^2 and 16^3, and U(1) of 64^2 and 12^4.

constexpr double stiffness_of_u1 = 2.5, stiffness_of_su_n = 0.7;

// The set-up of sign(H). Fitted to counts of sweeps on 4D SU(3) fields of 8^4 sites.

/// Lanczos steps that take as long as one polynomial, for each unit of K.
constexpr double survey_steps_per_condition = 16;
/// Conjugate gradient pays so much less for a range that is too wide.
constexpr double range_penalty_of_cg = 0.02;
/// Rows x steps that take about a second, up to which the range is not extrapolated but proved.
constexpr double cheap_survey_work = 1e8;
/// The error of an extreme Ritz value, over its change in the last seventh of the steps.
constexpr double ritz_error_per_change = 3;
/// Ritz values show the density of modes at lambda after so many lambda_max / lambda steps.
constexpr double steps_to_see_density = 6;
/// A search for n modes of H takes search_sweeps.at(n) K + search_algebra n^2 sweeps.
constexpr Linear search_sweeps{276, 23};
constexpr double search_algebra = 4;
/// For each mode in a sign function. It is read twice, but mostly by sloppy products.
constexpr double projection_sweeps = 1.5;
/// A polynomial takes so many sweeps of single precision, times K log(1 / tolerance).
constexpr double sweeps_in_mixed = 1.2, sweeps_in_double = 2;
/// Conjugate gradient removes so many low modes on its own, and a step costs so much more.
constexpr int modes_that_cg_removes = 5;
constexpr double cg_over_polynomial = 1.8;
/// Beyond this K, a range is taken to end in isolated modes, unless so many are deflated.
constexpr double condition_of_the_bulk = 100;
constexpr int modes_below_the_bulk = 10;
/// n modes of H leave an error of about this times K sqrt(n) roundoffs.
constexpr double rounding_of_deflation = 400;
/// So many modes of H are tried at most, if it has a tiny one. Real fields have a few.
constexpr int most_tiny_modes = 64;
/// About the least that a few modes leave on a rough field.
constexpr double condition_without_lone_modes = 20;
/// A choice that takes memory must be expected to cost less than this share, as models are coarse.
constexpr double worth_the_memory = 0.9, worth_more_memory = 0.97;

// The search for modes of H. Fitted to times for 16 and 100 modes on the same fields.

/// The filter's cut lies at this mode, for n wanted ones, and no nearer than this times |H|.
constexpr Linear mode_at_the_cut{12, 1.5};
constexpr double narrowest_filter = 2e-3;
/// The lowest mode grows by e to the power n / modes_per_growth, within these limits.
constexpr double modes_per_growth = 14, least_growth = 3, most_growth = 7;
/// Wanted modes must grow by so much more than the rest of the spectrum.
constexpr double least_filter_contrast = 1.3;
/// The vectors of a search beside 1.5 for each mode.
constexpr int spare_search_vectors = 29, least_spare_search_vectors = 14;
/// The Ritz vectors that are kept just above n wanted modes.
constexpr Linear guards_of_a_search{12, 0.25};
/// Lanczos advances one vector at once for so many modes, and twice as many after each miss. For 16
/// modes, a block of two takes a quarter more sweeps.
constexpr int modes_per_block_column = 25, largest_lanczos_block = 32;
/// Sizes that are nearer than this times |H| make one cluster. Levels at 64^4 are 1e-7 apart.
constexpr double least_gap_of_h = 1e-8;
/// Down to this residual, relative to |H|, a search in single precision is the faster.
constexpr double finest_single_search = 2e-9;
/// What one correction of a mode can gain in single precision.
constexpr double gain_of_a_mode_correction = 3e-5;

// The search for modes of D. Fitted to counts of sweeps for 20 modes on smeared SU(3) fields of 8^4
// and 12^4 sites at beta 6.

/// The half-size vectors of a search beside 1.5 for each mode.
constexpr int spare_chiral_vectors = 44;
/// Of the basis beyond the wanted modes: what a restart keeps, and what one step adds.
constexpr double share_of_guards = 0.4, share_of_a_block = 0.12;
/// The error of a sloppy product, over the magnitude of the first mode that is not wanted.
constexpr double product_share_in_davidson = 0.003;
/// A new image is so much more accurate than the residual of its vector.
constexpr double gain_between_measurements = 100;
/// The Wilson polynomial has this share of the degree that a solver takes, up to this mass.
constexpr double degree_share_in_a_search = 0.7, heaviest_mass_in_a_search = 0.5;
/// The accurate sign functions for n modes to 1e-8, on a field whose D has this gap.
constexpr Linear sign_functions_of_a_search{50, 2.7};
constexpr double gap_of_that_search = 0.2;

// The inner solvers for D(m). Fitted to counts of sweeps at masses from 0.01 to 0.5 on MILC's 8^4
// sample at beta 6, thin and after three stout steps.

/// The error of the sloppy sign polynomial grows as |x| to this power, as 1 / D minds small |H|.
constexpr double tilt_of_sloppy_sign = 0.5;
/// A deflated mode is read twice, which takes as long as so many sweeps: 0.3 to 0.4 at 16^4.
constexpr double sweeps_of_a_sloppy_mode = 0.35;
/// What an inner solve gains at most. GCR loses little by a restart, and single precision limits
/// conjugate gradient.
constexpr double most_gain_of_gcr = 1e3, most_gain_of_cg = 3e4;
/// The error of each product, as a share of the inner tolerance, and the most that it may be.
constexpr double product_share_in_gcr = 0.3, loosest_product_in_gcr = 0.05;
constexpr double product_share_in_block_cg = 0.17, loosest_product_in_cg = 0.03;
constexpr double product_share_in_cg = 0.1;
/// Multi-shift CG has no restart, so its products must be better by this factor.
constexpr double safety_of_multi_shift = 0.35;
/// Down to here the sloppy sign function is as good as it is asked to be.
constexpr double finest_sloppy_sign = 2e-5;
/// The Wilson polynomial ends where its terms have fallen by e to this power, or where its degree
/// is this share of the sweeps of a sloppy product. Half sweeps move neither optimum. Before its
/// ellipse is known, the second share is assumed.
constexpr double decay_of_wilson_series = 2.5, most_wilson_share = 0.6, usual_wilson_share = 0.4;
/// The ellipse may pass the end of the Wilson spectrum by this share of edge - 1.
constexpr double overshoot_of_ellipse = 0.1;
/// GCR remembers about 1 / (the least singular value of D) directions, within these limits.
constexpr double few_directions = 6, many_directions = 24;
/// The algebra of a block grows as its square, and its gain as its fourth root.
constexpr int most_sources_in_a_block = 12;

// The coarse space of GCR. Fitted to counts of sweeps at masses 0.02 and 0.002 on that sample, and
// on fields of 12^4 at beta 5.8 and of 16^4 at beta 6 after one HYP step.

/// GCR is slow if so many steps gain less than this many factors of e each. Without low modes they
/// gain about 0.7. From 0.5 to 0.7 the sweeps fall by 5%, and the coarse space grows by half.
constexpr int steps_between_lessons = 8;
constexpr double slow_gcr_step = 0.65;
/// The error of D on a coarse vector, over the mass, and the most that it may be.
constexpr double image_error_per_mass = 0.1, loosest_image = 1e-3;
/// Below this mass even the best sloppy product is too poor for that, and exact modes must serve.
constexpr double lightest_mass_of_coarse_space = 1e-4;
/// The real modes of the Wilson operator scatter by this share of its additive mass. Its inverse is
/// no likeness of 1 / D at a lighter mass.
constexpr double scatter_of_real_modes = 0.25, heaviest_wilson_mass = 0.2;
/// So many coarse vectors take as long as one sweep, in each step.
constexpr double coarse_vectors_per_sweep = 4;
/// While the space grows, GCR may lose this share of what block CG would take for the whole job.
constexpr double share_for_learning = 0.15;

// The first guesses at the solvers' cost, from the runs on MILC's sample. A job corrects them as it
// goes.

constexpr double typical_sloppy_tolerance = 5e-3;
/// The accurate products between the inner solves add this much.
constexpr double with_outer_products = 1.3;
/// A third of the sweeps of multi-shift CG are in double precision, and take twice as long.
constexpr double slowness_of_multi_shift = 1.3;
/// Its products relax to about this error at the end.
constexpr double last_product_of_multi_shift = 0.003;
/// A block of so many sources meets a gap of D of gap_times_extent / volume^(1/d).
constexpr double typical_block = 6, gap_times_extent = 1.6;
/// Up to so many steps for a factor of e, conjugate gradient bears the usual error of products.
constexpr double steps_without_safety_factor = 6;
/// The factors of e that a step of preconditioned GCR gains, at a mass.
constexpr Linear gain_of_a_gcr_step{1, 2.5};
/// These guesses can be off by this factor. Exact modes must promise that much, and multi-shift CG
/// is tried within that much of GCR's measured cost, if so many sources are left.
constexpr double doubt_of_a_first_guess = 0.65;
constexpr int sources_worth_a_trial = 6;
/// A solve to 1e-8 takes 2 + 1 / hypot(mass, typical_gap) accurate sign functions, times these.
constexpr double typical_gap = 0.06, workload_of_fast = 0.6, workload_of_plain = 6;

// The forecasts of `overlap plan`, which change no result. Fitted to times and memory on MILC's
// sample, and on quenched fields of 8^4 to 16^4 sites at beta 6 after one HYP step.

/// A volume of 16^4 at beta 6 has so many modes of H below the dense part of its spectrum, and the
/// set-up sees mode n at (n / that number) to this power of the edge.
constexpr double lone_modes = 12, power_of_lone_modes = 0.4;
/// The lowest lies at about this share of the edge.
constexpr double size_of_a_lone_mode = 0.3;
/// They grow rare as e to the power -this / (1 - plaquette), like lumps of a fixed physical size.
constexpr double rarity_of_lone_modes = 14, plaquette_at_beta_6 = 0.594;
constexpr Linear sweeps_of_a_survey{300, 10};      ///< at K
constexpr Linear single_over_two_pass{0.5, 0.03};  ///< at the number of poles
constexpr double dense_rows_per_sweep = 30, seconds_per_cubed_row = 3e-9;
/// A search for modes of D takes so much longer than its accurate sign functions, and longer again
/// by the root of gap_of_that_search over the gap.
constexpr double slowness_of_a_search = 1.3;
/// For each factor of e below this mass, a solve takes this share longer. At 16^4 its coarse space
/// grows by so many vectors, and on a smaller lattice by less, as the root of the volume.
constexpr double mass_of_slow_modes = 0.05, time_of_lighter_mass = 0.2,
                 vectors_of_lighter_mass = 13;
constexpr double rows_at_16_to_the_4 = 786432;
/// What a process and a row take whatever their lattice.
constexpr double seconds_of_a_process = 0.03, seconds_of_a_row = 0.001;
/// To read or to write a file.
constexpr double bytes_per_second = 2e8;

}  // namespace overlap::tuning

// Includes each public header of version 1.0.0 by its path of then, and calls what it offered.
// This file stands for users' programs, so a change that needs an edit here is a break.
#include <cstdio>
#include <filesystem>

#include <overlap/core/block_algebra.hpp>
#include <overlap/core/bytes.hpp>
#include <overlap/core/caches.hpp>
#include <overlap/core/errors.hpp>
#include <overlap/core/face_exchange.hpp>
#include <overlap/core/field.hpp>
#include <overlap/core/gauge_field.hpp>
#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/io/input_file.hpp>
#include <overlap/core/io/link_survey.hpp>
#include <overlap/core/io/npy.hpp>
#include <overlap/core/io/number_format.hpp>
#include <overlap/core/io/output_file.hpp>
#include <overlap/core/io/site_stream.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/lattice.hpp>
#include <overlap/core/layout.hpp>
#include <overlap/core/matrix.hpp>
#include <overlap/core/memory.hpp>
#include <overlap/core/plaquette.hpp>
#include <overlap/core/progress.hpp>
#include <overlap/core/ranks.hpp>
#include <overlap/core/roofline.hpp>
#include <overlap/core/runtime.hpp>
#include <overlap/core/site_data.hpp>
#include <overlap/core/spinors.hpp>
#include <overlap/core/vector_algebra.hpp>
#include <overlap/operators/heat_bath.hpp>
#include <overlap/operators/overlap.hpp>
#include <overlap/operators/overlap_spectrum.hpp>
#include <overlap/operators/propagator.hpp>
#include <overlap/operators/stout.hpp>
#include <overlap/operators/wilson.hpp>
#include <overlap/solvers/block_davidson.hpp>
#include <overlap/solvers/hermitian_operator.hpp>
#include <overlap/solvers/inexact_operator.hpp>
#include <overlap/solvers/kernel_spectrum.hpp>
#include <overlap/solvers/linear_solvers.hpp>
#include <overlap/solvers/low_modes.hpp>
#include <overlap/solvers/rational.hpp>
#include <overlap/solvers/sign_function.hpp>
#include <overlap/solvers/sign_settings.hpp>
#include <overlap/solvers/spectral_range.hpp>

namespace {

using namespace overlap;

int failures = 0;

void expect(bool holds, const char* what, int line) {
  if (holds) return;
  std::printf("api.cpp:%d: failed: %s\n", line, what);
  ++failures;
}
#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)

bool near(double a, double b, double tolerance = 1e-12) { return std::abs(a - b) <= tolerance; }

double distance(const Field& a, const Field& b) {
  const Field difference("released", a.space(), a.columns());
  copy(difference, a);
  axpby(difference, -1, b, 1);
  return norm(difference) / norm(b);
}

template <class Error, class Work>
bool throws(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return true;
  }
  return false;
}

/// diag(1, -2, 3, ...) / 8, through the product alone. It can be neither copied nor moved.
class Ladder : public PlainOperator {
 public:
  Ladder() : PlainOperator({8, 1}) {}
  Ladder(const Ladder&) = delete;
  Ladder& operator=(const Ladder&) = delete;
  static double entry(int i) { return (i % 2 == 0 ? 1 : -1) * (i + 1) / 8.0; }

 private:
  void multiply(const Field& out, const Field& in) const override {
    std::vector<Complex> x = to_host(in);
    for (int i = 0; i < 8; ++i) x[i] *= entry(i);
    from_host(out, x.data());
  }
};

/// Twice another operator, with every virtual function of its own.
class Doubled : public HermitianOperator {
 public:
  explicit Doubled(const HermitianOperator& h) : h_(h) {}
  VectorSpace space() const override { return h_.space(); }
  const SinglePrecision* single_precision() const override { return nullptr; }
  void randomize(const Field& x, std::uint64_t seed) const override { h_.randomize(x, seed); }
  double traffic_per_sweep() const override { return 4; }

 private:
  double run(const Sweep<double>& s) const override {
    return h_.sweep(
        Sweep<double>{s.out, 2 * s.a, s.in, s.b, s.with_norm2, s.sum, s.of_new, s.of_old});
  }
  const HermitianOperator& h_;
};

GaugeField rough(const std::vector<int>& extents) {
  GaugeField gauge(Lattice(extents), 2);
  hot_start(gauge, 1);
  heat_bath(gauge, 8, 2, 1);
  heat_bath(gauge, 8, 1, 1, 2);
  return gauge;
}

void call_runtime() {
  EXPECT(!backend().name.empty() && backend().threads > 0 && backend().simd_lanes > 0);
  EXPECT(format_bytes(12.6e6) == "12.6 MB");
  EXPECT(caches().size() < 2 || level2_bytes() == caches()[1].bytes);
  EXPECT(ranks::count() == 1 && ranks::index() == 0 && ranks::count_on_this_machine() == 1);
  const long reductions = ranks::traffic().reductions;
  EXPECT(ranks::sum(2.0) == 2 && ranks::max(3) == 3 && ranks::broadcast("a") == "a");
  EXPECT(ranks::traffic().reductions == reductions + 2);
  EXPECT(throws<InputError>([] { ranks::together([] { throw MemoryError("none"); }); }));
  EXPECT(throws<std::runtime_error>([] { throw AccuracyError(std::string("none")); }));

  long heard = 0;
  set_progress_listener([&](const char*, long done, long total) { heard = done + total; });
  report_progress("released", 2, 3);
  set_progress_listener(nullptr);
  EXPECT(heard == 5);

  memory::restart_peak();
  const std::size_t held = memory::bytes_held();
  EXPECT(memory::Buffer<int>("released", std::vector{1, 2}).on_host() == std::vector{1, 2});
  EXPECT(memory::peak_bytes() > held);
  EXPECT(run_multiply_adds(1e4) >= 1e4);
  fence();
}

void call_fields() {
  const Lattice lattice({4, 6}, {1, 1});
  EXPECT(lattice.volume() == 24 && lattice.spins() == 2 && !lattice.is_split());
  EXPECT(site_at(position_of({3, 2, 0, 0}, lattice.global()), lattice.local())[1] == 2);
  EXPECT(format_extents(lattice.extents()) == "4x6" && volume_of(lattice.local()) == 24);
  EXPECT(possible_splits(lattice.global(), 5).empty() && lattice.neighbour_rank(0, 1) == 0);
  const Layout layout(lattice, double_lanes_for(lattice), 100);
  EXPECT(layout.site_in(layout.slot_at({1, 5, 0, 0})) == Coordinates{1, 5, 0, 0});
  EXPECT(FaceExchange(lattice, {{0, 1, 8}}).outgoing() != nullptr);

  const GaugeField unit(lattice, 3, GaugeField::Storage::full);
  EXPECT(plaquette(unit) == 1 && link_trace(unit) == 1 && spatial_plaquette_share(unit, 0) == 0);
  EXPECT(unit.rows() == 3 && unit.compacted().rows() == 2 && unit.last_row_defect() == 0);
  EXPECT(group_name(unit.colours()) == "SU(3)");
  const GaugeField gauge = rough({4, 6});
  EXPECT(GaugeField::from_array(lattice, 2, gauge.to_array()).to_array() == gauge.to_array());
  EXPECT(plaquette(stout_smeared(gauge, 2, 0.1)) > plaquette(gauge));

  const SpinorSpace spinors = gauge.spinors();
  const Field x = spinors.make("released", 3);
  spinors.fill_point(x[0], {1, 2}, 1, 0);
  EXPECT(spinors.slice_norms(x[0])[2] == 1 && spinors.to_array(x[0])[9 * 4 + 2] == 1.0);
  EXPECT(read_slots(x[0], 4, {spinors.layout().slot_at({1, 2})})[2] == 1.0);
  spinors.chiral_axpby(x[1], on_chirality(-1, 3), x[0], {0, 0});
  EXPECT(largest_magnitude(x[1]) == 3 && real_dot(x[0], x[1]) == 3 && norm2(x.slice(0, 2)) == 10);
  spinors.fill_random(x[1], 1, 2);
  spinors.from_array(x[2], spinors.to_array(x[1]));
  EXPECT(distance(x[2], x[1]) == 0);
  EXPECT(SingleField::inside(x, x.space()).columns() == 6 && x.bytes() == 3 * 8 * x.reals());

  EXPECT(orthonormalise(x[1], x[0]));
  const Matrix products = inner_products(x.slice(0, 2), x.slice(0, 2));
  EXPECT(near(frobenius_norm(inverse(products) * adjoint(products)), std::sqrt(2)));
  const Eigensystem system = diagonalise(products);
  combine(x[2], x.slice(0, 2), system.vectors);  // only its first column
  EXPECT(near(norm(x[2]), 1));
  add_combinations(x[2], x.slice(0, 2), system.vectors.corner(2, 1), -1);
  EXPECT(norm(x[2]) < 1e-14);
  EXPECT(joint_basis(products.corner(2, 1), products).columns() == 2);
}

void call_files(const std::string& folder) {
  const GaugeField gauge = rough({2, 2, 2, 2});
  for (const char* name : {"/u.npy", "/u.nersc", "/u.ildg"}) {
    io::require_gauge_format(folder + name, 4, 2);
    io::write_gauge(folder + name, gauge, 7);
    io::ReadOptions options{true, {{2, 2, 2, 2}, 2}, {}, true};
    const io::GaugeFile file = io::read_gauge(folder + name, options);
    EXPECT(file.field.to_array() == gauge.to_array() && near(file.plaquette, plaquette(gauge)));
    EXPECT(file.precision == 64 && file.in_group && file.warnings.empty());
    EXPECT(io::peek_gauge(folder + name).at(0).format == file.format);
  }
  io::InputFile nersc(folder + "/u.nersc");
  EXPECT(io::read_nersc_header(nersc).at(0).checksum.kind == io::Checksum::Kind::nersc);
  EXPECT(io::read_lime_header(nersc, {}).empty() && io::read_milc_header(nersc).empty());
  EXPECT(io::read_openqcd_headers(nersc).empty() && io::read_hirep_header(nersc).empty());
  EXPECT(io::read_gauge_headers(nersc).size() == 1 && !io::is_npy(nersc));
  for (const bool ildg : {false, true}) {
    io::OutputFile file(folder + "/again");
    ildg ? io::write_ildg(file, gauge, "name") : io::write_nersc(file, gauge, 1);
    file.commit();
    EXPECT(io::read_gauge(folder + "/again").checksum == "ok");
  }
  io::LinkSurvey survey(gauge.layout(), 2, 2);
  EXPECT(survey.complete({0}, gauge.read({0})) == gauge.read({0}) && survey.not_unitary == 0);

  const Field x = gauge.spinors().make("released", 2);
  fill_noise(x[1], 1);
  io::write_spinors(folder + "/x.npy", gauge.spinors(), x, {2});
  EXPECT(io::spinor_file_stack(folder + "/x.npy", gauge.lattice(), 2) == io::Shape{2});
  EXPECT(distance(io::read_spinors(folder + "/x.npy", gauge.spinors()), x) == 0);
  io::InputFile array(folder + "/x.npy");
  EXPECT(io::format_shape(io::read_npy_header(array).shape) == "(2, 2, 2, 2, 2, 4, 2)");

  io::require_writable(folder + "/text");
  io::write_text_file(folder + "/text", " a\tb ");
  EXPECT(io::printable(io::trimmed(io::InputFile(folder + "/text").text(0, 9))) == "a?b");
  EXPECT(io::decode<std::uint16_t>("\1\2", true) == 258 && !io::is_stream(folder));
}

void call_solvers() {
  const Interval range{0.1, 2};
  EXPECT(near(polar(16, 0.5, range)(1), 1, polar_error(16, 0.5, range)));
  EXPECT(near(zolotarev(8, range, true)(-1), -1, 1e-6) && near(exact_quadrature(range)(1), 1));

  const Ladder h;
  const SpectralRange found = find_spectral_range(h, Ends::both);
  EXPECT(near(found.found.condition(), 8, 1e-9) && h.rows() == 8 && h.applications() > 0);
  EXPECT(throws<AccuracyError>([] { require_regular(0, 1); }));
  EXPECT(near(find_low_modes(h, 2, found.safe.high, 1e-10).values[1], -0.25));
  EXPECT(low_mode_work_vectors(2) > 2);

  const Field b("released", h.space());
  const Field x("released", h.space(), 2);
  from_host(b, std::vector<Complex>(8, 1).data());
  const InexactOperator squared = [&](const Field& out, const Field& in, double) {
    for (int i = 0; i < in.columns(); ++i) {
      h.apply(out[i], in[i]);
      h.apply(out[i], out[i]);
    }
  };
  const int iterations = multi_shift_cg(squared, {0, 1}, x, b, 1e-12, false);
  EXPECT(iterations >= 8 && near(to_host(x[1])[7].real(), 0.5, 1e-10));
  EXPECT(nested_block_cg(squared, x[0], b, 1e-12) > 0 && near(to_host(x[0])[0].real(), 64, 1e-9));
  // A stall is for the caller to find.
  const InexactOperator zero = [](const Field& out, const Field&, double) { set_zero(out); };
  EXPECT(multi_shift_cg(zero, {0}, x[0], b, 1e-12, true) == 0);
  std::uint64_t seed = 0;
  const BlockDavidson davidson{squared, [&](const Field& v) { fill_noise(v, ++seed); }, h.space(),
                               8, 1e-9};
  EXPECT(near(davidson.lowest(2).values[1], 1.0 / 16));

  static_assert(method_names.size() >= 8 && static_cast<int>(Method::automatic) == 7);
  for (int m = 0; m < 8; ++m) {
    const SignSettings settings{static_cast<Method>(m),
                                Approximation::zolotarev_inside,
                                0,
                                0,
                                1e-9,
                                Stop::error,
                                1000,
                                true,
                                m % 2,
                                Precision::mixed,
                                1e9};
    const SignFunction sign(h, settings);
    const SignReport report = sign.apply(x[0], b);
    EXPECT(near(to_host(x[0])[3].real(), -1, 1e-8) && report.error_bound <= 1e-9);
    EXPECT(std::string(name_of(settings.method)) == method_names.at(m));
    EXPECT(sign.reason().empty() == (settings.method != Method::automatic));
    EXPECT(sign.warnings().empty() && sign.settings().precision == Precision::full);
    EXPECT(sign.spectrum().deflated.vectors.columns() == m % 2);
  }
  const SignFunction shared(h, {}, analyse_kernel(h, 1, 1e-10));
  EXPECT(shared.poles() > 0 && shared.approximation_error() < 1e-10);
  // Temporaries last to the end of the statement, which is long enough here.
  SignFunction(Ladder()).apply(x[0], b);
  SignFunction(Doubled(h)).apply(x[1], b);
  EXPECT(distance(x[0], x[1]) < 1e-9);
}

void call_operators() {
  const WilsonOperator h(rough({4, 4}), WilsonParameters{0.5, {false, true}});
  EXPECT(h.parameters().kappa == WilsonParameters::defaults(2).kappa && h.flop_per_site() > 0);
  EXPECT(describes_one_fermion(0.5, 2));
  const SpinorSpace spinors = h.spinors();
  const Field b = spinors.make("released");
  const Field x = spinors.make("released", 2);
  spinors.fill_start_vector(b, 1);
  const double size = h.sweep(Sweep<double>{x[0], 1, b, 0, true});
  EXPECT(near(size, norm2(x[0])));
  const SinglePrecision& single = *h.single_precision();
  const SingleField narrowed("released", single.space(), 2);
  single.narrow(narrowed[0], b);
  h.sweep(Sweep<float>{narrowed[1], 1, narrowed[0], 0});
  single.add_widened(x[1], narrowed[1]);
  EXPECT(distance(x[1], x[0]) < 1e-6);

  const SignFunction sign(h);
  EXPECT(sign.apply(x[0], b, 1e-3).iterations < sign.apply(x[0], b).iterations);
  const OverlapOperator d(sign, spinors);
  d.apply_adjoint(x[0], b, 0.2);
  d.apply(x[1], x[0], 0.2);
  d.apply_normal(x[0], b, 0.2);
  EXPECT(distance(x[0], x[1]) < 1e-9 && d.sign_calls() == 4 && d.error_bound() <= 1e-10);
  EXPECT(&d.sign() == &sign && d.spinors().entries() == 4);

  const OverlapSpectrum spectrum = find_overlap_spectrum(d, 2, 1e-7);
  d.apply_normal_chiral(x[0], spectrum.modes.vectors[0], spectrum.chiralities[0]);
  EXPECT(near(norm(x[0]), spectrum.modes.values[0], 1e-7) && spectrum.index == 0);

  const Propagator propagator =
      compute_propagator(d, PropagatorSettings{{0.3}, 1e-8, PropagatorSolver::fast, true}, nullptr);
  OverlapOperator(SignFunction(h), spinors).apply(x[0], propagator.solutions[0], 0.3);
  spinors.fill_point(b, {}, 0, 0);
  EXPECT(distance(x[0], b) < 1e-8 && propagator.residual <= 1e-8 && propagator.fallbacks == 0);
  EXPECT(propagator.pion.at(0).size() == 4 && propagator.iterations > 0);
}

}  // namespace

/// Writes its files in the current folder.
int main(int argc, char** argv) try {
  const Runtime runtime(argc, argv);
  call_runtime();
  call_fields();
  call_files(std::filesystem::current_path());
  call_solvers();
  call_operators();
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

#include <algorithm>
#include <climits>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/finite_links.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/kernel/detail/clover_term.hpp>
#include <overlap/operators/kernel/detail/wilson_sweeper.hpp>
#include <overlap/operators/kernel/kernel_check.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/split_chain.hpp>

namespace overlap {
namespace {

constexpr double float_spacing = 0x1p-23;

template <class Real, int D>
auto sweeper_in(int colours, const detail::SweeperParts<Real>& parts) {
  if (colours == 1) return detail::make_sweeper<D, 1>(parts);
  if (colours == 2) return detail::make_sweeper<D, 2>(parts);
  return detail::make_sweeper<D, 3>(parts);
}

template <class Real>
auto sweeper_for(int colours, const detail::SweeperParts<Real>& parts) {
  const int dimensions = parts.layout.lattice().dimensions();
  if (dimensions == 2) return sweeper_in<Real, 2>(colours, parts);
  if (dimensions == 3) return sweeper_in<Real, 3>(colours, parts);
  return sweeper_in<Real, 4>(colours, parts);
}

/// A site reads its neighbours in `in` while others are being written.
template <class Real>
void require_apart(const Sweep<Real>& sweep) {
  const detail::ShapeCheck check("the Wilson operator");
  check.apart({"out", sweep.out}, {"in", sweep.in});
  if (sweep.sum != nullptr) check.apart({"sum", *sweep.sum}, {"in", sweep.in});
}

template <class Real>
double sweep_apart(detail::WilsonSweeper<Real>& sweeper, const Sweep<Real>& sweep,
                   detail::WilsonForm form) {
  require_apart(sweep);
  return sweeper.run(sweep, form);
}

template <class Real>
void sweep_apart(detail::WilsonSweeper<Real>& sweeper, const Chain<Real>& chain,
                 detail::WilsonForm form) {
  for (const Sweep<Real>& sweep : chain) require_apart(sweep);
  sweeper.run_chain(chain, form);
}

/// The kernel counts the strips of all columns in an int.
int most_columns(const Lattice& lattice) {
  std::size_t most = INT_MAX / lattice.local_volume();
  // Each column needs room for its faces, and MPI counts a message's bytes in an int too.
  constexpr std::size_t largest_half_spinor = 6 * sizeof(Complex);
  const std::size_t face_bytes = largest_half_spinor * lattice.face_sites();
  if (face_bytes > 0)
    most = std::min({most, INT_MAX / face_bytes, std::size_t{detail::point_sources}});
  return static_cast<int>(std::max<std::size_t>(1, most));
}

class SingleWilson : public SinglePrecision {
 public:
  SingleWilson(const GaugeField& gauge, const Field& clover, const WilsonParameters& parameters)
      : columns_(most_columns(gauge.lattice())) {
    const Layout layout = detail::single_layout(gauge.lattice(), gauge.sweep_bytes_per_site() / 2);
    const int colours = gauge.colours();
    full_space_ = gauge.spinors().space();
    space_ = layout.space(gauge.spinors().entries());
    slots_ = matching_slots(layout, gauge.layout());
    const int rows = single_precision_rows(gauge);
    if (rows < gauge.rows()) rounding_ = std::max(1.0, gauge.last_row_defect() / float_spacing);
    const SingleField links("overlap::wilson::single_links",
                            layout.space(gauge.lattice().dimensions() * rows * colours));
    overlap::narrow(links, gauge.links(), slots_, rows * colours, gauge.rows() * colours);
    SingleField single_clover;
    if (clover.columns() > 0) {
      const int entries = detail::clover_entries(gauge.lattice().dimensions(), colours);
      single_clover = {"overlap::wilson::single_clover", layout.space(entries)};
      overlap::narrow(single_clover, clover, slots_);
    }
    sweeper_ = sweeper_for<float>(colours, {layout, links, rows, single_clover, parameters});
  }

  VectorSpace space() const override { return space_; }
  double sweep(const Sweep<float>& sweep) const override {
    return detail::sweep_columns(sweep, space_, columns_at_once(), [&](const Sweep<float>& block) {
      return sweep_apart(*sweeper_, block, detail::WilsonForm::h);
    });
  }
  int columns_at_once() const override { return columns_; }
  int sweeps_at_once() const override { return sweeper_->sweeps_at_once(); }
  void run_chain(const Chain<float>& chain) const override {
    sweep_apart(*sweeper_, chain, detail::WilsonForm::h);
  }
  detail::WilsonSweeper<float>& sweeper() const { return *sweeper_; }
  double extra_rounding() const override { return rounding_; }
  void narrow(const SingleField& to, const Field& from) const override {
    detail::ShapeCheck("narrow").in_space({"to", to}, space_).in_space({"from", from}, full_space_);
    overlap::narrow(to, from, slots_);
  }
  void add_widened(const Field& to, const SingleField& from) const override {
    detail::ShapeCheck("add_widened")
        .in_space({"to", to}, full_space_)
        .in_space({"from", from}, space_);
    overlap::add_widened(to, from, slots_);
  }

 private:
  int columns_;
  double rounding_ = 1;
  VectorSpace space_, full_space_;
  memory::Buffer<int> slots_;
  std::shared_ptr<detail::WilsonSweeper<float>> sweeper_;
};

const WilsonParameters& checked(const WilsonParameters& parameters, const GaugeField& gauge) {
  // The kernel scales by kappa and by its inverse, and their squares must fit in a float.
  if (!(std::abs(parameters.kappa) >= 1e-7 && std::abs(parameters.kappa) <= 1e7)) {
    throw InputError("the size of kappa must be from 1e-7 to 1e7; it is " +
                     std::to_string(parameters.kappa));
  }
  if (!(std::abs(parameters.clover) <= 1000)) {
    throw InputError("the size of clover must be at most 1000; it is " +
                     std::to_string(parameters.clover));
  }
  for (const double twist : parameters.twist) {
    if (!std::isfinite(twist)) throw InputError("a twist must be finite");
  }
  require_right_kernels({gauge.lattice().dimensions(), gauge.colours(), parameters.clover != 0});
  return parameters;
}

}  // namespace

Complex WilsonParameters::boundary_phase(int mu) const {
  int quarter_turns = 0;
  const double rest = std::remquo(twist.at(mu), 0.5, &quarter_turns);
  Complex phase = (antiperiodic.at(mu) ? -1.0 : 1.0) * std::polar(1.0, M_PI * rest);
  for (int turn = 0; turn < (quarter_turns % 4 + 4) % 4; ++turn)
    phase = {-phase.imag(), phase.real()};
  return phase;
}

WilsonParameters WilsonParameters::defaults(int dimensions) {
  if (dimensions < 2 || dimensions > 4)
    throw InputError("a lattice has 2 to 4 dimensions, not " + std::to_string(dimensions));
  WilsonParameters parameters{dimensions == 2 ? 0.5 : dimensions == 3 ? 1.0 / 3 : 3.0 / 16, {}};
  parameters.antiperiodic.at(dimensions - 1) = true;
  return parameters;
}

bool describes_one_fermion(double kappa, int dimensions) {
  return kappa * 2 * dimensions > 1 && kappa * (2 * dimensions - 4) < 1;
}

int single_precision_rows(const GaugeField& gauge) {
  // Files that were made in single precision are off by one to five of its spacings.
  const bool implied = gauge.colours() > 1 && gauge.last_row_defect() < 5 * float_spacing;
  return gauge.colours() - (implied ? 1 : 0);
}

WilsonOperator::WilsonOperator(GaugeField gauge, const WilsonParameters& parameters)
    : gauge_(std::move(gauge)),
      parameters_(checked(parameters, gauge_)),
      clover_(parameters.clover != 0 ? detail::clover_term(gauge_, parameters.clover) : Field()),
      sweeper_(sweeper_for<double>(gauge_.colours(), {gauge_.layout(), gauge_.links(),
                                                      gauge_.rows(), clover_, parameters})) {
  if (parameters.clover != 0) detail::from_finite_links(largest_magnitude(clover_));
}

double WilsonOperator::flop_per_site() const {
  const double n = gauge_.colours();
  const double spins = gauge_.lattice().spins();
  const double hops = 2 * gauge_.lattice().dimensions();
  const double block = spins / 2 * n;
  return hops * spins / 2 * (2 * n + n * (8 * n - 2)) + (hops - 1) * spins * 2 * n +
         (parameters_.clover != 0 ? 2 * block * (8 * block - 4) : 0);
}

int WilsonOperator::clover_entries() const {
  if (parameters_.clover == 0) return 0;
  return detail::clover_entries(gauge_.lattice().dimensions(), gauge_.colours());
}

double WilsonOperator::norm_bound() const {
  const int d = gauge_.lattice().dimensions();
  return 1 + std::abs(parameters_.kappa) * (2 * d + std::abs(parameters_.clover) * d * (d - 1) / 2);
}

const SinglePrecision* WilsonOperator::single_precision() const {
  if (!single_) single_ = std::make_shared<SingleWilson>(gauge_, clover_, parameters_);
  return single_.get();
}

double WilsonOperator::traffic_per_sweep() const {
  return 3 + 1.0 * (gauge_.entries() + clover_entries()) / spinors().entries();
}

int WilsonOperator::columns_at_once() const { return most_columns(gauge_.lattice()); }

double WilsonOperator::vectors_for_each_column() const {
  // A face holds half spinors, once going out and once coming in.
  const Lattice& lattice = gauge_.lattice();
  return static_cast<double>(lattice.face_sites()) / static_cast<double>(lattice.local_volume());
}

int WilsonOperator::best_block() const {
  return std::min(sweeper_->best_block(), columns_at_once());
}

double WilsonOperator::run(const Sweep<double>& sweep) const {
  return sweep_apart(*sweeper_, sweep, detail::WilsonForm::h);
}

int WilsonOperator::sweeps_at_once() const { return sweeper_->sweeps_at_once(); }

void WilsonOperator::run_chain(const Chain<double>& chain) const {
  sweep_apart(*sweeper_, chain, detail::WilsonForm::h);
}

template <class Real>
detail::WilsonSweeper<Real>& WilsonOperator::sweeper() const {
  if constexpr (std::is_same_v<Real, double>) {
    return *sweeper_;
  } else {
    return static_cast<const SingleWilson*>(WilsonOperator::single_precision())->sweeper();
  }
}

template <class Real>
double WilsonOperator::run_hopping(const Sweep<Real>& sweep) const {
  count_applications(sweep.in.columns());
  return detail::sweep_columns(
      sweep, detail::space_in<Real>(*this), columns_at_once(), [&](const Sweep<Real>& block) {
        return sweep_apart(sweeper<Real>(), block, detail::WilsonForm::hopping);
      });
}

template <class Real>
void WilsonOperator::run_hopping(const Chain<Real>& chain) const {
  detail::split_chain(
      chain, detail::space_in<Real>(*this), sweeper<Real>().sweeps_at_once(),
      [&](const Sweep<Real>& alone) { run_hopping(alone); },
      [&](const Chain<Real>& part) {
        count_applications(static_cast<int>(part.size()));
        sweep_apart(sweeper<Real>(), part, detail::WilsonForm::hopping);
      });
}

double WilsonOperator::sweep_hopping(const Sweep<double>& sweep) const {
  return run_hopping(sweep);
}
double WilsonOperator::sweep_hopping(const Sweep<float>& sweep) const { return run_hopping(sweep); }
void WilsonOperator::sweep_hopping_chain(const Chain<double>& chain) const { run_hopping(chain); }
void WilsonOperator::sweep_hopping_chain(const Chain<float>& chain) const { run_hopping(chain); }

template <class Real>
bool WilsonOperator::has_half_sweeps() const {
  return sweeper<Real>().half_sweeps_at_once() > 0;
}

template <class Real>
void WilsonOperator::sweep_hopping_halves(const Chain<Real>& chain) const {
  if (!has_half_sweeps<Real>())
    throw InputError("this Wilson operator has no half sweeps; ask has_half_sweeps() first");
  for (const Sweep<Real>& sweep : chain) {
    detail::check_sweep(sweep, detail::space_in<Real>(*this));
    detail::ShapeCheck("a half sweep").has_columns({"in", sweep.in}, 1);
  }
  const auto count = static_cast<int>(chain.size());
  count_applications((count + 1) / 2);
  const int at_once = sweeper<Real>().half_sweeps_at_once();
  for (int first = 0; first < count; first += at_once) {
    sweeper<Real>().run_chain(
        {chain.begin() + first, chain.begin() + std::min(first + at_once, count)},
        detail::WilsonForm::half_hopping);
  }
}

template bool WilsonOperator::has_half_sweeps<double>() const;
template bool WilsonOperator::has_half_sweeps<float>() const;
template void WilsonOperator::sweep_hopping_halves(const Chain<double>&) const;
template void WilsonOperator::sweep_hopping_halves(const Chain<float>&) const;

}  // namespace overlap

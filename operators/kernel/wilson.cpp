#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/kernel/detail/wilson_sweeper.hpp>
#include <overlap/operators/kernel/wilson.hpp>

namespace overlap {
namespace {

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

class SingleWilson : public SinglePrecision {
 public:
  SingleWilson(const GaugeField& gauge, const WilsonParameters& parameters, int lanes) {
    const Layout layout(gauge.lattice(), lanes, gauge.sweep_bytes_per_site() / 2);
    const int colours = gauge.colours();
    space_ = layout.space(gauge.spinors().entries());
    slots_ = matching_slots(layout, gauge.layout());
    const int rows = colours > 1 && gauge.last_row_defect() < 1e-7 ? colours - 1 : colours;
    const SingleField links("overlap::wilson::single_links",
                            layout.space(gauge.lattice().dimensions() * rows * colours));
    overlap::narrow(links, gauge.links(), slots_, rows * colours, gauge.rows() * colours);
    sweeper_ = sweeper_for<float>(colours, {layout, links, rows, parameters});
  }

  VectorSpace space() const override { return space_; }
  double sweep(const Sweep<float>& sweep) const override { return sweeper_->run(sweep); }
  void narrow(const SingleField& to, const Field& from) const override {
    overlap::narrow(to, from, slots_);
  }
  void add_widened(const Field& to, const SingleField& from) const override {
    overlap::add_widened(to, from, slots_);
  }

 private:
  VectorSpace space_;
  memory::Buffer<int> slots_;
  std::shared_ptr<detail::WilsonSweeper<float>> sweeper_;
};

}  // namespace

WilsonParameters WilsonParameters::defaults(int dimensions) {
  WilsonParameters parameters{dimensions == 2 ? 0.5 : dimensions == 3 ? 1.0 / 3 : 3.0 / 16, {}};
  parameters.antiperiodic.at(dimensions - 1) = true;
  return parameters;
}

bool describes_one_fermion(double kappa, int dimensions) {
  return kappa * 2 * dimensions > 1 && kappa * (2 * dimensions - 4) < 1;
}

WilsonOperator::WilsonOperator(GaugeField gauge, const WilsonParameters& parameters)
    : gauge_(std::move(gauge)),
      parameters_(parameters),
      sweeper_(sweeper_for<double>(gauge_.colours(),
                                   {gauge_.layout(), gauge_.links(), gauge_.rows(), parameters})) {
  if (!(std::abs(parameters.kappa) >= 1e-7 && std::abs(parameters.kappa) <= 1e7)) {
    throw InputError("the size of kappa must be from 1e-7 to 1e7; it is " +
                     std::to_string(parameters.kappa));
  }
}

double WilsonOperator::flop_per_site() const {
  const double n = gauge_.colours();
  const double spins = gauge_.lattice().spins();
  const double hops = 2 * gauge_.lattice().dimensions();
  return hops * spins / 2 * (2 * n + n * (8 * n - 2)) + (hops - 1) * spins * 2 * n;
}

const SinglePrecision* WilsonOperator::single_precision() const {
  if (!single_) {
    const int lanes = single_lanes_for(gauge_.lattice());
    if (lanes > 0) single_ = std::make_shared<SingleWilson>(gauge_, parameters_, lanes);
  }
  return single_.get();
}

double WilsonOperator::traffic_per_sweep() const {
  return 3 + 1.0 * gauge_.entries() / spinors().entries();
}

double WilsonOperator::run(const Sweep<double>& sweep) const {
  const std::size_t size =
      gauge_.lattice().local_volume() * gauge_.lattice().spins() * gauge_.colours();
  if (sweep.in.space().size != size || sweep.out.space().size != size) {
    throw InputError("the Wilson operator was given a vector of another lattice or group");
  }
  if (sweep.in.data() == sweep.out.data())
    throw InputError("the Wilson operator cannot be applied in place");
  return sweeper_->run(sweep);
}

}  // namespace overlap

#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/observables/detail/low_mode_average.hpp>
#include <overlap/operators/observables/detail/quark_at_sink.hpp>
#include <overlap/operators/observables/detail/slice_products.hpp>

namespace overlap::detail {
namespace {

/// (1 - D(0)) D(m)^-1.
Matrix improved_propagator(const Matrix& massless, double mass) {
  Matrix improvement(massless.rows(), massless.rows());
  for (int i = 0; i < massless.rows(); ++i) improvement(i, i) = 1;
  add_multiple(improvement, -1, massless);
  Matrix massive = massless;
  add_multiple(massive, mass, improvement);
  return improvement * inverse(massive);
}

}  // namespace

LowModeAverage::LowModeAverage(const SpinorSpace& spinors, const LowSpace& space,
                               const PropagatorSettings& settings, const QuarkSource& source,
                               const std::vector<Coordinates>& sites,
                               const GaussianSmearing* smearing)
    : spinors_(spinors),
      space_(space),
      settings_(settings),
      sites_(sites),
      smearing_(smearing),
      extent_(spinors.lattice().extents().back()) {
  modes_[0] = {space.halves(1), space.halves(-1)};
  for (const double mass : in_units_of_d(settings.masses, settings.normalisation)) {
    add_multiple(propagators_.emplace_back(space.size(), space.size()), 1 / settings.normalisation,
                 improved_propagator(space.massless(), mass));
  }
  const Field b = spinors.make("overlap::low_modes::source");
  for (const Coordinates& site : sites) {
    Matrix& overlaps = overlaps_.emplace_back(space.size(), spinors.entries());
    for (int k = 0; k < spinors.entries(); ++k) {
      source.at(site).fill(b, k / spinors.colours(), k % spinors.colours());
      const Matrix column = space.components(b);
      std::copy_n(&column(0, 0), space.size(), &overlaps(0, k));
    }
  }
  if (settings.source.is_local()) return;

  const Field on_every_slice = spinors.make("overlap::low_modes::source");
  Coordinates site{};
  for (int& t = site[spinors.lattice().dimensions() - 1]; t < extent_; ++t) {
    source.at(site).fill(b, 0, 0);
    axpby(on_every_slice, 1, b, 1);
  }
  for (const Matrix& wall : walls_of_modes({}, on_every_slice))
    overlaps_by_slice_.push_back(adjoint(wall));
}

const std::vector<Field>& LowModeAverage::modes(bool smeared) {
  for (std::size_t side = modes_[1].size(); smeared && side < 2; ++side) {
    const Field& halves = modes_[1].emplace_back("overlap::low_modes::smeared",
                                                 spinors_.half_space(), modes_[0][side].columns());
    copy(halves, modes_[0][side]);
    smearing_->apply(halves);
  }
  return modes_[smeared ? 1 : 0];
}

/// With a row for each entry of a whole spinor.
LowModeAverage::Slices LowModeAverage::walls_of_modes(const Coordinates& momentum,
                                                      const Field& weights) {
  std::vector<Field> halves;
  for (const Field& side : modes_[0]) {
    for (int i = 0; i < side.columns(); ++i) halves.push_back(side[i]);
  }
  const Slices of_halves = wall_sums(spinors_, halves, {{momentum}}, weights)[0];
  const int half = spinors_.entries() / 2;
  Slices walls(extent_, Matrix(2 * half, space_.size()));
  for (int t = 0; t < extent_; ++t) {
    for (int i = 0; i < space_.size(); ++i)
      std::copy_n(&of_halves[t](0, i), half, &walls[t](i < modes_[0][0].columns() ? 0 : half, i));
  }
  return walls;
}

/// The slice's sum of exp(-i p.x) V^dagger gamma V.
LowModeAverage::Slices LowModeAverage::between_modes(const Gamma& gamma, bool smeared) {
  Slices& products = products_[smeared ? 1 : 0];
  if (products.empty()) products = slice_products(spinors_, modes(smeared), momentum_);
  const int count = space_.size();
  const int half = gamma.spins / 2;
  const auto side_of = [&](int mode) { return mode < modes_[0][0].columns() ? 0 : 1; };
  Slices slices(extent_, Matrix(count, count));
  for (int t = 0; t < extent_; ++t) {
    for (int j = 0; j < count; ++j) {
      for (int row = 0; row < count * half; ++row) {
        const int spin = side_of(row / half) * half + row % half;
        if (gamma.column[spin] / half != side_of(j)) continue;
        slices[t](row / half, j) +=
            gamma.entry(spin) * products[t](row, j * half + gamma.column[spin] % half);
      }
    }
  }
  return slices;
}

LowModeAverage::Slices LowModeAverage::sinks_of(const TwoPoint& correlator) {
  const Gamma gamma = gamma_named("g5", spinors_.lattice().dimensions()) *
                      gamma_named(correlator.gammas.sink, spinors_.lattice().dimensions());
  if (correlator.sink != Sink::wall) return between_modes(gamma, correlator.sink == Sink::gaussian);
  if (resting_walls_.empty()) resting_walls_ = walls_of_modes({});
  if (moving_walls_.empty()) moving_walls_ = walls_of_modes(momentum_);
  Slices slices(extent_);
  for (int t = 0; t < extent_; ++t)
    slices[t] = adjoint(resting_walls_[t]) * (gamma.matrix(spinors_.colours()) * moving_walls_[t]);
  return slices;
}

/// All positions on each slice, less those that are solved, with their weights and phases.
LowModeAverage::Slices LowModeAverage::sources_of(const TwoPoint& correlator) {
  const Lattice& lattice = spinors_.lattice();
  const Gamma gamma = gamma_named("g5", lattice.dimensions()) *
                      gamma_named(correlator.gammas.source, lattice.dimensions());
  const Matrix whole = adjoint(gamma).matrix(spinors_.colours());
  Slices slices(extent_, Matrix(space_.size(), space_.size()));
  const auto add = [&](int t, const Matrix& overlaps, const Coordinates& site, double weight) {
    add_multiple(slices[t], weight * plane_wave(lattice, momentum_, site),
                 overlaps * whole * adjoint(overlaps));
  };
  if (settings_.source.is_local()) {
    const Slices sums = between_modes(gamma, settings_.source.type == SourceType::gaussian);
    for (int t = 0; t < extent_; ++t)
      add_multiple(slices[t], 1 / static_cast<double>(lattice.volume()), adjoint(sums[t]));
  } else {
    for (int t = 0; t < extent_; ++t) add(t, overlaps_by_slice_[t], sites_[0], 1.0 / extent_);
  }
  for (std::size_t k = 0; k < sites_.size(); ++k)
    add(sites_[k][lattice.dimensions() - 1], overlaps_[k], sites_[k],
        -1 / static_cast<double>(sites_.size()));
  return slices;
}

void LowModeAverage::add_to_one(TwoPoint& correlator) {
  const Slices sinks = sinks_of(correlator);
  const Slices sources = sources_of(correlator);
  std::vector<double> sizes(extent_);
  std::transform(sinks.begin(), sinks.end(), sizes.begin(), frobenius_norm);
  for (int start = 0; start < extent_; ++start) {
    const Matrix turned = propagators_[correlator.masses[1]] *
                          adjoint(propagators_[correlator.masses[0]] * sources[start]);
    const double rounding = 0x1p-46 * frobenius_norm(turned);
    for (int t = 0; t < extent_; ++t) {
      correlator.values[t] += trace_product(turned, sinks[(start + t) % extent_]);
      correlator.errors[t] += rounding * sizes[(start + t) % extent_];
    }
  }
}

void LowModeAverage::add_to(std::vector<TwoPoint*> correlators) {
  std::stable_sort(correlators.begin(), correlators.end(),
                   [](const TwoPoint* a, const TwoPoint* b) { return a->momentum < b->momentum; });
  long done = 0;
  for (TwoPoint* correlator : correlators) {
    if (correlator->momentum != momentum_) {
      momentum_ = correlator->momentum;
      products_ = {};
      moving_walls_.clear();
    }
    add_to_one(*correlator);
    report_progress("low-mode averages", ++done, static_cast<long>(correlators.size()));
  }
}

}  // namespace overlap::detail

#include <cmath>

#include <overlap/operators/observables/detail/hadron_sums.hpp>

namespace overlap::detail {
namespace {

std::vector<TwoPoint> zero_correlators(const SpinorSpace& spinors, const TwoPointSettings& settings,
                                       int masses) {
  const int extent = spinors.lattice().extents().back();
  std::vector<TwoPoint> correlators;
  for (int first = 0; first < masses; ++first) {
    for (int second = 0; second < masses; ++second) {
      if (first != second && !settings.mixes_masses) continue;
      for (const Sink sink : settings.sinks) {
        for (const GammaPair& gammas : settings.gammas) {
          for (const Coordinates& momentum : settings.momenta)
            correlators.push_back({gammas,
                                   {first, second},
                                   momentum,
                                   sink,
                                   std::vector<Complex>(extent),
                                   std::vector<double>(extent)});
        }
      }
    }
  }
  return correlators;
}

/// A meson is the inner product of one quark with the other, whose entries have only changed places
/// and phases.
double error_of_product(double first, double error_of_first, double second,
                        double error_of_second) {
  return first * error_of_second + error_of_first * (second + error_of_second);
}

/// The nucleon is linear in each quark, and at most so many times the product of their sizes: a
/// factor 2 each from the two terms, the two upper spins, and the norms of eps and B.
constexpr double most_nucleon = 8;

/// `fourths` is the slice's sum of |G(x)|^4.
double error_of_nucleon(double fourths, double error) {
  const double largest = std::pow(fourths, 0.25);
  return most_nucleon * error * (3 * std::sqrt(fourths) + error * (3 * largest + error));
}

}  // namespace

MesonSums::MesonSums(const SpinorSpace& spinors, TwoPointSettings settings, int masses)
    : correlators(zero_correlators(spinors, settings, masses)),
      spinors_(spinors),
      settings_(std::move(settings)) {}

void MesonSums::add(Sink sink, const QuarksAtSink& quarks, const Coordinates& origin,
                    double weight) {
  std::map<int, QuarkAtWall> walls;
  const auto wall_of = [&](int mass) -> const QuarkAtWall& {
    return walls.try_emplace(mass, spinors_, quarks.at(mass), Projection{settings_.momenta, origin})
        .first->second;
  };
  const std::size_t block = settings_.gammas.size() * settings_.momenta.size();
  for (std::size_t at = 0; at < correlators.size(); at += block) {
    const auto [first, second] = correlators[at].masses;
    if (correlators[at].sink != sink || quarks.count(first) == 0 || quarks.count(second) == 0)
      continue;
    if (sink == Sink::wall) {
      const QuarkAtWall& one = wall_of(first);
      add_wall(&correlators[at], one, wall_of(second), weight);
    } else {
      add_local(&correlators[at], quarks.at(first), quarks.at(second), origin, weight);
    }
  }
}

void MesonSums::add_local(TwoPoint* block, const QuarkAtSink& first, const QuarkAtSink& second,
                          const Coordinates& origin, double weight) const {
  const SliceSums sums = contract_mesons(spinors_, settings_.gammas, first.columns, second.columns,
                                         {settings_.momenta, origin});
  const std::size_t extent = first.norms.size();
  for (std::size_t k = 0; k < sums.values().size(); ++k) {
    const std::size_t t = k % extent;
    block[k / extent].values[t] += weight * sums.values()[k];
    block[k / extent].errors[t] += weight * error_of_product(first.norms[t], first.errors[t],
                                                             second.norms[t], second.errors[t]);
  }
}

void MesonSums::add_wall(TwoPoint* block, const QuarkAtWall& first, const QuarkAtWall& second,
                         double weight) const {
  const int dimensions = spinors_.lattice().dimensions();
  const Gamma five = gamma_named("g5", dimensions);
  for (const GammaPair& gammas : settings_.gammas) {
    const Matrix a = (five * gamma_named(gammas.sink, dimensions)).matrix(spinors_.colours());
    const Matrix b = adjoint(five * gamma_named(gammas.source, dimensions)).matrix();
    for (const std::vector<Matrix>& moving : first.moving) {
      for (std::size_t t = 0; t < moving.size(); ++t) {
        block->values[t] += weight * trace_product(second.at_rest[t], a * moving[t] * b);
        block->errors[t] +=
            weight * error_of_product(frobenius_norm(moving[t]), first.errors[t],
                                      frobenius_norm(second.at_rest[t]), second.errors[t]);
      }
      ++block;
    }
  }
}

NucleonSums::NucleonSums(const SpinorSpace& spinors, TwoPointSettings settings, int masses,
                         Complex boundary_phase)
    : spinors_(spinors), boundary_phase_(boundary_phase) {
  settings.gammas = {GammaPair()};
  settings.mixes_masses = false;
  correlators = zero_correlators(spinors, settings, masses);
  plain = zero_correlators(spinors, {settings.gammas}, masses);
}

void NucleonSums::add(Sink sink, int mass, const QuarkAtSink& quark, const Coordinates& origin,
                      double weight) {
  std::vector<TwoPoint*> wanted;
  Projection projection{{}, origin};
  for (std::vector<TwoPoint>* list : {&correlators, &plain}) {
    for (TwoPoint& correlator : *list) {
      if (correlator.sink != sink || correlator.masses[0] != mass) continue;
      wanted.push_back(&correlator);
      projection.momenta.push_back(correlator.momentum);
    }
  }
  if (wanted.empty()) return;
  sink == Sink::wall ? add_wall(wanted, quark, projection, weight)
                     : add_local(wanted, quark, projection, weight);
}

void NucleonSums::add_local(const std::vector<TwoPoint*>& wanted, const QuarkAtSink& quark,
                            const Projection& projection, double weight) const {
  const SliceSums sums = contract_nucleon(spinors_, quark.columns, projection, boundary_phase_);
  const std::vector<double> fourths =
      powers_by_slice(spinors_, quark.columns, 2, projection.origin[3]);
  for (std::size_t k = 0; k < sums.values().size(); ++k) {
    const std::size_t t = k % fourths.size();
    TwoPoint& correlator = *wanted[k / fourths.size()];
    correlator.values[t] += weight * sums.values()[k];
    correlator.errors[t] += weight * error_of_nucleon(fourths[t], quark.errors[t]);
  }
}

void NucleonSums::add_wall(const std::vector<TwoPoint*>& wanted, const QuarkAtSink& quark,
                           const Projection& projection, double weight) const {
  const QuarkAtWall wall(spinors_, quark, projection);
  const std::size_t extent = wall.at_rest.size();
  for (std::size_t t = 0; t < extent; ++t) {
    const Matrix& resting = wall.at_rest[t];
    const double size = frobenius_norm(resting);
    const double error = wall.errors[t];
    const Complex phase = t + projection.origin[3] < extent ? 1 : boundary_phase_;
    for (std::size_t p = 0; p < wanted.size(); ++p) {
      const Matrix& moving = wall.moving[p][t];
      wanted[p]->values[t] += weight * phase * phase * phase * nucleon_of(resting, resting, moving);
      wanted[p]->errors[t] +=
          weight * most_nucleon *
          error_of_product(size * size, error_of_product(size, error, size, error),
                           frobenius_norm(moving), error);
    }
  }
}

}  // namespace overlap::detail

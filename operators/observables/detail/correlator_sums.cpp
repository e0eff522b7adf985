#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/detail/correlator_sums.hpp>
#include <overlap/operators/observables/detail/low_mode_average.hpp>

namespace overlap::detail {
namespace {

/// Of a sum of squares whose vector is off by `error`, all of which may lie on this slice.
double error_of_squares(double sum, double error) {
  constexpr double rounding = 0x1p-46;
  return (2 * std::sqrt(sum) + error) * error + rounding * sum;
}

TwoPointSettings all_of_meson() {
  TwoPointSettings all;
  for (int meson = 0; meson < meson_count; ++meson) {
    for (const GammaPair& pair : gammas_of(static_cast<Meson>(meson))) all.gammas.push_back(pair);
  }
  return all;
}

std::vector<double> real_parts(const std::vector<Complex>& values) {
  std::vector<double> parts(values.size());
  std::transform(values.begin(), values.end(), parts.begin(), [](Complex z) { return z.real(); });
  return parts;
}

}  // namespace

double error_for_slices(const std::vector<double>& slices, double tolerance) {
  return 0.49 * tolerance / (1 + tolerance) *
         std::sqrt(*std::min_element(slices.begin(), slices.end()));
}

CorrelatorSums::CorrelatorSums(const SpinorSpace& spinors, const WilsonOperator* h,
                               const PropagatorSettings& settings,
                               const std::vector<Coordinates>& sites)
    : spinors_(spinors),
      h_(h),
      settings_(settings),
      sites_(sites),
      time_(spinors.lattice().dimensions() - 1),
      together_(contracted_together(settings, spinors.entries(), spinors.lattice().spins())),
      sums_(settings.masses.size()),
      two_point_(spinors, settings.two_point, static_cast<int>(sums_.size())),
      mesons_(spinors, all_of_meson(), settings.mesons ? static_cast<int>(sums_.size()) : 0),
      low_pion_(spinors, {gammas_of(Meson::pseudoscalar)}, static_cast<int>(sums_.size())),
      nucleon_(spinors, settings.two_point, settings.nucleon ? static_cast<int>(sums_.size()) : 0,
               settings.nucleon ? h->parameters().boundary_phase(3) : 1),
      vertices_(settings.vertices ? sums_.size() : 0) {
  if (settings.has_gaussian_sink())
    smearing_.emplace(*h, settings.source.steps, settings.source.alpha);
  for (Sums& sums : sums_)
    sums.pion = sums.pion_error = std::vector<double>(spinors.lattice().global()[time_]);
}

int CorrelatorSums::contracted_together(const PropagatorSettings& settings, int entries,
                                        int spins) {
  if (settings.nucleon || settings.vertices) return entries;
  return settings.needs_columns() ? spins : 1;
}

std::pair<int, int> CorrelatorSums::group_of(int mass, int source) const {
  return {settings_.mixes_masses() ? 0 : mass, source / together_};
}

int CorrelatorSums::size_of_a_group() const {
  return together_ * (settings_.mixes_masses() ? static_cast<int>(sums_.size()) : 1);
}

void CorrelatorSums::add(int mass, int position, const SolvedSource& solved, double error_of_g) {
  Sums& sums = sums_[mass];
  const auto positions = static_cast<double>(sites_.size());
  for (std::size_t t = 0; t < sums.pion.size(); ++t) {
    const double slice = solved.slices.at((t + sites_[position][time_]) % sums.pion.size());
    sums.pion[t] += slice / positions;
    sums.pion_error[t] += error_of_squares(slice, solved.error) / positions;
  }
  sums.condensate += solved.condensate;
  sums.condensate_error += std::sqrt(solved.source_norm2) * error_of_g;
  sums.source_norm2 += solved.source_norm2;
}

void CorrelatorSums::add_column(int mass, int source, const Field& g, double error) {
  Group& group = groups_[group_of(mass, source)];
  copy((group[{mass, source}] = {spinors_.make("overlap::propagator::column"), error}).g, g);
  if (static_cast<int>(group.size()) < size_of_a_group()) return;
  contract(group, sites_[source / spinors_.entries()]);
  groups_.erase(group_of(mass, source));
}

void CorrelatorSums::contract(const Group& group, const Coordinates& site) {
  const int spins = spinors_.lattice().spins();
  // [mass][colour]
  std::map<int, std::vector<QuarkAtSink>> quarks;
  std::map<int, double> errors;
  for (auto next = group.begin(); next != group.end();) {
    const int mass = next->first.first;
    std::vector<Field> columns;
    double error = 0;
    for (int spin = 0; spin < spins; ++spin, ++next) {
      columns.push_back(next->second.g);
      error = std::hypot(error, next->second.error);
    }
    quarks[mass].push_back(QuarkAtSink::of(spinors_, columns, error, site[time_]));
    errors[mass] = std::hypot(errors[mass], error);
  }
  for (const auto& [mass, colours] : quarks) {
    if (!settings_.vertices) break;
    vertices_[mass] = contract_vertices(*h_, settings_.source, QuarkAtSink::joined(colours).columns,
                                        errors[mass], settings_.normalisation);
  }

  const double weight = 1 / static_cast<double>(sites_.size());
  const auto add_at = [&](Sink sink) {
    for (int colour = 0; colour < together_ / spins; ++colour) {
      QuarksAtSink of_colour;
      for (const auto& [mass, colours] : quarks) of_colour.emplace(mass, colours[colour]);
      two_point_.add(sink, of_colour, site, weight);
      mesons_.add(sink, of_colour, site, weight);
    }
    for (const auto& [mass, colours] : quarks)
      nucleon_.add(sink, mass, QuarkAtSink::joined(colours), site, weight);
  };
  add_at(Sink::point);
  add_at(Sink::wall);
  if (!smearing_) return;
  const double growth = smearing_->norm_bound();
  for (auto& of_mass : quarks) {
    for (QuarkAtSink& quark : of_mass.second)
      quark.smear(spinors_, *smearing_, settings_.source.steps, growth, site[time_]);
  }
  add_at(Sink::gaussian);
}

void CorrelatorSums::average_low_modes(const LowSpace& space, const QuarkSource& source) {
  std::optional<GaussianSmearing> smearing = smearing_;
  if (!smearing && settings_.source.type == SourceType::gaussian)
    smearing.emplace(*h_, settings_.source.steps, settings_.source.alpha);
  std::vector<TwoPoint*> all;
  for (MesonSums* sums : {&two_point_, &mesons_, &low_pion_}) {
    for (TwoPoint& correlator : sums->correlators) all.push_back(&correlator);
  }
  LowModeAverage(spinors_, space, settings_, source, sites_, smearing ? &*smearing : nullptr)
      .add_to(all);
}

void CorrelatorSums::finish_mesons(Propagator& result) const {
  for (auto next = mesons_.correlators.begin(); next != mesons_.correlators.end();) {
    std::vector<double>& errors = result.meson_error.emplace_back(next->errors.size());
    for (int meson = 0; meson < meson_count; ++meson) {
      std::vector<double>& means = result.mesons[meson].emplace_back(errors.size());
      const std::size_t count = gammas_of(static_cast<Meson>(meson)).size();
      for (std::size_t k = 0; k < count; ++k, ++next) {
        for (std::size_t t = 0; t < means.size(); ++t) {
          means[t] += next->values[t].real() / static_cast<double>(count);
          errors[t] = std::max(errors[t], next->errors[t]);
        }
      }
    }
  }
}

void CorrelatorSums::finish(Propagator& result) const {
  const double unit = settings_.normalisation;
  for (std::size_t mass = 0; mass < sums_.size(); ++mass) {
    Sums sums = sums_[mass];
    // S is (1 - m) G beside the source.
    const double factor = std::pow(1 - settings_.masses[mass] / unit, 2);
    for (std::size_t t = 0; t < sums.pion.size(); ++t) {
      sums.pion[t] += factor * low_pion_.correlators[mass].values[t].real();
      sums.pion_error[t] += factor * low_pion_.correlators[mass].errors[t];
    }
    result.pion.push_back(sums.pion);
    result.pion_error.push_back(sums.pion_error);
    const double sources = settings_.columns_of_source(spinors_.entries());
    result.condensate.push_back(sums.condensate / sums.source_norm2 * sources / unit);
    result.condensate_error.push_back(sums.condensate_error / sums.source_norm2 * sources / unit);
  }
  finish_mesons(result);
  for (const TwoPoint& correlator : nucleon_.plain) {
    result.nucleon.push_back(real_parts(correlator.values));
    result.nucleon_error.push_back(correlator.errors);
  }
  result.two_point = two_point_.correlators;
  result.nucleon_two_point = nucleon_.correlators;
  result.vertices = vertices_;
}

}  // namespace overlap::detail

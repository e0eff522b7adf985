#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/smearing.hpp>

namespace overlap {

// NOLINTBEGIN(readability-redundant-declaration): their files may be compiled together with this
namespace detail {
Smearing stout_smearing();
Smearing ape_smearing();
Smearing hyp_smearing();
Smearing nhyp_smearing();
Smearing hex_smearing();
Smearing flow_smearing();
}  // namespace detail
// NOLINTEND(readability-redundant-declaration)

const std::vector<Smearing>& smearings() {
  static const std::vector<Smearing> table{detail::stout_smearing(), detail::ape_smearing(),
                                           detail::hyp_smearing(),   detail::nhyp_smearing(),
                                           detail::hex_smearing(),   detail::flow_smearing()};
  return table;
}

namespace {

const Smearing& smearing_named(const std::string& type) {
  std::string names;
  for (const Smearing& smearing : smearings()) {
    if (smearing.name == type) return smearing;
    names.append(names.empty() ? "" : ", ").append(smearing.name);
  }
  throw ArgumentError("SmearingSettings::type",
                      "the smearing's type must be one of " + names + "; it is '" + type + "'");
}

void require_fraction(const std::string& name, double value) {
  if (value >= 0 && value <= 1) return;
  throw ArgumentError(
      "SmearingSettings::" + name,
      "the smearing's " + name + " must be from 0 to 1; it is " + std::to_string(value));
}

}  // namespace

SmearingSettings completed(SmearingSettings settings) {
  const Smearing& smearing = smearing_named(settings.type);
  if (!settings.rho || !smearing.rho) settings.rho = smearing.rho;
  if (settings.alpha.empty() || smearing.alpha.empty()) settings.alpha = smearing.alpha;
  if (settings.alpha.size() != smearing.alpha.size()) {
    throw ArgumentError("SmearingSettings::alpha",
                        settings.type + " smearing takes " + std::to_string(smearing.alpha.size()) +
                            (smearing.alpha.size() == 1 ? " value" : " values") +
                            " of alpha, not " + std::to_string(settings.alpha.size()));
  }
  if (settings.rho) require_fraction("rho", *settings.rho);
  for (const double alpha : settings.alpha) require_fraction("alpha", alpha);
  return settings;
}

void check_smearing(const SmearingSettings& settings, int dimensions) {
  const Smearing& smearing = smearing_named(completed(settings).type);
  if (!smearing.needs_four_dimensions || dimensions == 4 || settings.steps <= 0) return;
  throw ArgumentError("SmearingSettings::type",
                      settings.type + " smearing needs 4 dimensions, and this lattice has " +
                          std::to_string(dimensions) + "; ape, stout and flow work in any");
}

GaugeField smeared(const GaugeField& gauge, const SmearingSettings& settings) {
  check_smearing(settings, gauge.lattice().dimensions());
  if (settings.steps <= 0) return gauge;
  return smearing_named(settings.type).run(gauge, completed(settings));
}

SmearingMemory smearing_memory(const SmearingSettings& settings, const LinkShape& input) {
  return smearing_named(completed(settings).type).memory(input, settings.steps);
}

}  // namespace overlap

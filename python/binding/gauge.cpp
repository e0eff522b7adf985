#include <nanobind/stl/optional.h>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/fields/reunitarise.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/run/ensemble.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/observables/flow_history.hpp>
#include <overlap/operators/observables/polyakov_loop.hpp>

#include "arrays.hpp"

namespace overlap::python {
namespace {

/// New links, and the warnings about them.
using Made = std::pair<GaugeField, std::string>;

Made made(const GaugeField& gauge, const std::vector<std::string>& warnings) {
  return {gauge, json_text(warnings)};
}

GaugeField links_from(const std::vector<int>& extents, int colours, const InArray& array) {
  const GaugeField whole(Lattice(extents), colours, GaugeField::Storage::full);
  const Arrays arrays(whole.layout(), whole.entries());
  if (arrays.columns_in(array.size()) != 1) throw InputError("the links have the wrong size");
  arrays.load(whole.links(), array.data());
  return whole.compacted();
}

void store_links(const GaugeField& gauge, const OutArray& array) {
  const GaugeField whole = gauge.storage() == GaugeField::Storage::full
                               ? gauge
                               : gauge.stored_as(GaugeField::Storage::full);
  Arrays(whole.layout(), whole.entries()).store(array, whole.links());
}

/// This rank's first site and extents.
std::pair<Coordinates, Coordinates> block_of(const std::vector<int>& extents) {
  const Lattice lattice(extents);
  return {lattice.origin(), lattice.local()};
}

Made read_links(const std::string& path, const std::string& keys) {
  // The path is no pattern, so another stands in for it among the keys.
  Json given = Json::parse(keys);
  given["gauge.file"] = "/links";
  io::ReadOptions options = settings_of("read_gauge", "generate", json_text(given)).gauge.options;
  options.keep_last_rows = true;
  const io::GaugeFile file = io::read_gauge(path, options);
  return made(file.field, file.warnings);
}

/// The same, and the columns of their trajectories.
using Updated = std::pair<Made, std::string>;

drivers::GaugeSettings checked_for_updates(const drivers::Settings& settings,
                                           const drivers::FieldShape& shape) {
  if (settings.gauge.sea) drivers::check_operator(settings.wilson, shape);
  drivers::check_updates(settings.gauge, shape);
  return settings.gauge;
}

Updated generate_links(const std::string& keys) {
  const drivers::Settings settings = settings_of("generate", "generate", keys);
  const io::ReadOptions& options = settings.gauge.options;
  const drivers::Configuration first =
      drivers::Ensemble(
          checked_for_updates(settings, {options.expected.extents, options.expected.colours}))
          .get(0);
  return {made(first.field, first.doubts), json_text(first.columns)};
}

Updated updated_links(const GaugeField& gauge, const std::string& keys,
                      std::optional<long> first_sweep) {
  drivers::GaugeSettings settings = checked_for_updates(
      settings_of("update", "generate", keys), {gauge.lattice().extents(), gauge.colours()});
  if (reunitarised(gauge).largest_change > detail::off_the_group)
    throw InputError("update: the links lie outside the group, so they cannot be updated");
  const GaugeField own = gauge.stored_as(GaugeField::Storage::compact);
  const std::uint64_t seed = first_sweep ? settings.seed : seed_to_go_on(settings.seed, own);
  const long first = first_sweep.value_or(0);
  if (!settings.sea) {
    heat_bath(own, settings.beta.value_or(NAN), settings.sweeps, seed, first, settings.action);
    return {made(own, {}), "{}"};
  }
  // The step from one configuration to the next, in which nothing is tuned.
  const int count = std::exchange(settings.sweeps, static_cast<int>(first));
  settings.separation = std::max(1, count);
  drivers::SeaChain chain(settings, own, seed, first);
  chain.advance_to(first + count);
  return {made(chain.links(), chain.warnings()), json_text(chain.columns())};
}

Made smeared_links(const GaugeField& gauge, const std::string& keys) {
  const drivers::OperatorSettings wilson = settings_of("smear", "generate", keys).wilson;
  return made(smeared(gauge, wilson.smearing),
              wilson.smearing_warnings(gauge.lattice().dimensions()));
}

GaugeFixingSettings fixing_of(const char* caller, const std::string& keys) {
  const std::optional<GaugeFixingSettings> settings =
      settings_of(caller, "generate", keys).gauge.fix;
  if (!settings) throw InputError(std::string(caller) + ": the type must be landau or coulomb");
  return *settings;
}

Made fixed_links(const GaugeField& gauge, const std::string& keys) {
  return made(fix_gauge(gauge, fixing_of("fix_gauge", keys)).field, {});
}

std::pair<double, double> quality_of(const GaugeField& gauge, const std::string& keys) {
  const GaugeQuality quality = gauge_quality(gauge, fixing_of("gauge_quality", keys).type);
  return {quality.functional, quality.divergence};
}

std::string flow_of(const GaugeField& gauge, const std::string& keys) {
  const drivers::Settings settings = settings_of("flow", "flow", keys);
  Json columns = drivers::flow_columns(gauge, settings);
  columns["warnings"] = Json::array();
  if (const auto text = drivers::flow_step_warning("step", settings.of_tasks.at("flow.step"),
                                                   gauge.lattice().dimensions(),
                                                   drivers::flow_action_of(settings)))
    columns["warnings"].push_back(*text);
  return json_text(columns);
}

}  // namespace

void bind_gauge(nb::module_& module) {
  nb::class_<GaugeField>(module, "Links")
      .def("extents", [](const GaugeField& gauge) { return gauge.lattice().extents(); })
      .def("colours", &GaugeField::colours)
      .def("store", store_links, nb::arg("array").noconvert(), WithoutGil())
      .def("write",
           [](const GaugeField& gauge, const nb::bytes& path, int precision) {
             const std::string name(path.c_str(), path.size());
             const nb::gil_scoped_release released;
             io::write_gauge(name, gauge, io::WriteOptions{0, precision});
           })
      .def("plaquette", plaquette, WithoutGil())
      .def("polyakov_loop", polyakov_loop, WithoutGil())
      .def("updated", updated_links, nb::arg("keys"), nb::arg("first_sweep").none(), WithoutGil())
      .def("smeared", smeared_links, WithoutGil())
      .def("fixed", fixed_links, WithoutGil())
      .def("quality", quality_of, WithoutGil())
      .def("flow", flow_of, WithoutGil());
  module.def("links_from", links_from, WithoutGil());
  module.def("read_links", [](const nb::bytes& path, const std::string& keys) {
    const std::string name(path.c_str(), path.size());
    const nb::gil_scoped_release released;
    return read_links(name, keys);
  });
  module.def("generate_links", generate_links, WithoutGil());
  module.def("block_of", block_of);
}

}  // namespace overlap::python

#include <map>
#include <set>

#include <fmt/core.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/run/machine.hpp>
#include <overlap/drivers/run/preflight.hpp>

namespace overlap::drivers {
namespace {

/// The spinors that a task holds at least.
double vectors_needed(const Settings& s, int entries, double sources) {
  if (s.task == Task::generate) return 0;
  if (s.task == Task::kernel) return 4;
  if (!s.uses_sign_function()) return low_mode_work_vectors(s.spectrum.count);
  const int per_pole = s.sign.method == Method::single_pass        ? 2
                       : s.sign.method == Method::single_pass_lean ? 1
                                                                   : 0;
  double own = 2 * sources;
  if (s.task == Task::spectrum) own = 8.0 * s.spectrum.count + 40;
  if (s.task == Task::propagator)
    own = 5.0 * entries + static_cast<double>(s.propagator.masses.size()) *
                              (s.propagator.keep_solutions ? entries + 2 : 2);
  return std::max<double>(2 + per_pole * s.sign.poles + s.sign.deflate + own,
                          s.sign.deflate > 0 ? low_mode_work_vectors(s.sign.deflate + 1) : 0);
}

void require_memory(const Settings& s, const std::string& origin, const std::vector<int>& extents,
                    int colours, double sources) {
  static const double available = available_bytes();
  double sites = 1.0 / ranks::count();
  for (const int extent : extents) sites *= extent;
  const int entries = (extents.size() == 2 ? 2 : 4) * colours;
  const double link_copies =
      1 + std::min(s.wilson.smearing_steps, 2) + (s.sign.precision == Precision::mixed ? 0.5 : 0);
  const double links =
      link_copies * static_cast<double>(extents.size()) * colours * std::max(1, colours - 1);
  const double vectors = vectors_needed(s, entries, sources);
  const double needed = sites * (sizeof(Complex) * (links + vectors * entries) + 32);
  if (needed <= available) return;
  const bool many_poles = s.uses_sign_function() && s.sign.poles > 0 &&
                          detail::traits_of(s.sign.method).vectors.for_each_pole > 0;
  throw InputError(fmt::format(
      "{}: the {} lattice is too large: links and {} vectors need {} of memory on each rank, and "
      "{} is available; {}",
      origin, format_extents(extents), vectors, format_bytes(needed), format_bytes(available),
      many_poles ? "two-pass needs the fewest" : "use a smaller one or more machines"));
}

using GaugeShape = std::pair<std::vector<int>, int>;

std::set<GaugeShape> shapes_of(const GaugeSettings& gauge) {
  if (gauge.files.empty())
    return {{gauge.options.expected.extents, gauge.options.expected.colours}};
  std::set<GaugeShape> shapes;
  std::string first_error;
  for (const std::string& file : gauge.files) {
    try {
      const io::GaugeHeader header = io::peek_gauge(file, gauge.options.expected).front();
      shapes.emplace(header.extents, header.colours);
    } catch (const InputError& error) {
      if (first_error.empty()) first_error = error.what();
    }
  }
  if (shapes.empty()) throw InputError(first_error);
  return shapes;
}

}  // namespace

void check_against_shape(const Settings& s, const Document& document,
                         const std::vector<int>& extents, int colours) {
  const auto refuse_if = [&](bool wrong, const char* key, const std::string& message) {
    if (wrong) throw InputError(document.origin_of(key) + ": " + key + " " + message);
  };
  const std::string size_origin =
      document.origin_of(s.gauge.files.empty() ? "lattice" : "gauge.file");
  require_memory(s, size_origin, extents, colours, s.source.count);
  const Lattice lattice(extents, s.gauge.options.blocks);
  const std::size_t dimensions = extents.size();
  const std::string one_each =
      fmt::format("needs {} entries, one for each direction of the {} lattice", dimensions,
                  format_extents(extents));
  refuse_if(!s.wilson.antiperiodic.empty() && s.wilson.antiperiodic.size() != dimensions,
            "operator.boundary", one_each);
  refuse_if(s.wilson.rho && *s.wilson.rho > lattice.dimensions() - 1e-6, "operator.rho",
            fmt::format("must be below {}, the number of dimensions", dimensions));
  if (!s.gauge_output.empty())
    io::require_gauge_format(s.gauge_output, lattice.dimensions(), colours);

  const auto rows = static_cast<long>(lattice.volume()) * lattice.spins() * colours;
  refuse_if(s.task == Task::spectrum && s.spectrum.count > rows, "spectrum.count",
            fmt::format("must be at most {}, the rows of H", rows));
  if (!s.uses_sign_function()) return;
  refuse_if(s.sign.deflate >= rows, "sign.deflate",
            fmt::format("must be below {}, the rows of H", rows));
  try {
    check_sign_settings(s.sign, static_cast<double>(rows));
  } catch (const InputError& error) {
    throw InputError(document.origin_of("sign.method") + ": " + error.what());
  }
  if (s.task != Task::sign) return;
  if (s.source.type == "file") {
    const io::Shape stack = io::spinor_file_stack(s.source.file, lattice, colours);
    if (!stack.empty())
      require_memory(s, size_origin, extents, colours, static_cast<double>(stack[0]));
  }
  refuse_if(!s.source.site.empty() && s.source.site.size() != dimensions, "source.site", one_each);
  for (std::size_t mu = 0; mu < s.source.site.size(); ++mu) {
    refuse_if(s.source.site[mu] >= extents[mu], "source.site",
              "lies outside the " + format_extents(extents) + " lattice; coordinates count from 0");
  }
  refuse_if(s.source.spin >= lattice.spins(), "source.spin",
            fmt::format("must be below {} on this lattice", lattice.spins()));
  refuse_if(s.source.colour >= colours, "source.colour",
            fmt::format("must be below {} for {}", colours, group_name(colours)));
}

int check_combinations(const Experiment& experiment) {
  std::set<int> dimensions;
  for (const std::vector<int>& group : group_by_gauge(experiment)) {
    for (const auto& [extents, colours] : shapes_of(experiment.combinations[group.front()].gauge)) {
      dimensions.insert(static_cast<int>(extents.size()));
      for (const int c : group)
        check_against_shape(experiment.combinations[c], experiment.document, extents, colours);
    }
  }
  return dimensions.size() == 1 ? *dimensions.begin() : 0;
}

}  // namespace overlap::drivers

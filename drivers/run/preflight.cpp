#include <cmath>
#include <set>

#include <fmt/format.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/sea_forecast.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>
#include <overlap/operators/kernel/kernel_check.hpp>

namespace overlap::drivers {
namespace {

/// How much larger padding makes a field of each precision, and a gauge kernel's ghosts one of
/// links; and the vectors that the faces of one take.
struct Padding {
  double full = 1, single = 1, ghosts = 1, faces = 0;
};

Padding padding_on(const Lattice& lattice) {
  Padding padding{detail::double_padding(lattice), detail::single_padding(lattice)};
  for (int mu = 0; mu < lattice.dimensions(); ++mu)
    padding.ghosts *= lattice.is_split(mu) ? 1 + 2.0 / lattice.local()[mu] : 1;
  padding.faces =
      static_cast<double>(lattice.face_sites()) / static_cast<double>(lattice.local_volume());
  return padding;
}

/// H keeps the faces of one column in each precision, and borrows those of a block. A column of a
/// block comes with at least four vectors.
double face_columns(const Settings& s, double vectors) {
  if (!s.task->uses_operator) return 0;
  const double block = std::min<double>(detail::point_sources, std::floor(vectors / 4));
  return (s.sign.precision == Precision::mixed ? 1.5 : 1) + (block > 1 ? block : 0);
}

/// Smearing and flow give back their work space before any vector is made.
double bytes_per_site(const Settings& s, const FieldShape& shape, Padding padding, double vectors) {
  const LinkShape input = shape.links();
  const bool smears = s.task->uses_operator && s.wilson.smearing.steps > 0;
  const SmearingMemory smearing =
      smears ? smearing_memory(s.wilson.smearing, input) : SmearingMemory{input, 0};
  const int clover = s.task->uses_operator ? s.wilson.clover_entries(input) : 0;
  const bool has_flux = s.task->uses_operator && s.wilson.flux != Flux{};
  const int whole_links = input.dimensions * input.colours * input.colours;
  const int links_of_h = has_flux ? whole_links : smearing.result.entries();
  const double rounded = s.sign.precision == Precision::mixed ? 0.5 * (links_of_h + clover) : 0;
  const double of_operator =
      ((smears || has_flux ? links_of_h : 0) + clover) * padding.full + rounded * padding.single;
  // A chain goes on from its links as they were before gauge fixing.
  const double of_chain = s.gauge.fix && s.gauge.beta ? input.entries() * padding.full : 0;
  const auto with_ghosts = [&](int work) {
    return work * padding.full + (work + input.entries()) * (padding.ghosts - 1);
  };
  const double faces = face_columns(s, vectors) * padding.faces;
  const bool rounds_links =
      s.gauge_output_bits == 32 && io::extension_of(s.gauge_output) == ".nersc";
  const double largest =
      std::max({of_operator + (vectors + faces) * shape.entries() * padding.full,
                smears ? with_ghosts(smearing.peak) : 0,
                smears && has_flux ? (smearing.result.entries() + whole_links) * padding.full : 0,
                s.gauge.fix ? with_ghosts(gauge_fixing_entries(input)) - of_chain : 0,
                trajectory_entries(s.gauge, shape) * padding.full * padding.ghosts,
                rounds_links ? whole_links * padding.full : 0,
                s.task->flows(s)
                    ? of_operator + with_ghosts(WilsonFlow::entries_held(input, flow_action_of(s)))
                    : 0});
  constexpr double tables = 8 * sizeof(int);  // of the layout and the stencil
  return sizeof(Complex) * (input.entries() * padding.full + of_chain + largest) + tables;
}

void require_memory(const Settings& s, const FieldShape& shape, Padding padding) {
  static const double available = detail::available_bytes();
  const double vectors = vectors_needed(s, shape);
  const double needed =
      shape.sites() / ranks::planned_count() * bytes_per_site(s, shape, padding, vectors);
  if (needed <= available) return;
  const bool many_poles = s.uses_sign_function && s.sign.poles > 0 &&
                          detail::traits_of(s.sign.method).vectors.for_each_pole > 0;
  const std::string work = s.task->flows(s)              ? ", their flow"
                           : s.wilson.smearing.steps > 0 ? ", their smearing"
                                                         : "";
  throw KeyError(
      s.gauge.files.empty() ? "lattice" : "gauge.file",
      fmt::format("the {} lattice is too large: links{} and {} vectors need {} of memory on each "
                  "rank, and {} is available; {}",
                  format_extents(shape.extents), work, vectors, format_bytes(needed),
                  format_bytes(available),
                  many_poles ? "two-pass needs the fewest" : "use a smaller one or more machines"));
}

void check_sign_function(const SignSettings& sign, const FieldShape& shape) {
  refuse_if(sign.deflate >= shape.rows(), "sign.deflate",
            fmt::format("sign.deflate must be below {}, the rows of H", shape.rows()));
  try {
    check_sign_settings(sign, shape.rows());
  } catch (const InputError& error) {
    throw KeyError("sign.method", error.what());
  }
  if (sign.deflate > 0) check_room_for_modes(sign, sign.deflate + 1, shape);
}

void check_keys_against_shape(const Settings& settings, const FieldShape& shape) {
  if (settings.uses_sign_function) check_sign_function(settings.sign, shape);
  settings.task->check(settings, shape);
  if (settings.task->flows(settings)) check_flow(settings, shape);
}

/// Throws unless the ranks fit, too.
Lattice checked_lattice(const Settings& settings, const FieldShape& shape) {
  const Lattice lattice(shape.extents, settings.gauge.options.blocks);
  check_operator(settings.wilson, shape);
  check_updates(settings.gauge, shape);
  if (!settings.gauge_output.empty())
    io::require_gauge_format(settings.gauge_output, shape.extents, shape.colours,
                             settings.gauge_output_bits);
  return lattice;
}

}  // namespace

std::vector<std::optional<FieldShape>> shapes_of(const GaugeSettings& gauge) {
  if (gauge.files.empty())
    return {FieldShape{gauge.options.expected.extents, gauge.options.expected.colours}};
  std::vector<std::optional<FieldShape>> shapes;
  std::vector<std::string> errors;
  for (const std::string& file : gauge.files) {
    try {
      const io::GaugeHeader header = io::peek_gauge(file, gauge.options.expected).front();
      shapes.emplace_back(FieldShape{header.extents, header.colours});
    } catch (const InputError& error) {
      shapes.emplace_back();
      errors.push_back(message_of(error));
    }
  }
  if (errors.size() == shapes.size()) throw InputError(errors.front());
  return shapes;
}

void check_operator(const OperatorSettings& wilson, const FieldShape& shape) {
  refuse_if(!wilson.boundary.empty() && wilson.boundary.size() != shape.extents.size(),
            "operator.boundary", "operator.boundary " + shape.needs_one_for_each_direction());
  try {
    check_smearing(wilson.smearing, shape.dimensions());
  } catch (const ArgumentError& error) {
    throw KeyError("gauge.smearing.type", std::string("gauge.smearing.type: ") + error.what());
  }
  // Nearer than this, kappa would leave its range.
  refuse_if(
      wilson.rho && *wilson.rho > shape.dimensions() - 1e-6, "operator.rho",
      fmt::format("operator.rho must be below {}, the number of dimensions", shape.dimensions()));
  refuse_if(!(wilson.normalisation(shape.dimensions()) >= 1e-6), "operator.normalisation",
            "operator.normalisation is rho, so rho = d - 1 / (2 kappa) must be above 0");
  try {
    check_flux(wilson.flux, shape.dimensions());
  } catch (const InputError& error) {
    throw KeyError("operator.flux", std::string("operator.flux: ") + error.what());
  }
}

double vectors_needed(const Settings& settings, const FieldShape& shape) {
  const double own = settings.task->vectors(settings, shape);
  if (!settings.uses_sign_function) return own;
  const double of_plan = sign_vectors(settings.sign, shape.rows()) - 1;  // the task has the result
  // The set-up is over before the task's own work begins.
  return std::max(own + of_plan, std::min<double>(analyse_kernel_vectors(settings.sign.deflate),
                                                  vectors_in_memory(settings.sign, shape.rows())));
}

double bytes_needed(const Settings& settings, const FieldShape& shape, double vectors) {
  const Lattice lattice(shape.extents, settings.gauge.options.blocks);
  return static_cast<double>(lattice.local_volume()) *
         bytes_per_site(settings, shape, padding_on(lattice),
                        vectors > 0 ? vectors : vectors_needed(settings, shape));
}

void check_against_shape(const Settings& settings, const Document& document,
                         const FieldShape& shape) {
  document.locate_errors_of([&] {
    check_keys_against_shape(settings, shape);
    require_memory(settings, shape, {});  // before a Lattice, which may refuse the size
    require_memory(settings, shape, padding_on(checked_lattice(settings, shape)));
  });
}

void check_for_any_machine(const Settings& settings, const Document& document,
                           const FieldShape& shape) {
  document.locate_errors_of([&] {
    check_keys_against_shape(settings, shape);
    checked_lattice(settings, shape);
  });
}

int check_combinations(const Experiment& experiment) {
  std::set<int> dimensions;
  std::set<std::tuple<int, int, bool>> kinds;
  for (const std::vector<int>& group : group_by_gauge(experiment)) {
    std::set<std::pair<std::vector<int>, int>> shapes;
    for (const auto& shape : shapes_of(experiment.combinations[group.front()].gauge)) {
      if (shape) shapes.emplace(shape->extents, shape->colours);
    }
    for (const auto& [extents, colours] : shapes) {
      dimensions.insert(static_cast<int>(extents.size()));
      const FieldShape shape{extents, colours};
      for (const int c : group) {
        const Settings& settings = experiment.combinations[c];
        check_against_shape(settings, experiment.document, shape);
        if (settings.task->uses_operator || settings.gauge.sea)
          kinds.emplace(shape.dimensions(), colours,
                        settings.wilson.clover_entries(shape.links()) > 0);
      }
    }
  }
  require_right_algebra();
  for (const auto& [its_dimensions, colours, has_clover] : kinds)
    require_right_kernels({its_dimensions, colours, has_clover});
  return dimensions.size() == 1 ? *dimensions.begin() : 0;
}

}  // namespace overlap::drivers

#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/plan.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/run/stand_in.hpp>
#include <overlap/drivers/tasks/sea_forecast.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap::drivers {
namespace {

/// The fields of one shape that a shard takes from a group of combinations.
struct FieldsToRun {
  FieldShape shape;
  std::string any_file;
  double count = 0, files = 0, gauge_updates = 0;
};

class Planner {
 public:
  Planner(const Experiment& experiment, int ranks) : experiment_(experiment), ranks_(ranks) {}

  Json plan() {
    warnings_ = output_warnings(experiment_);
    for (const std::vector<int>& group : group_by_gauge(experiment_)) {
      for (const auto& entry : fields_of(experiment_.combinations[group.front()].gauge))
        add(group, entry.second);
    }
    Json plan{{"rows", 0},
              {"ranks", ranks_},
              {"peak_bytes", 0},
              {"least_bytes", 0},
              {"seconds", tuning::seconds_of_a_process},
              {"output_bytes", 0}};
    for (const Json& line : lines_) {
      plan["rows"] = plan["rows"].get<long>() + line["rows"].get<long>();
      for (const char* sum : {"seconds", "output_bytes"})
        plan[sum] = plan[sum].get<double>() + line[sum].get<double>();
      for (const char* most : {"peak_bytes", "least_bytes"})
        plan[most] = std::max(plan[most], line[most]);
    }
    if (const double available = detail::available_bytes(); plan["least_bytes"] > available) {
      warnings_.push_back(
          fmt::format("each rank needs {} of memory or more, and this machine has {} available",
                      format_bytes(plan["least_bytes"]), format_bytes(available)));
    }
    plan.update(Json{{"combinations", lines_}, {"warnings", warnings_}});
    return plan;
  }

 private:
  std::map<std::pair<std::vector<int>, int>, FieldsToRun> fields_of(const GaugeSettings& gauge) {
    const std::vector<std::optional<FieldShape>> shapes = shapes_of(gauge);
    std::map<std::pair<std::vector<int>, int>, FieldsToRun> all;
    for (int chain = 0; chain < static_cast<int>(shapes.size()); ++chain) {
      int count = 0;
      int last = 0;
      for (int i = 0; i < gauge.configurations; ++i) {
        if (!experiment_.shard.takes(gauge, chain * gauge.configurations + i)) continue;
        ++count;
        last = i;
      }
      if (count == 0) continue;
      const std::string file = gauge.file_of(chain * gauge.configurations);
      const std::optional<FieldShape>& shape = shapes[chain];
      if (!shape) {
        warnings_.push_back(file +
                            " cannot be read, and its rows will fail; `overlap inspect` says why");
        continue;
      }
      FieldsToRun& fields =
          all.try_emplace({shape->extents, shape->colours}, FieldsToRun{*shape, file})
              .first->second;
      fields.count += count;
      fields.files += file.empty() ? 0 : 1;
      fields.gauge_updates += gauge.beta ? gauge.sweeps + 1.0 * last * gauge.separation : 0;
    }
    return all;
  }

  void add(const std::vector<int>& group, const FieldsToRun& fields) {
    const Settings& first = experiment_.combinations[group.front()];
    const Lattice lattice = [&] {
      const ranks::AsIfOn pretence(ranks_);
      for (const int c : group)
        check_for_any_machine(experiment_.combinations[c], experiment_.document, fields.shape);
      return Lattice(fields.shape.extents, first.gauge.options.blocks);
    }();
    const std::vector<int> block(lattice.local().begin(),
                                 lattice.local().begin() + lattice.dimensions());
    StandIn stand_in(first.gauge, fields.any_file, fields.shape);
    for (const int c : group) {
      const Settings& settings = experiment_.combinations[c];
      lines_.push_back(line_for(c, c == group.front(), fields, stand_in.shape(), lattice,
                                stand_in.trial(settings, block)));
      if (!settings.task->uses_operator) continue;
      for (const std::string& text : settings.wilson.warnings(lattice.dimensions())) {
        if (std::count(warnings_.begin(), warnings_.end(), text) == 0) warnings_.push_back(text);
      }
    }
  }

  /// The first combination of a group also pays for its fields.
  Json line_for(int combination, bool is_first, const FieldsToRun& fields, const FieldShape& shape,
                const Lattice& lattice, const StandIn::Trial& trial) const {
    const ranks::AsIfOn pretence(ranks_);
    const Settings& settings = experiment_.combinations[combination];
    const Forecast work = settings.task->forecast(settings, shape, trial.kernel);
    const double vectors = std::max(
        work.vectors,
        settings.task->forecast(settings, shape, trial.kernel.among(fields.count)).vectors);
    const Speeds& speeds = trial.speeds;
    const auto sites = static_cast<double>(lattice.local_volume());
    // A site of a face takes about as long again, to pack and to send.
    const double with_faces = sites + static_cast<double>(lattice.face_sites());
    const double of_timing =
        with_faces * (work.sweeps * speeds.sweep + work.flow_steps * speeds.flow_step +
                      work.measured_flow_steps * (speeds.flow_step + speeds.flow_measurement)) +
        work.other_seconds + tuning::seconds_of_a_row;
    double seconds =
        fields.count * (with_faces * (speeds.smearing + work.set_up_sweeps * speeds.sweep) +
                        experiment_.timings() * of_timing);
    // The most that the rows of a field may take, which is booked to the first.
    if (is_first && experiment_.repeats_automatically())
      seconds += fields.count * experiment_.repeat_within.value_or(0);

    const double of_links =
        2.0 * shape.dimensions() * shape.colours * shape.colours * shape.sites();
    double written = 0;
    if (!settings.vector_output.empty())
      written += work.spinors_written * shape.rows() * sizeof(Complex);
    if (!settings.density_output.empty())
      written += work.spinors_written * shape.sites() * sizeof(double);
    if (is_first && !settings.gauge_output.empty())
      written += of_links / 8 *
                 io::require_gauge_format(settings.gauge_output, shape.extents, shape.colours,
                                          settings.gauge_output_bits);
    written *= fields.count;
    const double read = is_first ? fields.files * of_links * sizeof(double) : 0;
    seconds += (written + read) / tuning::bytes_per_second / ranks_;
    const Forecast trajectory =
        settings.gauge.sea ? forecast_trajectory(settings.gauge, shape, trial.kernel) : Forecast();
    const double of_update =
        settings.gauge.sea ? trajectory.sweeps * speeds.sweep : speeds.gauge_update;
    const double of_sea =
        sites * sizeof(Complex) *
        (shape.links().entries() + trajectory_entries(settings.gauge, shape, trajectory.vectors));
    if (is_first)
      seconds +=
          with_faces * (fields.gauge_updates * of_update + fields.count * speeds.gauge_fixing);
    if (is_first) seconds += fields.gauge_updates * trajectory.other_seconds;

    Json line{{"combination", combination}};
    line.update(settings.scanned);
    line.update(
        Json{{"lattice", shape.extents},
             {"group", group_name(shape.colours)},
             {"rows", static_cast<long>(fields.count)},
             {"peak_bytes", std::llround(std::max(of_sea, bytes_needed(settings, shape, vectors)))},
             {"least_bytes", std::llround(bytes_needed(settings, shape))},
             {"seconds", seconds},
             {"output_bytes", written}});
    return line;
  }

  const Experiment& experiment_;
  int ranks_;
  Json lines_ = Json::array();
  std::vector<std::string> warnings_;
};

}  // namespace

Json plan_of(const Experiment& experiment, int ranks) { return Planner(experiment, ranks).plan(); }

}  // namespace overlap::drivers

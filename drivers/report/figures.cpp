#include <algorithm>
#include <map>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/run_tables.hpp>
#include <overlap/drivers/report/figures.hpp>
#include <overlap/drivers/tasks/bench.hpp>

namespace overlap::drivers {
namespace {

/// The run, and the values of its scanned keys but the one on the axis.
std::string series_name(const std::vector<Run>& runs, const Run& run, const Json& row,
                        const std::string& on_axis) {
  std::string name = runs.size() > 1 ? run.name : "";
  for (const std::string& key : scanned_keys(run.result)) {
    if (key == on_axis || !row.contains(key)) continue;
    name += (name.empty() ? "" : ", ") +
            (row[key].is_string() ? "" : key.substr(key.rfind('.') + 1) + " ") +
            cell_text(key, row[key]);
  }
  return name.empty() ? run.name : name;
}

double sites_in(const Json& lattice) {
  double sites = 1;
  for (const Json& extent : lattice) sites *= extent.get<double>();
  return sites;
}

std::vector<Plot::Mark> cache_marks(const std::vector<Run>& runs) {
  std::map<double, std::string> levels;
  for (const Run& run : runs) {
    int level = 0;
    for (const Json& bytes : member(run.result["machine"], "cache_bytes"))
      levels.emplace(bytes.get<double>() / 1e6,
                     "L" + std::to_string(++level) + " " + format_bytes(bytes));
  }
  std::vector<Plot::Mark> marks;
  marks.reserve(levels.size());
  for (const auto& [megabytes, label] : levels) marks.push_back({megabytes, label});
  return marks;
}

/// Gathers the timings and configurations of each place into one point: their median and range.
class PlotAgainst {
 public:
  PlotAgainst(const std::vector<Run>& runs, std::string key, const std::string& title,
              const std::string& y_label)
      : runs_(runs), key_(std::move(key)) {
    plot_.title = title;
    plot_.x_label = key_ == "lattice"             ? "lattice sites"
                    : key_ == "working_set_bytes" ? "working set / MB"
                                                  : key_;
    plot_.y_label = y_label;
  }

  void add(const Run& run, const Json& row, const Json& values, double factor = 1) {
    if (!row.contains(key_)) return;
    const std::string name =
        series_name(runs_, run, row, key_ == "working_set_bytes" ? "lattice" : key_);
    for (const Json& value : values)
      samples_.push_back({name, row[key_], factor * value.get<double>()});
  }

  Plot finish() {
    const bool numeric = std::all_of(samples_.begin(), samples_.end(), [&](const Sample& s) {
      return s.x.is_number() || key_ == "lattice";
    });
    std::vector<std::string> names;
    std::map<std::pair<std::size_t, double>, std::vector<double>> places;
    for (const Sample& sample : samples_) {
      const double x =
          !numeric ? static_cast<double>(number_of(plot_.categories, cell_text(key_, sample.x)))
          : key_ == "lattice" ? sites_in(sample.x)
                              : sample.x.get<double>() / (key_ == "working_set_bytes" ? 1e6 : 1);
      places[{number_of(names, sample.series), x}].push_back(sample.y);
    }
    for (const auto& [place, ys] : places)
      plot_.add(names[place.first],
                {place.second, median(ys), *std::min_element(ys.begin(), ys.end()),
                 *std::max_element(ys.begin(), ys.end())});
    return plot_;
  }

  Plot& plot() { return plot_; }

 private:
  struct Sample {
    std::string series;
    Json x;
    double y;
  };

  static std::size_t number_of(std::vector<std::string>& known, const std::string& name) {
    const auto number =
        static_cast<std::size_t>(std::find(known.begin(), known.end(), name) - known.begin());
    if (number == known.size()) known.push_back(name);
    return number;
  }

  const std::vector<Run>& runs_;
  std::string key_;
  std::vector<Sample> samples_;
  Plot plot_;
};

/// Scanned numbers and lattices; failing those, the first scanned key or the configuration.
std::vector<std::string> axis_keys(const std::vector<Run>& runs) {
  std::vector<std::string> keys;
  for (const Run& run : runs) {
    std::vector<std::string> own;
    for (const auto& scan : member(run.result["input"], "scan").items()) {
      if (scan.key() == "lattice" || scan.value().at(0).is_number()) own.push_back(scan.key());
    }
    if (own.empty())
      own.push_back(scanned_keys(run.result).empty() ? "configuration"
                                                     : scanned_keys(run.result).front());
    std::copy_if(own.begin(), own.end(), std::back_inserter(keys), [&](const std::string& key) {
      return std::count(keys.begin(), keys.end(), key) == 0;
    });
  }
  return keys;
}

void add_figures_against(std::vector<Plot>& plots, const std::vector<Run>& runs,
                         const std::string& key, const Json& compared) {
  PlotAgainst time(runs, key, "Time", "seconds");
  PlotAgainst memory(runs, key, "Work space", "MB on each rank");
  PlotAgainst ratio(runs, key == "sign.method" ? "pair" : key,
                    "Two-pass time over single-pass time", "ratio");
  PlotAgainst speed_up(runs, key, "Speed-up over the first run with the same work", "speed-up");
  PlotAgainst cache(runs, "working_set_bytes", "Time against the working set",
                    "ns per site and iteration");
  std::size_t line = 0;
  for (const Run& run : runs) {
    const std::vector<std::string> scanned = scanned_keys(run.result);
    const bool has_key = key == "configuration"
                             ? scanned.empty()
                             : std::count(scanned.begin(), scanned.end(), key) > 0;
    for (const Json& row : run.result["results"]) {
      const Json& comparison = compared[line++];
      if (!has_key) continue;
      time.add(run, row, row.at("seconds_all"));
      memory.add(run, row, member(row, "work_bytes"), 1e-6);
      speed_up.add(run, row, member(comparison, "speed_up"));
      if (key == "lattice" && row.contains("sources"))
        cache.add(run, row, row["seconds_all"],
                  1e9 / sites_in(row.at("lattice")) / row.value("iterations", 1.0) /
                      row.value("sources", 1.0));
    }
    for (Json pair : has_key ? two_pass_ratios(run.result) : Json::array()) {
      pair["pair"] = run.name;
      ratio.add(run, pair, member(pair, "ratio_all"));
    }
  }
  memory.plot().y_marks = cache.plot().x_marks = cache_marks(runs);
  ratio.plot().y_marks = {{ratio_in_the_paper, "the paper: 0.7"}, {1, "equally fast"}};
  if (key == "sign.method") ratio.plot().x_label = "run";
  speed_up.plot().y_marks = {{1, "equally fast"}};
  ratio.plot().shows_all_y_marks = speed_up.plot().shows_all_y_marks = true;
  for (PlotAgainst* figure : {&time, &memory, &ratio, &cache, &speed_up})
    plots.push_back(figure->finish());
}

}  // namespace

std::vector<Plot> cost_figures(const std::vector<Run>& runs) {
  std::vector<Plot> plots;
  const Json compared = compared_rows(runs);
  for (const std::string& key : axis_keys(runs)) add_figures_against(plots, runs, key, compared);
  return plots;
}

std::vector<Plot> physics_figures(const std::vector<Run>& runs) {
  PlotAgainst spectrum(runs, "mode", "Lowest eigenvalues", "eigenvalue");
  Plot pion;
  pion.title = "Pion correlator";
  pion.x_label = "t";
  pion.y_label = "C(t)";
  for (const Run& run : runs) {
    for (Json row : run.result["results"]) {
      const Json eigenvalues = member(row, "eigenvalues");
      for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
        row["mode"] = i;
        // A zero mode's rounding would stretch a logarithmic axis over nothing.
        spectrum.add(run, row,
                     i < row.value("zero_modes", std::size_t{0}) ? Json(0.0) : eigenvalues.at(i));
      }
    }
    for (const Json& row :
         run.result.contains("summary") ? run.result["summary"] : run.result["results"]) {
      for (std::size_t m = 0; m < member(row, "pion").size(); ++m) {
        double t = 0;
        for (const Json& value : row["pion"].at(m)) {
          const double mean = value.is_object() ? value.at("mean") : value;
          const double error = value.is_object() ? value.at("error").get<double>() : 0;
          pion.add(
              series_name(runs, run, row, "") + ", mass " + cell_text("", row.at("masses").at(m)),
              {t++, mean, mean - error, mean + error});
        }
      }
    }
  }
  return {spectrum.finish(), pion};
}

}  // namespace overlap::drivers

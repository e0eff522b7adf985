#include <algorithm>
#include <map>
#include <set>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/report/contenders.hpp>
#include <overlap/drivers/report/plot_against.hpp>

namespace overlap::drivers {
namespace {

std::size_t number_of(std::vector<std::string>& known, const std::string& name) {
  const auto number =
      static_cast<std::size_t>(std::find(known.begin(), known.end(), name) - known.begin());
  if (number == known.size()) known.push_back(name);
  return number;
}

}  // namespace

std::string series_name(const std::vector<Run>& runs, const Run& run, const Json& row,
                        const std::string& on_axis) {
  std::vector<std::string> keys = scanned_keys(run.result);
  keys.erase(std::remove(keys.begin(), keys.end(), on_axis), keys.end());
  const std::string name = name_from_keys(row, keys);
  return name.empty() ? run.name : runs.size() > 1 ? run.name + ", " + name : name;
}

double sites_in(const Json& lattice) {
  double sites = 1;
  for (const Json& extent : lattice) sites *= extent.get<double>();
  return sites;
}

Plot::Point median_point(double x, const std::vector<double>& values, bool misses_tolerance) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return {x, median(values), *least, *most, misses_tolerance};
}

void add_estimate(Plot& plot, const std::string& series, double x, const Json& estimate) {
  if (!member(estimate, "mean").is_number()) return;
  const double mean = estimate["mean"];
  const double error = member(estimate, "error").is_number() ? estimate["error"].get<double>() : 0;
  plot.add(series, {x, mean, mean - error, mean + error});
}

PlotAgainst::PlotAgainst(const std::vector<Run>& runs, std::string key, const std::string& title,
                         const std::string& y_label)
    : runs_(runs), key_(std::move(key)) {
  plot_.title = title;
  plot_.x_label = key_ == "lattice"             ? "lattice sites"
                  : key_ == "working_set_bytes" ? "working set / MB"
                                                : key_;
  plot_.y_label = y_label;
}

void PlotAgainst::add(const Run& run, const Json& row, const Json& values, double factor) {
  if (!row.contains(key_)) return;
  const std::string name =
      series_name(runs_, run, row, key_ == "working_set_bytes" ? "lattice" : key_);
  for (const Json& value : values)
    samples_.push_back(
        {name, row[key_], factor * value.get<double>(), misses_tolerance(run.result, row)});
}

Plot PlotAgainst::finish() {
  const bool numeric = std::all_of(samples_.begin(), samples_.end(), [&](const Sample& s) {
    return s.x.is_number() || key_ == "lattice";
  });
  std::vector<std::string> names;
  std::map<std::pair<std::size_t, double>, std::vector<double>> places;
  std::set<std::pair<std::size_t, double>> missed;
  for (const Sample& sample : samples_) {
    const double x =
        !numeric ? static_cast<double>(number_of(plot_.categories, cell_text(key_, sample.x)))
        : key_ == "lattice" ? sites_in(sample.x)
                            : sample.x.get<double>() / (key_ == "working_set_bytes" ? 1e6 : 1);
    const std::pair place(number_of(names, sample.series), x);
    places[place].push_back(sample.y);
    if (sample.misses_tolerance) missed.insert(place);
  }
  for (const auto& [place, ys] : places)
    plot_.add(names[place.first], median_point(place.second, ys, missed.count(place) > 0));
  return plot_;
}

}  // namespace overlap::drivers

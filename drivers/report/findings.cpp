#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/contenders.hpp>
#include <overlap/drivers/report/findings.hpp>
#include <overlap/drivers/report/pairs.hpp>

namespace overlap::drivers {
namespace {

using Contenders = std::vector<Contender>;

std::string time_text(double seconds) { return cell_text("seconds", seconds) + " s"; }

Contenders accurate_by_time(const Contest& contest) {
  Contenders accurate;
  std::copy_if(contest.contenders.begin(), contest.contenders.end(), std::back_inserter(accurate),
               [](const Contender& way) { return !way.misses_tolerance && !way.timings.empty(); });
  std::stable_sort(accurate.begin(), accurate.end(),
                   [](const Contender& a, const Contender& b) { return a.seconds < b.seconds; });
  return accurate;
}

/// The rival is the best of any other method, since one method's settings may hardly matter.
std::string fastest_text(const Contenders& ranked) {
  const Contender& best = ranked.front();
  if (ranked.size() == 1) return best.name;
  const auto other = std::find_if(ranked.begin(), ranked.end(),
                                  [&](const Contender& way) { return way.method != best.method; });
  const Contender& next = other != ranked.end() ? *other : ranked[1];
  const TimeRatio lead = ratio_in_run(next.timings, best.timings);
  if (lead.is_above_one())
    return fmt::format("{}, {} times as fast as {}", best.name, ratio_text(lead), next.name);
  return fmt::format("{} or {}: {}", best.name, next.name,
                     tie_text(lead, best.disturbed + next.disturbed > 0));
}

/// A set-up is timed once, so between two that do the same work only noise would decide.
std::string set_up_text(const Contenders& ranked) {
  const auto in_all = [](const Contender& way) { return way.seconds + way.set_up_seconds; };
  const Contender* least = &ranked.front();
  for (const Contender& way : ranked) {
    if (way.set_up_sweeps < ranked.front().set_up_sweeps && in_all(way) < in_all(*least))
      least = &way;
  }
  std::string text = time_text(in_all(ranked.front()));
  if (least == &ranked.front()) return text;
  return fmt::format("{}; {} has less set-up, and took {}", text, least->name,
                     time_text(in_all(*least)));
}

std::string leanest_text(const Contenders& ranked) {
  const auto [least, most] = std::minmax_element(
      ranked.begin(), ranked.end(),
      [](const Contender& a, const Contender& b) { return a.work_bytes < b.work_bytes; });
  if (least->work_bytes == 0) return "";
  const auto is_lean = [bytes = least->work_bytes](const Contender& way) {
    return way.work_bytes <= 1.02 * bytes;
  };
  std::string bytes = format_bytes(least->work_bytes);
  if (is_lean(*most)) return bytes;
  Names lean;
  for (const Contender& way : ranked) {
    const std::string name =
        way.method.empty() || way.method == most->method ? way.name : way.method;
    if (is_lean(way) && !is_among(name, lean)) lean.push_back(name);
  }
  return fmt::format("{} for {}; up to {}", bytes, listed(lean), format_bytes(most->work_bytes));
}

/// Such as "H 71%, other algebra 22%".
std::string parts_text(const Contender& way) {
  Names parts;
  for (std::size_t i = 0; i < way.shares.size(); ++i) {
    if (way.shares[i] >= 0.05)
      parts.push_back(fmt::format("{} {:.0f}%", parts_of_time.at(i).second, 100 * way.shares[i]));
  }
  return listed(parts);
}

/// The geometric mean over the rows. They all met one state of each machine, so their errors are
/// taken to go together.
std::string speed_up_text(const Contest& contest, const std::vector<SpeedUp>& of_rows) {
  SpeedUp all;
  std::array<double, 3> logarithms{};
  int bounded = 0;
  for (const Contender& way : contest.contenders) {
    for (const std::size_t row : way.rows) {
      const SpeedUp& one = of_rows[row];
      if (all.over == nullptr) all = one;
      if (one.over == nullptr || one.over != all.over) continue;
      all.was_disturbed |= one.was_disturbed;
      if (!one.ratio.is_bounded()) continue;
      ++bounded;
      logarithms[0] += std::log(one.ratio.value);
      logarithms[1] += std::log(one.ratio.low);
      logarithms[2] += std::log(one.ratio.high);
      all.ratio.timings = std::max(all.ratio.timings, one.ratio.timings);
    }
  }
  if (all.over == nullptr) return "";
  if (bounded > 0)
    all.ratio = {std::exp(logarithms[0] / bounded), std::exp(logarithms[1] / bounded),
                 std::exp(logarithms[2] / bounded), all.ratio.timings};
  return all.is_shown()
             ? fmt::format("{} times as fast as {}", ratio_text(all.ratio), all.over->name)
             : fmt::format("against {}: {}", all.over->name, all.doubt());
}

std::string left_out_text(const Contest& contest) {
  int disturbed = 0;
  std::size_t timings = 0;
  int missed = 0;
  for (const Contender& way : contest.contenders) {
    disturbed += way.disturbed;
    timings += way.timings.size();
    missed += way.misses_tolerance ? 1 : 0;
  }
  return listed(
      {disturbed > 0 ? fmt::format("{} of {} timings were disturbed", disturbed, timings) : "",
       missed == 0
           ? ""
           : fmt::format("{} of {} ways missed the tolerance", missed, contest.contenders.size())});
}

struct Case {
  std::string name;
  Json cells = Json::object();
};

struct PairsAlong {
  std::string name;
  std::vector<MethodPair> pairs;
};

/// A crossing joins the row of its case if it has one, and else gets a row of its own.
void add_pairs(std::vector<Case>& cases, const Json& result) {
  const Names ordered = ordered_keys(result);
  const std::string axis = ordered.empty() ? "" : ordered.front();
  const Names others = without(scanned_keys(result), {"sign.method", axis});
  const bool axis_makes_cases = is_among(axis, keys_of_answer(result));
  std::vector<PairsAlong> all;
  for (const MethodPair& pair : method_pairs(result)) {
    if (!axis.empty())
      find_or_add(all, name_from_keys(*pair.two_pass, others)).pairs.push_back(pair);
    if (!axis.empty() && !axis_makes_cases) continue;
    const std::string predicted = cell_text("ratio", pair.predicted);
    find_or_add(cases, pair.name)
        .cells.update({{"two-pass over single-pass", ratio_text(pair.ratio)},
                       {"predicted", std::isfinite(pair.predicted) ? predicted : ""},
                       {"why", explanation(pair)}});
  }
  for (auto& [name, pairs] : all) {
    std::stable_sort(pairs.begin(), pairs.end(), [&](const MethodPair& a, const MethodPair& b) {
      return place_of(a.two_pass->at(axis)) < place_of(b.two_pass->at(axis));
    });
    Json& cells =
        find_or_add(cases, listed({name, axis_makes_cases ? "each " + short_key(axis) : ""})).cells;
    cells["crossing"] = measured_crossing(pairs, axis);
    cells["predicted"] = predicted_crossing(pairs, axis);
    const std::string why = explanation(pairs.back());
    if (!axis_makes_cases && !why.empty())
      cells["why"] =
          fmt::format("with {}, {}", name_from_keys(*pairs.back().two_pass, {axis}), why);
  }
}

std::vector<Case> cases_of(const Run& run, const std::vector<SpeedUp>& speed_ups) {
  std::vector<Case> cases;
  for (const Contest& contest : contests_of(run.result)) {
    Json& cells = find_or_add(cases, contest.name).cells;
    cells = {{"speed-up", speed_up_text(contest, speed_ups)}, {"left out", left_out_text(contest)}};
    const Contenders ranked = accurate_by_time(contest);
    cells["fastest"] = ranked.empty() ? "nothing reached the tolerance" : fastest_text(ranked);
    if (ranked.empty()) continue;
    cells["time"] = time_text(ranked.front().seconds);
    cells["with set-up"] = set_up_text(ranked);
    cells["work space"] = leanest_text(ranked);
    cells["why"] = parts_text(ranked.front());
  }
  add_pairs(cases, run.result);
  return cases;
}

}  // namespace

Table cost_findings(const std::vector<Run>& runs, const SpeedUps& speed_ups) {
  Json lines = Json::array();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (Case& one : cases_of(runs[i], speed_ups[i])) {
      one.cells.update({{"run", runs.size() > 1 ? runs[i].name : ""}, {"case", one.name}});
      Json& line = lines.emplace_back(Json::object());
      for (const auto& cell : one.cells.items()) {
        if (cell.value() != "") line[cell.key()] = cell.value();
      }
    }
  }
  return Table::of(
      "Findings", lines,
      {"run", "case", "fastest", "time", "with set-up", "work space", "two-pass over single-pass",
       "crossing", "predicted", "why", "speed-up", "left out"});
}

}  // namespace overlap::drivers

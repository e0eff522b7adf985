#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/report/contenders.hpp>
#include <overlap/drivers/report/findings.hpp>
#include <overlap/drivers/report/plot_against.hpp>

namespace overlap::drivers {
namespace {

using Contenders = std::vector<Contender>;

/// More sentences of one kind would no longer be a summary.
constexpr std::size_t most_cases = 3;

std::string time_text(double seconds) { return cell_text("seconds", seconds) + " s"; }

std::string range_text(const Numbers& values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const std::string low = cell_text("ratio", *least);
  const std::string high = cell_text("ratio", *most);
  return low == high ? low : low + " to " + high;
}

std::string sentences_of(const Names& sentences) {
  return fmt::format("{}", fmt::join(sentences, " "));
}

/// The first and the last of a scan are its extremes.
template <class Case>
std::vector<Case> few_of(const std::vector<Case>& cases) {
  return cases.size() <= most_cases ? cases : std::vector<Case>{cases.front(), cases.back()};
}

std::string start_of(const std::string& name) { return name.empty() ? "" : "With " + name + ": "; }

Contenders accurate_by(const Contest& contest, const Numbers Contender::*times) {
  Contenders accurate;
  std::copy_if(contest.contenders.begin(), contest.contenders.end(), std::back_inserter(accurate),
               [](const Contender& way) { return !way.misses_tolerance && !way.seconds.empty(); });
  std::stable_sort(accurate.begin(), accurate.end(), [&](const Contender& a, const Contender& b) {
    return median(a.*times) < median(b.*times);
  });
  return accurate;
}

/// A set-up is timed once, so between two that do the same work only noise would decide.
bool have_like_set_ups(const Contender& a, const Contender& b) {
  return !a.set_up_sweeps.empty() && !b.set_up_sweeps.empty() &&
         median(a.set_up_sweeps) == median(b.set_up_sweeps);
}

/// By the quartiles, since the extremes of many timings always overlap.
bool is_clearly_faster(Numbers fast, Numbers slow) {
  std::sort(fast.rbegin(), fast.rend());
  std::sort(slow.begin(), slow.end());
  return fast[fast.size() / 4] < slow[slow.size() / 4];
}

std::string fastest_text(const Contest& contest) {
  const Contenders ranked = accurate_by(contest, &Contender::seconds);
  if (ranked.empty()) return "nothing reached the tolerance.";
  const Contender& best = ranked.front();
  const Contenders in_whole = accurate_by(contest, &Contender::with_set_up);
  const Contender& whole = *std::find_if(
      in_whole.begin(), in_whole.end(),
      [&](const Contender& way) { return way.name == best.name || !have_like_set_ups(way, best); });
  std::string text = fmt::format("{}{}{}", best.name, best.name.empty() ? "" : " takes ",
                                 time_text(median(best.seconds)));
  const std::string in_all = time_text(median(whole.with_set_up));
  if (whole.name != best.name) {
    text += fmt::format("; with the set-up the fastest is {}, at {}", whole.name, in_all);
  } else if (in_all != time_text(median(best.seconds))) {
    text += fmt::format(", or {} with the set-up", in_all);
  }
  text += ".";
  if (ranked.size() == 1) return text;
  const Contender& next = ranked[1];
  const bool overlaps = !is_clearly_faster(best.seconds, next.seconds);
  return fmt::format("{} Next is {}, at {}{}.", text, next.name, time_text(median(next.seconds)),
                     overlaps ? ", within the spread of the timings" : "");
}

std::string leanest_text(const Contest& contest) {
  Contenders ranked = accurate_by(contest, &Contender::seconds);
  if (ranked.empty()) return "";
  const auto [least, most] = std::minmax_element(
      ranked.begin(), ranked.end(),
      [](const Contender& a, const Contender& b) { return a.work_bytes < b.work_bytes; });
  if (least->work_bytes == 0) return "";
  const auto is_lean = [bytes = least->work_bytes](const Contender& way) {
    return way.work_bytes <= 1.02 * bytes;
  };
  const Contender& best = *std::find_if(ranked.begin(), ranked.end(), is_lean);
  Names lean;
  for (const Contender& way : ranked) {
    if (is_lean(way) && std::count(lean.begin(), lean.end(), way.method) == 0)
      lean.push_back(way.method);
  }
  std::string text = fmt::format("{}{}{} of work space", best.name,
                                 best.name.empty() ? "" : " needs ", format_bytes(best.work_bytes));
  for (std::size_t i = 1; i < lean.size(); ++i)
    text.append(i == 1 ? ", like " : i + 1 < lean.size() ? ", " : " and ").append(lean[i]);
  if (!is_lean(*most))
    text += fmt::format(". The most is {}, for {}", format_bytes(most->work_bytes), most->name);
  return text + ".";
}

/// The pairs of two-pass and single-pass along one scanned key.
struct PairSeries {
  struct Pair {
    std::string label;
    Numbers time, memory;
  };
  std::string name;
  std::map<double, Pair> along;
};

std::string crossing_text(const PairSeries& series, const std::string& axis) {
  Numbers time;
  Numbers memory;
  Names crossings;
  std::string before;
  for (const auto& [x, pair] : series.along) {
    const double ratio = median(pair.time);
    if (!time.empty() && (ratio < 1) != (time.back() < 1))
      crossings.push_back(fmt::format("{} and {}", before, pair.label));
    time.push_back(ratio);
    memory.push_back(median(pair.memory));
    before = pair.label;
  }
  std::string text = fmt::format("{}two-pass takes {} times as long, in {} times the memory.",
                                 start_of(series.name), range_text(time), range_text(memory));
  if (time.size() == 1) return text;
  const char* const winner = time.back() < 1 ? "two-pass" : "single-pass";
  if (crossings.empty())
    return fmt::format("{} They do not cross; {} is faster throughout.", text, winner);
  return fmt::format("{} They cross {}between {} {}, and {} is faster above that.", text,
                     crossings.size() > 1 ? fmt::format("{} times, last ", crossings.size()) : "",
                     axis, crossings.back(), winner);
}

/// The poles if they are scanned, and else the first key whose values have an order.
std::string crossing_axis(const Json& result) {
  std::string axis;
  for (const auto& scan : member(result["input"], "scan").items()) {
    const bool is_ordered =
        scan.key() == "lattice" || std::all_of(scan.value().begin(), scan.value().end(),
                                               [](const Json& value) { return value.is_number(); });
    if (is_ordered && (axis.empty() || scan.key() == "sign.poles")) axis = scan.key();
  }
  return axis;
}

Names two_pass_sentences(const Json& result) {
  const std::string axis = crossing_axis(result);
  Names others = scanned_keys(result);
  others.erase(std::remove(others.begin(), others.end(), axis), others.end());
  std::vector<PairSeries> all;
  for (const Json& ratio : two_pass_ratios(result)) {
    PairSeries& series = find_or_add(all, name_from_keys(ratio, others));
    const Json& x = member(ratio, axis);
    PairSeries::Pair& pair = series.along[x.is_number() ? x.get<double>() : sites_in(x)];
    pair.label = cell_text(axis, x);
    pair.time.push_back(ratio.at("time_ratio"));
    pair.memory.push_back(ratio.at("memory_ratio"));
  }
  Names sentences;
  for (const PairSeries& series : few_of(all)) sentences.push_back(crossing_text(series, axis));
  if (!all.empty())
    sentences.push_back(fmt::format("The paper found a time ratio of {}.", ratio_in_the_paper));
  return sentences;
}

}  // namespace

std::vector<Finding> cost_findings(const Run& run) {
  const std::vector<Contest> contests = contests_of(run.result);
  Names fastest;
  Names leanest;
  bool has_choice = false;
  for (const Contest& contest : few_of(contests)) {
    has_choice = has_choice || contest.contenders.size() > 1;
    fastest.push_back(start_of(contest.name) + fastest_text(contest));
    if (const std::string text = leanest_text(contest); !text.empty())
      leanest.push_back(start_of(contest.name) + text);
  }
  if (contests.size() > most_cases)
    fastest.push_back(fmt::format("The plots have all {} cases.", contests.size()));

  std::vector<Finding> findings{
      {has_choice ? "Fastest at the asked accuracy" : "Time", sentences_of(fastest)},
      {has_choice ? "Leanest" : "Memory", sentences_of(leanest)},
      {"Two-pass against single-pass", sentences_of(two_pass_sentences(run.result))}};
  const Json& rows = run.result["results"];
  const auto missed = std::count_if(
      rows.begin(), rows.end(), [&](const Json& row) { return misses_tolerance(run.result, row); });
  if (missed > 0) {
    findings.push_back(
        {"Missed the tolerance",
         fmt::format("{} of {} rows. They are not ranked above, and are drawn hollow.", missed,
                     rows.size())});
  }
  findings.erase(std::remove_if(findings.begin(), findings.end(),
                                [](const Finding& finding) { return finding.text.empty(); }),
                 findings.end());
  return findings;
}

std::vector<Finding> speed_up_findings(const std::vector<Run>& runs, const Json& compared) {
  Names sentences;
  for (const Run& run : runs) {
    std::map<std::string, Numbers> over;
    for (const Json& row : compared) {
      if (row.at("run") == run.name && member(row, "speed_up").is_number())
        over[row.at("over")].push_back(row["speed_up"]);
    }
    for (const auto& [other, ratios] : over) {
      sentences.push_back(fmt::format(
          "{} is {} times as fast as {}{}.", run.name, cell_text("ratio", median(ratios)), other,
          ratios.size() > 1 ? fmt::format(" (the median of {} rows, which give {})", ratios.size(),
                                          range_text(ratios))
                            : ""));
    }
  }
  if (sentences.empty()) return {};
  return {{"On the same work", sentences_of(sentences)}};
}

}  // namespace overlap::drivers

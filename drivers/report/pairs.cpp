#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/pairs.hpp>

namespace overlap::drivers {
namespace {

struct PooledPair : MethodPair {
  Numbers of_two_pass, of_single_pass, predictions;
};

std::string label_of(const MethodPair& pair, const std::string& key) {
  return value_text(key, pair.two_pass->at(key));
}

bool is_decided(const MethodPair& pair) {
  return pair.ratio.is_below_one() || pair.ratio.is_above_one();
}

/// For pairs that show no crossing.
std::string winners_and_ties(const std::vector<MethodPair>& pairs, const std::string& key) {
  Names won;
  Names equal;
  Names open;
  std::string winner;
  const MethodPair* hardest = nullptr;
  for (const MethodPair& pair : pairs) {
    (is_decided(pair) ? won : pair.ratio.is_one() ? equal : open).push_back(label_of(pair, key));
    if (is_decided(pair)) winner = faster_of(pair);
    if (!is_decided(pair) && !pair.ratio.is_one() &&
        (hardest == nullptr || pair.ratio.timings_to_tell() > hardest->ratio.timings_to_tell()))
      hardest = &pair;
  }
  if (won.size() == pairs.size()) return "none: " + winner + " is faster throughout";
  std::string text;
  const auto add = [&](const Names& places, const std::string& verdict) {
    if (places.empty()) return;
    text += fmt::format("{}At {} {}: {}.", text.empty() ? "" : " ", short_key(key), listed(places),
                        verdict);
  };
  add(won, winner + " is faster");
  add(equal, "equal within 5%");
  if (hardest != nullptr) add(open, faster_of(*hardest));
  return text;
}

}  // namespace

std::vector<MethodPair> method_pairs(const Json& result, const Names& keys) {
  std::vector<PooledPair> pooled;
  std::map<std::string, std::size_t> numbers;
  for (const auto& [two_pass, single_pass] : two_pass_partners(result)) {
    const auto [number, is_new] =
        numbers.emplace(json_text(columns_of(*two_pass, keys)), pooled.size());
    if (is_new) {
      PooledPair& made = pooled.emplace_back();
      made.name = name_from_keys(*two_pass, keys);
      made.two_pass = two_pass;
      made.single_pass = single_pass;
      made.memory_ratio =
          two_pass->at("work_bytes").get<double>() / single_pass->at("work_bytes").get<double>();
    }
    PooledPair& pair = pooled[number->second];
    for (const auto& [row, times] :
         {std::pair{two_pass, &pair.of_two_pass}, std::pair{single_pass, &pair.of_single_pass}}) {
      for (const double seconds : quiet_timings(*row)) times->push_back(seconds);
      pair.was_disturbed |= disturbed_timings(*row) > 0;
      pair.misses_tolerance |= misses_tolerance(result, *row);
    }
    const double predicted = two_pass->value("predicted_seconds", double{NAN}) /
                             single_pass->value("predicted_seconds", double{NAN});
    if (predicted > 0 && std::isfinite(predicted)) pair.predictions.push_back(predicted);
  }
  for (PooledPair& pair : pooled) {
    pair.ratio = ratio_in_run(pair.of_two_pass, pair.of_single_pass);
    if (!pair.predictions.empty()) pair.predicted = median(pair.predictions);
  }
  return {pooled.begin(), pooled.end()};
}

std::vector<MethodPair> method_pairs(const Json& result) {
  return method_pairs(result, without(scanned_keys(result), {"sign.method"}));
}

std::string faster_of(const MethodPair& pair) {
  return pair.ratio.is_below_one()   ? "two-pass"
         : pair.ratio.is_above_one() ? "single-pass"
                                     : tie_text(pair.ratio, pair.was_disturbed);
}

Names ordered_keys(const Json& result) {
  Names keys;
  for (const auto& scan : member(result["input"], "scan").items()) {
    const bool is_ordered =
        scan.key() == "lattice" || std::all_of(scan.value().begin(), scan.value().end(),
                                               [](const Json& value) { return value.is_number(); });
    if (is_ordered && scan.value().size() > 1)
      keys.insert(scan.key() == "sign.poles" ? keys.begin() : keys.end(), scan.key());
  }
  return keys;
}

double sites_in(const Json& lattice) {
  double sites = 1;
  for (const Json& extent : lattice) sites *= extent.get<double>();
  return sites;
}

double place_of(const Json& value) {
  return value.is_number() ? value.get<double>() : sites_in(value);
}

std::string measured_crossing(const std::vector<MethodPair>& pairs, const std::string& key) {
  Names crossings;
  const MethodPair* last = nullptr;
  for (const MethodPair& pair : pairs) {
    if (!is_decided(pair)) continue;
    if (last != nullptr && last->ratio.is_below_one() != pair.ratio.is_below_one())
      crossings.push_back(fmt::format("between {} {} and {}, with {} faster above", short_key(key),
                                      label_of(*last, key), label_of(pair, key), faster_of(pair)));
    last = &pair;
  }
  return crossings.empty() ? winners_and_ties(pairs, key) : listed(crossings);
}

std::string predicted_crossing(const std::vector<MethodPair>& pairs, const std::string& key) {
  Names crossings;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (!std::isfinite(pairs[i].predicted)) return "";
    if (i == 0 || (pairs[i - 1].predicted < 1) == (pairs[i].predicted < 1)) continue;
    // Single-pass takes a time that is linear in the poles, and two-pass a constant one.
    const double before = 1 / pairs[i - 1].predicted;
    const double share = (1 - before) / (1 / pairs[i].predicted - before);
    const double at = (1 - share) * place_of(pairs[i - 1].two_pass->at(key)) +
                      share * place_of(pairs[i].two_pass->at(key));
    crossings.push_back(key == "sign.poles"
                            ? fmt::format("at {:.0f} poles", at)
                            : fmt::format("between {} {} and {}", short_key(key),
                                          label_of(pairs[i - 1], key), label_of(pairs[i], key)));
  }
  if (!crossings.empty()) return listed(crossings);
  return fmt::format("none: {} throughout", pairs.at(0).predicted < 1 ? "two-pass" : "single-pass");
}

std::string explanation(const MethodPair& pair) {
  const Json& two = *pair.two_pass;
  const Json& single = *pair.single_pass;
  if (!single.contains("cache_level") || !(single.value("h_applications", 0.0) > 0)) return "";
  std::string text = "single-pass runs from " + cell_text("", single["cache_level"]);
  if (single.contains("seconds_by_part") && single.at("seconds") > 0) {
    text += fmt::format(" and spends {:.0f}% on its shifts",
                        100 * single["seconds_by_part"].at("shifts").get<double>() /
                            single["seconds"].get<double>());
  }
  return fmt::format("{}; two-pass runs from {} and applies H {:.1f} times as often", text,
                     cell_text("", member(two, "cache_level")),
                     two.value("h_applications", 0.0) / single["h_applications"].get<double>());
}

}  // namespace overlap::drivers

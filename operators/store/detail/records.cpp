#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/operators/store/detail/records.hpp>

namespace overlap::detail {
namespace {

bool is_finished(const ModeList& modes) { return modes.goal < HUGE_VAL; }
int digits_of(const ModeList& modes) {
  return static_cast<int>(std::floor(1e-9 - std::log10(std::clamp(modes.goal, 1e-300, 1.0))));
}

}  // namespace

Json record_of(const SpectralSample& sample) {
  return {{"lambda_min", sample.found().low},
          {"lambda_max", sample.found().high},
          {"lanczos", sample.t.beside},
          {"next", sample.next},
          {"rows", sample.rows},
          {"roundoff", sample.roundoff}};
}

SpectralSample sample_in(const Json& record) {
  return {{record.at("lanczos").get<std::vector<double>>()},
          record.at("next"),
          record.at("rows"),
          record.at("roundoff")};
}

Json record_of(const ModeList& modes) {
  Json record{{"eigenvalues", modes.values}, {"complete", modes.is_complete}};
  if (is_finished(modes))
    record.update(
        Json{{"residuals", modes.residuals}, {"goal", modes.goal}, {"next", modes.next_value}});
  return record;
}

ModeList modes_in(const Json& record) {
  return {record.at("eigenvalues").get<std::vector<double>>(),
          record.at("complete"),
          {},
          record.value("residuals", std::vector<double>()),
          record.value("goal", HUGE_VAL),
          record.value("next", 0.0),
          !record.contains("next")};
}

int grade_of(const ModeList& modes) {
  if (is_finished(modes)) return 2 + digits_of(modes);
  return modes.is_complete ? 1 : 0;
}

bool serves_as_well(const ModeList& one, const ModeList& other) {
  return (one.is_complete || !other.is_complete) && (one.is_proven() || !other.is_proven()) &&
         one.size() >= other.size() && grade_of(one) >= grade_of(other) &&
         one.goal <= 1.5 * other.goal;
}

std::string label_of(const ModeList& modes) {
  if (is_finished(modes)) return fmt::format("{}.1e-{}", modes.size(), digits_of(modes));
  return fmt::format("{}.{}", modes.size(), modes.is_complete ? "rough" : "partial");
}

}  // namespace overlap::detail

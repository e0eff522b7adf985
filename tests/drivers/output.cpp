#include <overlap/drivers/output/csv.hpp>
#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/tasks/presentation.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("The jackknife error of a mean is its standard error") {
  const Estimate estimate =
      jackknife({{1}, {2}, {4}, {9}}, [](const std::vector<double>& means) { return means[0]; });
  CHECK(estimate.mean == Approx(4));
  CHECK(estimate.error == Approx(std::sqrt(38.0 / 3 / 4)));
}

TEST_CASE("The effective mass of a pure cosh is its mass") {
  Json result{{"input", Json::object()}};
  for (const double amplitude : {1.0, 3.0}) {
    Json pion;
    for (int t = 0; t < 8; ++t) pion.push_back(amplitude * std::cosh(0.7 * (t - 4)));
    result["results"].push_back({{"combination", 0},
                                 {"plaquette", 0.5},
                                 {"index", amplitude},
                                 {"masses", {0.1}},
                                 {"pion", Json::array({pion})}});
  }
  const Json summary = drivers::summarise(result).at(0);
  CHECK(summary["index_squared"]["mean"] == 5);
  CHECK(summary["pion"][0][4] == Json{{"mean", 2}, {"error", 1}, {"tau_int", 0.5}});
  CHECK(summary["effective_mass"][0][0]["mean"].is_null());
  for (int t = 1; t < 8; ++t)
    CHECK(summary["effective_mass"][0][t]["mean"].get<double>() == Approx(0.7));
}

TEST_CASE("CSV keeps numbers whole and text from becoming a formula") {
  const Json rows = Json::array(
      {{{"a", "=1+1"}, {"b", -0.1234567890123456}}, {{"a", " @x,\"y\""}, {"c", {1, 2}}}});
  CHECK(drivers::csv_text(rows) ==
        "a,b,c\n'=1+1,-0.1234567890123456,\n\"' @x,\"\"y\"\"\",,\"[1,2]\"\n");
}

}  // namespace overlap::test

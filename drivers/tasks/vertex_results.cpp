#include <cmath>
#include <numeric>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/vertex_results.hpp>

namespace overlap::drivers {
namespace {

/// Of each Bilinear.
constexpr std::string_view bilinear_letters = "spvat";

/// Each number that is quoted, under its name.
std::vector<std::pair<std::string, double>> quoted_factors(const RiMomFactors& factors) {
  std::vector<std::pair<std::string, double>> all{{"z_q", factors.z_q}};
  for (int kind = 0; kind < bilinear_count; ++kind)
    all.emplace_back(std::string("lambda_") + bilinear_letters[kind], factors.lambda[kind]);
  for (int kind = 0; kind < bilinear_count; ++kind)
    all.emplace_back(std::string("z_") + bilinear_letters[kind],
                     factors.z(static_cast<Bilinear>(kind)));
  all.emplace_back("lambda_s_minus_p", factors.lambda[0] - factors.lambda[1]);
  all.emplace_back("lambda_v_minus_a", factors.lambda[2] - factors.lambda[3]);
  return all;
}

Json matrix_entry(const Matrix& matrix) {
  Json entry;
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) {
      entry["re"][i][j] = matrix(i, j).real();
      entry["im"][i][j] = matrix(i, j).imag();
    }
  }
  return entry;
}

/// The propagator and then each vertex, row by row.
Numbers numbers_of_entry(const Json& entry) {
  Numbers numbers;
  const auto add = [&](const Json& matrix) {
    for (std::size_t i = 0; i < matrix.at("re").size(); ++i) {
      for (std::size_t j = 0; j < matrix["re"].size(); ++j)
        numbers.insert(numbers.end(), {matrix["re"][i].at(j).get<double>(),
                                       matrix.at("im").at(i).at(j).get<double>()});
    }
  };
  add(entry.at("propagator"));
  for (const BasisGamma& gamma : gamma_basis(static_cast<int>(entry.at("momentum").size())))
    add(entry.at("gammas").at(gamma.name));
  return numbers;
}

/// The reverse, with all else as in `entry`.
RiMomFactors factors_of_numbers(const Numbers& numbers, const Json& entry) {
  Vertices mean;
  const Numbers kinetic = entry.at("kinetic");
  std::copy_n(kinetic.begin(), std::min(kinetic.size(), mean.kinetic.size()), mean.kinetic.begin());
  const auto size = static_cast<int>(entry.at("propagator").at("re").size());
  for (std::size_t at = 0; at < numbers.size();) {
    Matrix& matrix = at == 0 ? mean.propagator : mean.vertices.emplace_back();
    matrix = Matrix(size, size);
    for (int k = 0; k < size * size; ++k, at += 2)
      matrix(k / size, k % size) = {numbers.at(at), numbers.at(at + 1)};
  }
  return ri_mom_factors(mean, static_cast<int>(kinetic.size()));
}

}  // namespace

Json vertex_entry(const Vertices& vertices, double mass, int dimensions) {
  const Numbers p(vertices.momentum.begin(), vertices.momentum.begin() + dimensions);
  Json entry{{"mass", mass},
             {"momentum", p},
             {"momentum_squared", std::inner_product(p.begin(), p.end(), p.begin(), 0.0)},
             {"kinetic", Numbers(vertices.kinetic.begin(), vertices.kinetic.begin() + dimensions)}};
  for (const auto& [name, value] : quoted_factors(ri_mom_factors(vertices, dimensions)))
    entry[name] = null_unless_finite(value);
  entry.update(Json{{"propagator_error", vertices.propagator_error},
                    {"vertex_error", vertices.vertex_error},
                    {"propagator", matrix_entry(vertices.propagator)}});
  const std::vector<BasisGamma> basis = gamma_basis(dimensions);
  for (std::size_t i = 0; i < basis.size(); ++i)
    entry["gammas"][basis[i].name] = matrix_entry(vertices.vertices[i]);
  return entry;
}

void summarise_vertices(Json& summary, const Rows& rows) {
  for (std::size_t m = 0; all_have(rows, "vertices") && m < rows.front()->at("vertices").size();
       ++m) {
    const Json& first = rows.front()->at("vertices")[m];
    const std::vector<Numbers> samples = samples_of(
        rows, [&](const Json& row) { return numbers_of_entry(row.at("vertices").at(m)); });
    Json entry = columns_of(first, {"mass", "momentum", "momentum_squared"});
    const auto names = quoted_factors({});
    const Json estimates = estimates_over(rows, samples, [&](const Numbers& means) {
      Numbers values;
      for (const auto& factor : quoted_factors(factors_of_numbers(means, first)))
        values.push_back(factor.second);
      return values;
    });
    for (std::size_t k = 0; k < names.size(); ++k) entry[names[k].first] = estimates[k];
    summary["vertices"].push_back(entry);
  }
}

Table ri_mom_table(const Json& result, const char* rows) {
  const bool is_mean = std::string_view(rows) == "summary";
  if (!is_mean && result.contains("summary")) return {};
  Json lines = Json::array();
  const Names telling = telling_of(result, rows) + Names{"mass", "momentum_squared"};
  for (const Json& entry : listed_entries(result, rows, "vertices")) {
    for (const char letter : "q" + std::string(bilinear_letters)) {
      Json line = columns_of(entry, telling);
      line.update(Json{{"of", std::string(1, letter)},
                       {"lambda", member(entry, std::string("lambda_") + letter)},
                       {"z_factor", member(entry, std::string("z_") + letter)}});
      lines.push_back(line);
    }
  }
  return Table::of(
      is_mean ? "RI/MOM vertices and factors" : "RI/MOM vertices and factors of one field", lines,
      telling + Names{"of", "lambda", "z_factor"});
}

Plot ri_mom_figure(const std::vector<Run>& runs) {
  Plot plot{"RI/MOM factors", {"momentum squared", Quantity::amount}, {"Z", Quantity::amount}};
  plot.joins_points = false;
  for (const Run& run : runs) {
    // The momenta are a scan, and belong in one panel.
    const Names others = without(scanned_keys(run.result), {"propagator.source.momentum"});
    for (const Json& summary : member(run.result, "summary")) {
      for (const Json& entry : member(summary, "vertices")) {
        Json place = columns_of(summary, others);
        place["mass"] = entry.at("mass");
        for (const char letter : "q" + std::string(bilinear_letters)) {
          Curve curve = physics_curve(runs, run, summary, std::string("Z_") + letter);
          curve.panel = describe_columns(place);
          add_estimate(plot, curve, entry.at("momentum_squared"),
                       entry.at(std::string("z_") + letter));
        }
      }
    }
  }
  return plot;
}

}  // namespace overlap::drivers

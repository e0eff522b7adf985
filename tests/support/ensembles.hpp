#pragma once

#include <overlap/core/io/gauge_file.hpp>

#include "program.hpp"

namespace overlap::test {

/// A folder for runs on small ensembles.
struct EnsembleFolder : Sandbox {
  /// A hot U(1) field.
  void add_field(const std::string& name, int seed) const {
    write(name, "");
    io::write_gauge(path(name), rough_field({4, 4}, 1, 0, seed));
  }
  Outcome job(const std::string& input, const std::string& result, Words options = {}) const {
    write("in.yaml", input);
    options.insert(options.begin(), {"run", "in.yaml", "--json", result});
    return overlap(options);
  }
  Json column(const std::string& name, const std::string& result = "out.json") const {
    Json values = Json::array();
    const Json all = json(result);
    for (const Json& row : all["results"]) values.push_back(row.at(name));
    return values;
  }
  std::string warnings(const std::string& result = "out.json") const {
    return json(result)["warnings"].dump();
  }
};

}  // namespace overlap::test

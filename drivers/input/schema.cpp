#include <overlap/drivers/input/schema.hpp>
#include <overlap/drivers/tasks/sea_input.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::drivers {
namespace {

std::vector<Key> all_keys() {
  const SignSettings sign;
  const SmearingSettings smearing;
  std::vector<std::string> smearing_names;
  for (const Smearing& row : smearings()) smearing_names.push_back(row.name);
  constexpr long many = 1000000000;
  std::vector<Key> keys{
      {"task", one_of(task_names()), {}},
      {"lattice", extents(2), {}},
      {"gauge.group", one_of(group_names), {}},
      {"gauge.file", files(), {}},
      {"gauge.verify", boolean(), true},
      {"gauge.reunitarise", boolean(), false},
      {"gauge.start", one_of({"cold", "hot"}), {}},
      {"gauge.beta", number(0, 1e9), {}},
      {"gauge.action", one_of({gauge_action_names.begin(), gauge_action_names.end()}), "wilson"},
      {"gauge.sweeps", integer(0, many), {}},
      {"gauge.configurations", integer(1, 100000), 1},
      {"gauge.separation", integer(1, 10000), 20},
      {"gauge.first", integer(0, many), {}},
      {"gauge.seed", seed(), 1},
      {"gauge.fix.type", one_of({gauge_condition_names.begin(), gauge_condition_names.end()}), {}},
      {"gauge.fix.tolerance", number(tightest_gauge_tolerance, 1), {}},
      {"gauge.fix.max_iterations", integer(1, many), {}},
      {"gauge.smearing.type", one_of(smearing_names), smearing.type},
      {"gauge.smearing.steps", integer(0, 10000), smearing.steps},
      {"gauge.smearing.rho", number(0, 1), {}},
      {"gauge.smearing.alpha", one_or_list_of(number(0, 1), 3), {}},
      {"ranks", word_or("auto", extents(1)), "auto"},
      {"operator.kappa", number(1e-6, 1e6), {}},
      {"operator.rho", number(-1e5, 4), {}},
      {"operator.clover", number(-1000, 1000), 0.0},
      {"operator.boundary",
       list_of(one_of_or_number({"periodic", "antiperiodic"}, -1e6, 1e6), 2, 4),
       {}},
      {"operator.normalisation", one_of({"half", "rho"}), "half"},
  };
  const std::vector<Key> of_sea = sea_keys();
  keys.insert(
      std::find_if(keys.begin(), keys.end(), [](const Key& key) { return key.name == "ranks"; }),
      of_sea.begin(), of_sea.end());
  for (const char* plane : plane_names)
    keys.push_back({std::string("operator.flux.") + plane, integer(-many, many), {}});
  const std::vector<Key> of_sign{
      {"sign.method", one_of({method_names.begin(), method_names.end()}), name_of(sign.method)},
      {"sign.approximation", one_of(approximation_names), "zolotarev-inside"},
      {"sign.poles", word_or("auto", integer(1, pole_limit)), "auto"},
      {"sign.scale", word_or("auto", number(1e-10, 1e10)), "auto"},
      {"sign.tolerance", number(1e-300, 0.5), sign.tolerance},
      {"sign.stop", one_of({"error", "residual"}), "error"},
      {"sign.max_iterations", integer(1, 10000000), sign.max_iterations},
      {"sign.drop_converged", boolean(), sign.drop_converged},
      {"sign.deflate", word_or("auto", integer(0, 10000)), sign.deflate},
      {"sign.range", word_or("auto", list_of(number(1e-100, 1e100), 2, 2)), "auto"},
      {"sign.precision", one_of({"double", "mixed"}), {}},
      {"sign.block", word_or("auto", integer(1, block_limit)), "auto"},
      {"sign.memory", word_or("unlimited", byte_size()), "unlimited"},
      {"store", path(), {}},
  };
  keys.insert(keys.end(), of_sign.begin(), of_sign.end());
  for (const Task& task : tasks()) keys.insert(keys.end(), task.keys.begin(), task.keys.end());
  keys.insert(keys.end(), {{"analysis.discard", integer(0, many), 0},
                           {"analysis.fit", list_of(integer(0, many), 2, 2), {}},
                           {"output.vector", path(), {}},
                           {"output.density", path(), {}},
                           {"output.gauge", path(), {}},
                           {"output.gauge_precision", one_of_numbers({32, 64}), {}},
                           {"repeat", word_or("auto", integer(1, 100000)), 1},
                           {"repeat_within", number(1e-3, 1e7), {}}});
  return keys;
}

}  // namespace

const std::vector<Key>& schema() {
  static const std::vector<Key> keys = all_keys();
  return keys;
}

const Key* find_key(const std::string& typed) {
  const std::string wanted = simplified(typed);
  for (const Key& key : schema()) {
    if (simplified(key.name) == wanted) return &key;
  }
  return nullptr;
}

}  // namespace overlap::drivers

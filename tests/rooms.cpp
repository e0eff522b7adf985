// The order of the folders, which docs/architecture.md explains.
#include <sstream>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

/// From the top down. A room may include itself and those on later lines.
const std::vector<Words> floors{{"compat"},
                                {"drivers"},
                                {"drivers/input"},
                                {"drivers/run"},
                                {"drivers/tasks"},
                                {"drivers/report"},
                                {"drivers/output"},
                                {"drivers/values"},
                                {"operators/dynamics"},
                                {"operators/quarks"},
                                {"operators/observables", "operators/store"},
                                {"operators/overlap"},
                                {"operators/kernel"},
                                {"operators/gauge"},
                                {"solvers/sign"},
                                {"solvers/eigen"},
                                {"solvers/linear"},
                                {"solvers/approximation"},
                                {"solvers"},
                                {"core/io", "core/statistics"},
                                {"core/algebra"},
                                {"core/fields"},
                                {"core/lattice"},
                                {"core/kokkos"},
                                {"core/runtime"}};

/// Deeper folders, such as detail/, belong to the room that they are in.
std::string room_of(const std::string& file) {
  const std::size_t first = file.find('/');
  const std::size_t second = file.find('/', first + 1);
  const bool is_own_room = second != std::string::npos && file.compare(first, 8, "/detail/") != 0;
  return file.substr(0, is_own_room ? second : first);
}

/// Past the last for a room that is not listed.
std::size_t floor_of(const std::string& room) {
  return std::find_if(
             floors.begin(), floors.end(),
             [&](const Words& rooms) { return std::count(rooms.begin(), rooms.end(), room) > 0; }) -
         floors.begin();
}

Words misplaced_includes(const std::filesystem::path& root, const std::string& file) {
  const std::string room = room_of(file);
  if (floor_of(room) == floors.size()) return {file + " is in no room"};
  Words faults;
  std::istringstream lines(read_file(root / file));
  for (std::string line; std::getline(lines, line);) {
    line.erase(std::remove(line.begin(), line.end(), ' '), line.end());
    if (line.rfind("#include\"", 0) == 0) faults.push_back(file + " has a relative include");
    const std::string start = "#include<overlap/";
    if (line.rfind(start, 0) != 0) continue;
    const std::string target = line.substr(start.size(), line.find('>') - start.size());
    if (file == "solvers/sign/sign_function.hpp" && target == "compat/surveying_pass.hpp")
      continue;  // it has brought those names to released programs
    // A released path that only forwards is no file here, and could lead anywhere.
    const bool plain =
        std::filesystem::exists(root / target) && target.find("..") == std::string::npos;
    if (!plain || (room_of(target) != room && floor_of(room_of(target)) <= floor_of(room)))
      faults.emplace_back(file).append(" includes ").append(target);
  }
  return faults;
}

Words misplaced_includes(const std::filesystem::path& root) {
  Words faults;
  for (const char* layer : {"compat", "drivers", "operators", "solvers", "core"}) {
    for (const auto& file : std::filesystem::recursive_directory_iterator(root / layer)) {
      if (file.path().extension() != ".hpp" && file.path().extension() != ".cpp") continue;
      const Words found = misplaced_includes(root, file.path().lexically_relative(root));
      faults.insert(faults.end(), found.begin(), found.end());
    }
  }
  std::sort(faults.begin(), faults.end());
  return faults;
}

}  // namespace

TEST_CASE("No include points upward") { CHECK(misplaced_includes(source_dir) == Words{}); }

TEST_CASE("An include that points upward or sideways or round a corner is found") {
  const Sandbox tree;
  tree.write("drivers/main.cpp", "#include <overlap/core/fields/a.hpp>\n#include <vector>");
  tree.write("core/fields/a.hpp", "#include <overlap/core/fields/detail/b.hpp>");
  tree.write("core/fields/detail/b.hpp", "#  include <overlap/core/io/c.hpp>");
  tree.write("core/io/c.hpp", "#include <overlap/solvers/eigen/d.hpp>");
  tree.write("core/stray.hpp", "");
  tree.write("compat/old.hpp", "");
  tree.write("drivers/new.cpp", "#include <overlap/compat/old.hpp>");
  tree.write("solvers/eigen/d.hpp", "#include <overlap/core/field.hpp>");
  tree.write("solvers/linear/e.hpp", "#include <overlap/solvers/eigen/d.hpp>");
  tree.write("operators/gauge/f.cpp", "#include \"../kernel/g.hpp\"");
  CHECK(misplaced_includes(tree.path("")) ==
        Words{"core/fields/detail/b.hpp includes core/io/c.hpp",
              "core/io/c.hpp includes solvers/eigen/d.hpp", "core/stray.hpp is in no room",
              "drivers/new.cpp includes compat/old.hpp",
              "operators/gauge/f.cpp has a relative include",
              "solvers/eigen/d.hpp includes core/field.hpp",
              "solvers/linear/e.hpp includes solvers/eigen/d.hpp"});
}

}  // namespace overlap::test

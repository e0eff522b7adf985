#include <fmt/format.h>

#include <overlap/core/io/gauge_file.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

struct Split {
  int ranks;
  std::string blocks;
};

Json rows_on(const Sandbox& sandbox, const std::string& input, const Split& split) {
  const Outcome outcome = sandbox.run(input + "\nranks: " + split.blocks, {}, split.ranks);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  CHECK(outcome.out.rfind("Task ") == 0);
  CHECK(sandbox.json()["machine"]["ranks"] == split.ranks);
  return sandbox.json()["results"];
}

void check_same_numbers(const Json& numbers, const Json& expected, double tolerance) {
  REQUIRE(numbers.size() == expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i)
    CHECK_THAT(numbers[i].get<double>(), within(tolerance, expected[i]));
}

}  // namespace

TEST_CASE("MPI: HDF5, SciDAC, openQCD and MILC files are the same from one and four ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const GaugeField gauge = rough_field({4, 2, 4, 4}, 3, 9);
  const Words blocks = openqcd_blocks(gauge, {4, 2, 2, 2});
  for (std::size_t b = 0; b < blocks.size(); ++b) sandbox.write(fmt::format("u_b{}", b), blocks[b]);
  sandbox.write("u.txt", bridge_text(gauge));
  const Split one{1, "auto"};
  const Split four{4, "[2, 1, 1, 2]"};
  for (const Words& names :
       {Words{"u_b0", "s.h5", "u.milc"}, Words{"u.txt", "s.lime", "u.openqcd"}}) {
    CAPTURE(names);
    const std::string field = "lattice: 4x2x4x4\ngauge.file: " + names[0] + "\n";
    // At mass 1 the solution is the source, which no order of a sum can change.
    const std::string input = field +
                              "task: propagator\npropagator: {masses: 1, source.type: z2}\n"
                              "output: {vector: " +
                              names[1] + ", gauge: " + names[2] + "}";
    rows_on(sandbox, input, one);
    const Words expected{sandbox.read(names[1]), sandbox.read(names[2])};
    rows_on(sandbox, input, four);
    CHECK((sandbox.read(names[1]) == expected[0]));
    // Its plaquette is a sum.
    CHECK((sandbox.read(names[2]).substr(24) == expected[1].substr(24)));

    const std::string reading =
        field + "task: sign\nsign.tolerance: 1e-8\noutput.vector: y.npy\nsource.file: " + names[1];
    rows_on(sandbox, reading, one);
    const Vector sign = read_array(sandbox.path("y.npy"));
    rows_on(sandbox, reading, four);
    CHECK(relative_distance(read_array(sandbox.path("y.npy")), sign) < 2e-8);
  }
}

TEST_CASE("MPI: one to four ranks give the same field and the same sign in 2D and 3D and 4D") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  for (const auto& [field, splits] : std::vector<std::pair<std::string, std::vector<Split>>>{
           {"lattice: [12, 8]\ngauge: {group: U(1), beta: 3",
            {{2, "[2, 1]"}, {3, "auto"}, {4, "[2, 2]"}, {4, "[1, 4]"}}},
           // Blocks of odd volume, which are padded.
           {"lattice: [10, 18]\ngauge: {group: U(1), beta: 3", {{4, "[2, 2]"}}},
           {"lattice: [6, 5, 6]\ngauge: {group: SU(2), beta: 6",
            {{2, "[2, 1, 1]"}, {4, "[2, 1, 2]"}}},
           {"lattice: [4, 3, 8]\ngauge: {group: SU(2), beta: 6",
            {{2, "auto"}, {3, "[1, 3, 1]"}, {4, "[2, 1, 2]"}, {4, "[4, 1, 1]"}}},
           {"lattice: [2, 4, 4, 6]\ngauge: {group: SU(3), beta: 9",
            {{2, "[1, 1, 1, 2]"}, {3, "auto"}, {4, "[1, 1, 2, 2]"}, {4, "[2, 2, 1, 1]"}}}}) {
    const std::string input =
        field +
        ", start: hot, sweeps: 12, smearing: {steps: 2}}\ntask: sign\nsource: {count: 2}\n"
        "scan: {sign.method: [single-pass, two-pass], sign.precision: [double, mixed]}\noutput: "
        "{gauge: u.npy, vector: 'y{c}.npy'}";
    const Json expected = rows_on(sandbox, input, {1, "auto"});
    const std::string links = sandbox.read("u.npy");
    const Vector sign = read_array(sandbox.path("y0.npy"));
    for (const Split& split : splits) {
      CAPTURE(field, split.blocks);
      const Json rows = rows_on(sandbox, input, split);
      CHECK((sandbox.read("u.npy") == links));
      CHECK_THAT(rows[0]["plaquette"].get<double>(), within(1e-14, expected[0]["plaquette"]));
      for (int c = 0; c < 4; ++c)
        CHECK(relative_distance(read_array(sandbox.path(fmt::format("y{}.npy", c))), sign) < 2e-10);
      // Two in each iteration of pass 1, none in pass 2, and three around each solve.
      CHECK(rows[2]["reductions"] == (rows[2]["h_applications"].get<int>() + 2) / 2 + 2 * 3);
    }
  }
}

TEST_CASE("MPI: the sources of a block share one message for each face") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  for (const auto& [field, split, faces] :
       {std::tuple{"lattice: [6, 10]\ngauge: {group: U(1), beta: 9, sweeps: 3}", Split{4, "[2, 2]"},
                   4},
        std::tuple{"lattice: [2, 2, 2, 8]\ngauge: {group: SU(3), beta: 20, sweeps: 2}",
                   Split{2, "[1, 1, 1, 2]"}, 2}}) {
    CAPTURE(field);
    const std::string input =
        field + std::string(
                    "\ntask: sign\nsource.count: 3\noutput.vector: 'y{c}.npy'\n"
                    "sign: {method: two-pass, tolerance: 1e-8, precision: mixed}\n"
                    "scan: {sign.block: [1, 3]}");
    rows_on(sandbox, input, {1, "auto"});
    const Vector expected = read_array(sandbox.path("y0.npy"));
    const Json rows = rows_on(sandbox, input, split);
    for (const Json& row : rows) {
      const long block = row["block"];
      CHECK(row["messages"].get<long>() * block == faces * row["h_applications"].get<long>());
    }
    CHECK(rows[1]["block"] == 3);
    CHECK(rows[1]["single_precision_iterations"] > 0);
    for (const char* file : {"y0.npy", "y1.npy"})
      CHECK(relative_distance(read_array(sandbox.path(file)), expected) < 2e-8);
  }
}

TEST_CASE("MPI: smearing and flow and clover and twists give the same on any split") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  for (const auto& [field, types, splits] :
       std::vector<std::tuple<std::string, std::string, std::vector<Split>>>{
           {"lattice: [10, 6]\noperator.boundary: [0.3, -0.6]\ngauge: {group: U(1), beta: 3",
            "[ape, flow]",
            {{4, "[2, 2]"}, {3, "[1, 3]"}}},
           {"lattice: [4, 3, 6]\noperator.boundary: [0.3, 0.5, 1]\ngauge: {group: SU(2), beta: 6",
            "[ape, flow]",
            {{4, "[2, 1, 2]"}, {3, "[1, 3, 1]"}}},
           {"lattice: [2, 4, 4, 6]\noperator.boundary: [0.1, 0.2, 0.3, 0.9]\n"
            "gauge: {group: SU(3), beta: 7",
            "[ape, hyp, nhyp, hex, flow]",
            {{3, "auto"}, {4, "[1, 1, 2, 2]"}, {4, "[2, 2, 1, 1]"}}}}) {
    const std::string links = field + ", sweeps: 4, smearing.steps: 2}\n";
    const std::string sign = fmt::format(
        "{}task: sign\noperator.clover: 1.2\nsign.precision: mixed\n"
        "scan.gauge.smearing.type: {}\noutput.vector: 'y{{c}}.npy'",
        links, types);
    const std::string flow = links + "task: flow\nflow.until: 0.1";
    const Json expected_flow = rows_on(sandbox, flow, {1, "auto"})[0];
    std::vector<Vector> expected(rows_on(sandbox, sign, {1, "auto"}).size());
    for (std::size_t c = 0; c < expected.size(); ++c)
      expected[c] = read_array(sandbox.path(fmt::format("y{}.npy", c)));
    for (const Split& split : splits) {
      CAPTURE(field, split.blocks);
      const Json row = rows_on(sandbox, flow, split)[0];
      check_same_numbers(row["energy"], expected_flow["energy"], 1e-13);
      check_same_numbers(row["charge"], expected_flow["charge"], 1e-13);
      rows_on(sandbox, sign, split);
      for (std::size_t c = 0; c < expected.size(); ++c) {
        CHECK(relative_distance(read_array(sandbox.path(fmt::format("y{}.npy", c))), expected[c]) <
              2e-10);
      }
    }
  }
  // A singular matrix on one rank stops all.
  Vector links(32, 1);
  links[10] = -1;
  sandbox.write("u.npy", npy_bytes(links, {4, 4, 2, 1, 1}));
  const Outcome outcome =
      sandbox.run("task: sign\ngauge: {file: u.npy, smearing: {type: ape, steps: 1}}", {}, 4);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, says("singular"));
}

TEST_CASE("MPI: every task and method works on four ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string field = "lattice: [8, 8]\ngauge: {group: U(1), beta: 4, sweeps: 10}\n";
  const Split four{4, "[2, 2]"};
  for (const std::string task :
       {"task: spectrum\nsign: {deflate: 3}", "task: spectrum\nspectrum: {operator: kernel}"}) {
    check_same_numbers(rows_on(sandbox, field + task, four)[0]["eigenvalues"],
                       rows_on(sandbox, field + task, {1, "auto"})[0]["eigenvalues"], 1e-8);
  }
  const Json pion = rows_on(sandbox, field + "task: propagator", {1, "auto"})[0]["pion"][0];
  for (const Json& row : rows_on(sandbox,
                                 field + "task: propagator\nscan: {sign.method: [single-pass-lean, "
                                         "lanczos, chebyshev, auto]}",
                                 four))
    check_same_numbers(row["pion"][0], pion, 1e-6);
  CHECK(rows_on(sandbox, "task: kernel\nlattice: [32, 32, 32]\ngauge: {group: SU(2)}",
                {2, "auto"})[0]["ns_per_site"] > 0);
}

TEST_CASE("MPI: the Wilson preconditioner is as good on any split") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string input =
      "task: propagator\nlattice: [16, 16]\ngauge: {group: U(1), beta: 8, sweeps: 20}\n"
      "propagator: {masses: 0.2, solver: wilson-gcr}";
  const Json alone = rows_on(sandbox, input, {1, "auto"})[0];
  for (const Split& split : {Split{2, "[1, 2]"}, Split{4, "[2, 2]"}}) {
    const Json row = rows_on(sandbox, input, split)[0];
    CHECK(row["solves_preconditioned"] == 2);
    CHECK_THAT(row["iterations"].get<double>(), within(2, alone["iterations"]));
    CHECK(row["h_applications"].get<double>() ==
          Approx(alone["h_applications"].get<double>()).epsilon(0.1));
  }
}

TEST_CASE("MPI: the Polyakov loop is the same however time is split") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string input =
      "task: spectrum\nlattice: [4, 12]\ngauge: {group: SU(3), start: hot}\nspectrum: {operator: "
      "kernel, count: 1}";
  const Json expected = rows_on(sandbox, input, {1, "auto"})[0]["polyakov_loop"];
  for (const Split& split : {Split{3, "[1, 3]"}, {4, "[2, 2]"}})
    check_same_numbers(rows_on(sandbox, input, split)[0]["polyakov_loop"], expected, 1e-14);
}

TEST_CASE("MPI: low modes on two and four ranks are those of dense diagonalisation") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  for (const std::vector<int>& extents : {std::vector{4, 6}, {2, 4, 2}, {2, 2, 2, 2}}) {
    for (int colours = 1; colours <= 3; ++colours) {
      const std::vector<GaugeField> fields{rough_field(extents, colours, colours * colours),
                                           GaugeField(Lattice(extents), colours)};
      std::vector<std::vector<double>> expected;
      for (std::size_t n = 0; n < fields.size(); ++n) {
        io::write_gauge(sandbox.path(fmt::format("u{}.npy", n)), fields[n]);
        const WilsonOperator h(fields[n]);
        const Matrix d = dense_overlap(h, 0);
        expected.push_back(diagonalise(dense_wilson(fields[n], h.parameters())).values);
        expected.push_back(diagonalise(d * adjoint(d)).values);
      }
      for (std::vector<double>& values : expected) {
        for (double& value : values) value = std::abs(value);
        std::sort(values.begin(), values.end());
      }
      for (const int ranks : {2, 4}) {
        CAPTURE(extents, colours, ranks);
        const Json rows = rows_on(sandbox,
                                  "task: spectrum\ngauge.file: [u0.npy, u1.npy]\nspectrum.count: "
                                  "13\nscan.spectrum.operator: [kernel, overlap]",
                                  {ranks, "auto"});
        for (std::size_t row = 0; row < expected.size(); ++row) {
          for (int i = 0; i < 13; ++i)
            CHECK_THAT(std::abs(rows.at(row)["eigenvalues"][i].get<double>()),
                       within(1e-8, expected[row][i]));
        }
      }
    }
  }
}

TEST_CASE("MPI: a store and densities are the same on any number of ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string input =
      "task: spectrum\nlattice: [10, 6]\ngauge: {group: U(1), beta: 3, sweeps: 9}\nsign.deflate: "
      "4\nstore: kept\noutput.density: rho.npy";
  const Json first = rows_on(sandbox, input, {4, "[2, 2]"})[0];
  const std::string densities = sandbox.read("rho.npy");
  for (const Split& split : {Split{1, "auto"}, Split{3, "auto"}}) {
    const Json row = rows_on(sandbox, input, split)[0];
    CHECK(row["modes_reused"] == 8);
    CHECK(20 * row["setup_h_applications"].get<int>() <= first["setup_h_applications"]);
    check_same_numbers(row["eigenvalues"], first["eigenvalues"], 1e-8);
    sandbox.write("first.npy", densities);
    CHECK(largest_difference(read_array(sandbox.path("rho.npy")),
                             read_array(sandbox.path("first.npy"))) < 1e-7);
  }
  for (const auto& file : std::filesystem::directory_iterator(sandbox.path("kept"))) {
    std::string bytes = read_file(file.path());
    bytes[bytes.size() / 2] ^= 1;
    sandbox.write(file.path(), bytes);
  }
  const Json mended = rows_on(sandbox, input, {2, "auto"})[0];
  CHECK(mended["modes_reused"] == 0);
  CHECK(sandbox.json()["warnings"].size() == 4);
  check_same_numbers(mended["eigenvalues"], first["eigenvalues"], 1e-8);
}

TEST_CASE("MPI: ranks read and write their own parts of files") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const GaugeField gauge = rough_field({4, 2, 2, 4}, 3, 5);
  for (const std::string& bytes :
       {nersc_bytes(gauge, {}, false, "IEEE64BIG"), milc_bytes(gauge, true, true),
        lime_bytes(gauge, 64, "scidac"), openqcd_bytes(gauge)}) {
    sandbox.write("in.dat", bytes);
    rows_on(sandbox, "task: generate\ngauge: {file: in.dat}\noutput: {gauge: a.nersc}",
            {4, "[2, 1, 1, 2]"});
    rows_on(sandbox, "task: generate\ngauge: {file: a.nersc}\noutput: {gauge: b.ildg}",
            {2, "[1, 2, 1, 1]"});
    REQUIRE(sandbox.run("task: generate\ngauge: {file: b.ildg}\noutput: {gauge: c.npy}").status ==
            0);
    CHECK(largest_difference(read_array(sandbox.path("c.npy")), gauge.to_array()) < 1e-7);
  }
  rows_on(sandbox,
          "task: sign\ngauge: {file: " + in_source("tests/data/su3_3x4x2x5.npy") +
              "}\noutput: {vector: y.npy}\nsource: {file: " +
              in_source("tests/data/su3_3x4x2x5.source.npy") + "}",
          {3, "auto"});
  CHECK(relative_distance(read_array(sandbox.path("y.npy")),
                          read_array(in_source("tests/data/su3_3x4x2x5.sign.npy"))) < 1e-10);
}

TEST_CASE("MPI: files of many rounds and odd names are those of one rank") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string field =
      "task: generate\nlattice: [16, 12, 12, 14]\ngauge: {group: SU(3), start: hot}\n";
  REQUIRE(sandbox.run(field + "output.gauge: one.ildg").status == 0);
  const std::string links = sandbox.read("one.ildg");
  const std::string long_folder(230, 'x');
  for (const std::string& folder : {std::string("nfs:12:00"), long_folder}) {
    std::filesystem::create_directory(sandbox.path(folder));
    const std::string name = "'" + folder + "/one.ildg'";
    rows_on(sandbox, fmt::format("{}output.gauge: {}", field, name), {3, "auto"});
    CHECK((sandbox.read(folder + "/one.ildg") == links));
    rows_on(sandbox, "task: generate\noutput.gauge: one.ildg\ngauge.file: " + name,
            {2, "[2, 1, 1, 1]"});
    CHECK((sandbox.read("one.ildg") == links));
  }
  // A field in Fortran order lies in 36 places at once.
  const GaugeField gauge = rough_field({4, 2, 2, 4}, 3, 5);
  sandbox.write("f.npy", npy_bytes(gauge.to_array(), {4, 2, 2, 4, 4, 3, 3}, "<c16", true));
  rows_on(sandbox, "task: generate\ngauge.file: f.npy\noutput.gauge: c.npy", {4, "[2, 1, 1, 2]"});
  CHECK(largest_difference(read_array(sandbox.path("c.npy")), gauge.to_array()) < 1e-15);

  // Only the ranks get the limit, as the launcher has large files of its own.
  sandbox.write("in.yaml", field + "output.gauge: one.ildg");
  const Outcome full =
      sandbox.wait_for(sandbox.start({mpi_launcher, "-n", "2", "prlimit", "--fsize=17000000",
                                      Sandbox::overlap_with({})[0], "run", "in.yaml"}));
  CHECK(full.status == 1);
  CHECK_THAT(full.err, says("cannot write"));
  CHECK((sandbox.read("one.ildg") == links));
}

TEST_CASE("MPI: the library keeps to a duplicate of its communicator") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string tests = build_dir + std::string("/tests/");
  // A message that went astray would leave its receiver waiting.
  for (const Words& program : {Words{tests + "mpi_host"}, Words{tests + "mpi_host", "all"},
                               Words{tests + "manual_communicator"}}) {
    Words command{"timeout", "120", mpi_launcher, "-n", "4"};
    command.insert(command.end(), program.begin(), program.end());
    const Outcome outcome = sandbox.wait_for(sandbox.start(command));
    CAPTURE(program, outcome.out, outcome.err);
    CHECK(outcome.status == 0);
  }
}

TEST_CASE("MPI: a user's kernel reads its neighbours on other ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  for (const std::string ranks : {"2", "3", "4", "6"}) {
    const Outcome outcome = sandbox.wait_for(
        sandbox.start({mpi_launcher, "-n", ranks, build_dir + std::string("/tests/own_kernel")}));
    CAPTURE(ranks, outcome.out, outcome.err);
    CHECK(outcome.status == 0);
  }
}

TEST_CASE("MPI: an error anywhere ends all ranks with one message") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  Vector source(32, 1);
  source.back() = NAN;  // only the last rank reads this
  sandbox.write("b.npy", npy_bytes(source, {4, 4, 2, 1}));
  const auto check_one_message = [](const Outcome& outcome, int status, const std::string& cause) {
    CHECK(outcome.status == status);
    CHECK_THAT(outcome.err, says(cause));
    CHECK(outcome.err.find(cause) == outcome.err.rfind(cause));
  };
  for (const Words& failure : std::vector<Words>{{"tsk: 1", "unknown key"},
                                                 {"ranks: [1, 3]", "would fit: [1, 2], [2, 1]"},
                                                 {"source: {file: b.npy}", "NaN"},
                                                 {"sign: {method: dense}", "one rank"}}) {
    check_one_message(
        sandbox.run("task: sign\nlattice: [4, 4]\ngauge: {group: U(1)}\n" + failure[0], {}, 2), 2,
        failure[1]);
  }
  // Only the second rank is told to stop.
  sandbox.write(
      "in.yaml",
      "task: generate\nlattice: [4, 4]\ngauge: {group: U(1), beta: 1, sweeps: 100000000}");
  const std::string program = Sandbox::overlap_with({})[0];
  check_one_message(
      sandbox.wait_for(sandbox.start({mpi_launcher, "-n", "1", program, "run", "in.yaml", ":", "-n",
                                      "1", "timeout", "--preserve-status", "--foreground", "3",
                                      program, "run", "in.yaml"})),
      1, "stopped by SIGTERM");
}

}  // namespace overlap::test

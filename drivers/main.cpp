#include <csignal>
#include <optional>

#include <CLI/CLI.hpp>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/output/version.hpp>
#include <overlap/drivers/run/console.hpp>
#include <overlap/drivers/values/key.hpp>

namespace {

using overlap::drivers::Options;

void describe_input(CLI::App& command, Options& options) {
  command.add_option("input", options.input, "The YAML file")->required();
  command
      .add_option("--set", options.assignments,
                  "Override a key; the value is YAML, and null removes the key")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--shard", options.shard, "Take share K of N of the ensemble, from 1")
      ->type_name("K/N");
}

void describe_figures(CLI::App& command, Options& options) {
  command.add_option("--figures", options.figures, "Write each plot as an SVG file")
      ->type_name("FOLDER");
}

void describe_result_commands(CLI::App& app, Options& options) {
  CLI::App* merge = app.add_subcommand("merge", "Make one ensemble of the results of several jobs");
  merge->add_option("results", options.results, "Files that run --json wrote")->required();
  merge->add_option("--output", options.json, "The result file")->type_name("FILE")->required();
  merge->add_option("--csv", options.csv, "Write the rows for a spreadsheet")->type_name("FILE");
  merge->add_option("--discard", options.discard, "Leave so many of each chain out of the means")
      ->check(CLI::Range(0L, 1000000000L));
  merge->add_flag("--force", options.force, "Replace results without keeping the old ones");

  CLI::App* report = app.add_subcommand("report", "Compare result files from any machines");
  report->add_option("results", options.results, "Files that run --json wrote")->required();
  report->add_option("--output", options.report, "The HTML page")->type_name("FILE");
  describe_figures(*report, options);
  report->add_option("--csv", options.csv, "Write all rows for a spreadsheet")->type_name("FILE");
  report->add_flag("--apart", options.apart, "Do not join the jobs of one ensemble");
}

void describe_commands(CLI::App& app, Options& options) {
  app.set_version_flag("--version", std::string("overlap ") + overlap::drivers::version);
  app.footer(
      "Exit status: 0 done, 2 bad input, 3 accuracy not reached, 1 anything else.\n--kokkos-* "
      "options and OMP_NUM_THREADS work as usual.");
  CLI::App* run = app.add_subcommand("run", "Run the experiment that a YAML file describes");
  describe_input(*run, options);
  CLI::Option* json =
      run->add_option("--json", options.json, "Write the results, row by row as they finish")
          ->type_name("FILE");
  run->add_option("--csv", options.csv, "Write the rows for a spreadsheet")->type_name("FILE");
  run->add_option("--report", options.report, "Write an HTML page with plots")->type_name("FILE");
  describe_figures(*run, options);
  run->add_flag("--resume", options.resume, "Go on from the finished rows of the --json file")
      ->needs(json);
  run->add_flag("--quiet", options.quiet, "Show no progress");
  run->add_flag("--force", options.force,
                "Replace gauge files and results without keeping the old ones");

  CLI::App* plan =
      app.add_subcommand("plan", "Check an input, and estimate its memory, files and time");
  describe_input(*plan, options);
  plan->add_option("--ranks", options.ranks, "The MPI ranks of the run")
      ->check(CLI::Range(1, 1 << 24));
  plan->add_option("--json", options.json, "Write the plan")->type_name("FILE");

  CLI::App* inspect = app.add_subcommand("inspect", "Describe and verify a gauge file");
  inspect->add_option("gauge-file", options.input, "In any format that run reads")->required();
  inspect->add_option("--json", options.json, "Write the description")->type_name("FILE");
  inspect->add_option("--lattice", options.lattice, "The extents, if the file does not state them")
      ->type_name("8x8x8x16");

  app.add_subcommand("check", "Test this build's kernels on this device");
  describe_result_commands(app, options);
  app.require_subcommand(0, 1);
}

int status_for(const std::exception& error) {
  if (dynamic_cast<const overlap::AccuracyError*>(&error) != nullptr) return 3;
  return dynamic_cast<const overlap::InputError*>(&error) != nullptr ||
                 dynamic_cast<const std::bad_alloc*>(&error) != nullptr
             ? 2
             : 1;
}

void explain(const std::exception& error) {
  overlap::drivers::tell_user("error", dynamic_cast<const std::bad_alloc*>(&error) != nullptr
                                           ? "out of memory"
                                           : overlap::drivers::message_of(error));
}

/// A bad command line is reported here too, so that only one rank does it.
int run_on_all_ranks(std::vector<char*> runtime_arguments, const std::function<int()>& command) {
  int count = static_cast<int>(runtime_arguments.size());
  runtime_arguments.push_back(nullptr);
  char** arguments = runtime_arguments.data();
  const overlap::Runtime runtime(count, arguments);
  try {
    return command();
  } catch (const std::exception& error) {
    overlap::ranks::fail(status_for(error), [&] { explain(error); });
    return status_for(error);
  }
}

int dispatch(int argc, char** argv) {
  std::vector<char*> own{argv[0]};
  std::vector<char*> for_kokkos{argv[0]};
  for (int i = 1; i < argc; ++i)
    (std::string(argv[i]).rfind("--kokkos-", 0) == 0 ? for_kokkos : own).push_back(argv[i]);
  CLI::App app("The overlap lattice-Dirac operator and the matrix sign function behind it.",
               "overlap");
  Options options;
  describe_commands(app, options);
  try {
    app.parse(static_cast<int>(own.size()), own.data());
    if (app.get_subcommands().empty())
      throw CLI::RequiredError("A command (run, plan, merge, report, inspect or check)");
    if (app.got_subcommand("report") && options.report.empty() && options.figures.empty())
      throw CLI::RequiredError("--output");
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    overlap::ranks::start(argc, argv);
    overlap::ranks::fail(2, [&] {
      overlap::drivers::tell_user("error", error.what() + std::string("; see overlap --help"));
    });
    overlap::ranks::stop();
    return 2;
  }
  if (app.got_subcommand("report")) return report_command(options);
  if (app.got_subcommand("merge")) return merge_command(options);
  return run_on_all_ranks(for_kokkos, [&] {
    if (app.got_subcommand("plan")) return plan_command(options);
    if (app.got_subcommand("check")) return overlap::drivers::check_command();
    return app.got_subcommand("run") ? run_command(options) : inspect_command(options);
  });
}

}  // namespace

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // Freed fields then go back to the system at once, and new ones can have huge pages.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
  // A limit on file size is then an error like a full disk.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    return dispatch(argc, argv);
  } catch (const std::exception& error) {
    explain(error);
    return status_for(error);
  }
}

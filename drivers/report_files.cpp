#include <filesystem>

#include <overlap/core/io/output_file.hpp>
#include <overlap/drivers/report/gallery.hpp>
#include <overlap/drivers/report_files.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/tasks/presentation.hpp>

namespace overlap::drivers {

void prepare_figures(const Options& options) {
  if (options.figures.empty()) return;
  std::error_code error;
  std::filesystem::create_directories(options.figures, error);
  if (error) throw InputError("cannot make the folder " + options.figures + ": " + error.message());
  io::require_writable(options.figures + "/time.svg");
}

void write_report(const std::vector<Run>& runs, const Options& options) {
  if (options.report.empty() && options.figures.empty()) return;
  const Report report = report_of(runs, physics_of(runs));
  if (!options.report.empty()) io::write_text_file(options.report, report.page);
  if (options.figures.empty()) return;
  Names paths = file_names(report.figures);
  for (std::string& path : paths) path = std::filesystem::path(options.figures) / path;
  check_outputs(paths,
                without(options.results + Names{options.input, options.json, options.csv}, {""}));
  for (std::size_t i = 0; i < paths.size(); ++i)
    io::write_text_file(paths[i], report.figures[i].svg + "\n");
}

}  // namespace overlap::drivers

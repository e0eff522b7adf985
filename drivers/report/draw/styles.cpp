#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <overlap/drivers/report/draw/styles.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::drivers {
namespace {

/// Okabe and Ito's colours and then Paul Tol's, which colour-blind readers can tell apart.
constexpr std::array palette{"#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7",
                             "#56B4E9", "#882255", "#999933", "#332288", "#117733",
                             "#CC6677", "#44AA99", "#AA4499", "#663300"};
constexpr std::array<const char*, Styles::shapes> marker_paths{
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-3.2-3.2h6.4v6.4h-6.4z",
    "m0-4.5l4.5 8h-9z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
    "m0 4.5l4.5-8h-9z",
    "m-4.5 0l8-4.5v9z",
    "m4.5 0l-8-4.5v9z",
    "m-4-4h8l-8 8h8z"};
constexpr std::array dash_patterns{
    "none", "7 3", "1.6 2.6", "9 2.5 1.6 2.5", "3.5 3.5", "9 2 1.6 2 1.6 2", "14 3", "1.6 6"};

}  // namespace

Styles::Styles(const std::vector<std::string>& names) {
  // The two of the paper come first, for the two colours that differ most.
  std::vector<std::string> methods{name_of(Method::two_pass), name_of(Method::single_pass)};
  for (const std::string method : method_names) {
    if (std::count(methods.begin(), methods.end(), method) == 0) methods.push_back(method);
  }
  std::vector<std::size_t> spare;
  for (std::size_t i = 0; i < palette.size(); ++i) {
    if (i < methods.size() && std::count(names.begin(), names.end(), methods[i]) > 0) {
      numbers_[methods[i]] = i;
    } else {
      spare.push_back(i);
    }
  }
  std::size_t taken = 0;
  for (const std::string& name : names) {
    if (!name.empty() && numbers_.count(name) == 0)
      numbers_[name] = spare.empty() ? palette.size() - 1 : spare[taken++ % spare.size()];
  }
}

std::size_t Styles::number_of(const std::string& name) const {
  const auto found = numbers_.find(name);
  return found != numbers_.end() ? found->second : palette.size();
}

std::string Styles::colour(const std::string& name) const {
  return number_of(name) < palette.size() ? palette.at(number_of(name)) : "#111111";
}

std::string Styles::shape(const std::string& name, int turn) const {
  return marker_paths.at((number_of(name) % palette.size() + turn) % shapes);
}

std::string Styles::dashes(int machine) { return dash_patterns.at(machine % dash_patterns.size()); }

std::string svg_marker(double x, double y, const std::string& shape, const std::string& paint) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}{}" {}/>)", x, y, shape, paint);
}

std::string svg_cross(double x, double y, const std::string& colour) {
  return svg_marker(x, y, "m-3.5-3.5l7 7m0-7l-7 7",
                    fmt::format(R"(fill="none" stroke="{}" stroke-width="1.2")", colour));
}

}  // namespace overlap::drivers

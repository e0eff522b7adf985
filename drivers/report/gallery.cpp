#include <cctype>
#include <set>
#include <utility>

#include <fmt/format.h>

#include <overlap/drivers/report/gallery.hpp>

namespace overlap::drivers {
namespace {

std::string html_grid(const std::string& panels) {
  return panels.empty() ? "" : "<div class=\"plots\">\n" + panels + "</div>\n";
}

Names names_of_curves(const std::vector<Study>& studies, const std::vector<Plot>& others) {
  Names names;
  const auto add = [&](const Plot& plot) {
    for (const Plot::Series& one : plot.series) names.push_back(one.curve.name);
  };
  for (const Plot& plot : others) add(plot);
  for (const Study& study : studies) {
    for (const Drawing& drawing : study.drawings) {
      if (const Plot* plot = std::get_if<Plot>(&drawing)) add(*plot);
    }
  }
  return names;
}

std::vector<Figure> panels_of(const Drawing& drawing, const Styles& styles) {
  if (const Plot* plot = std::get_if<Plot>(&drawing)) return plot->panels(styles);
  if (const Bars* bars = std::get_if<Bars>(&drawing)) return bars->panels();
  std::vector<Figure> panels;
  for (const RatioMap& map : std::get<std::vector<RatioMap>>(drawing)) {
    for (const Figure& panel : map.panels(styles)) panels.push_back(panel);
  }
  return panels;
}

std::string stem_for(std::string text) {
  for (const auto& [sign, letters] :
       {std::pair{"²", "p2"}, std::pair{"³", "p3"}, std::pair{"⁴", "p4"}, std::pair{"×", "x"}}) {
    for (std::size_t at = 0; (at = text.find(sign, at)) != std::string::npos;)
      text.replace(at, std::string_view(sign).size(), letters);
  }
  constexpr std::size_t longest = 100;
  std::string stem;
  for (const unsigned char c : text.substr(0, longest)) {
    if (c < 0x80 && std::isalnum(c) != 0) {
      stem += static_cast<char>(std::tolower(c));
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  return stem.substr(0, stem.find_last_not_of('-') + 1);
}

}  // namespace

Gallery::Gallery(const std::vector<Study>& studies, const std::vector<Plot>& others)
    : styles_(names_of_curves(studies, others)) {}

std::string Gallery::html(const std::vector<Drawing>& drawings) {
  constexpr std::size_t most_in_view = 12;
  std::string html;
  std::string lone;
  for (const Drawing& drawing : drawings) {
    const std::vector<Figure> panels = panels_of(drawing, styles_);
    figures_.insert(figures_.end(), panels.begin(), panels.end());
    std::string shown;
    std::string folded;
    for (std::size_t i = 0; i < panels.size(); ++i)
      (i < most_in_view ? shown : folded) += panels[i].svg + "\n";
    if (panels.size() <= 2) {
      lone += shown;
      continue;
    }
    html += html_grid(std::exchange(lone, "")) + html_grid(shown);
    if (!folded.empty())
      html += fmt::format("<details><summary>{} more of these</summary>{}</details>\n",
                          panels.size() - most_in_view, html_grid(folded));
  }
  return html + html_grid(lone);
}

Names file_names(const std::vector<Figure>& figures) {
  Names names;
  std::set<std::string> taken;
  for (const Figure& figure : figures) {
    const std::string stem = stem_for(figure.title + " " + figure.panel);
    std::string name = stem + ".svg";
    for (int use = 2; !taken.insert(name).second; ++use) name = fmt::format("{}.{}.svg", stem, use);
    names.push_back(name);
  }
  return names;
}

}  // namespace overlap::drivers

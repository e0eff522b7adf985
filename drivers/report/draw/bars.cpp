#include <algorithm>
#include <array>
#include <numeric>

#include <fmt/format.h>

#include <overlap/drivers/report/draw/axis.hpp>
#include <overlap/drivers/report/draw/bars.hpp>
#include <overlap/drivers/report/draw/styles.hpp>
#include <overlap/drivers/report/names.hpp>

namespace overlap::drivers {
namespace {

constexpr std::size_t most_bars = 16;
constexpr double bar_height = 12, of_bar_and_spread = 26;
/// Neighbours differ most.
constexpr std::array part_shades{"#b4b4b4", "#3c3c3c", "#e2e2e2", "#787878", "#ffffff"};

std::string paint_of_part(std::size_t part) {
  return fmt::format(R"(fill="{}" stroke="#333" stroke-width=".6")", part_shades.at(part));
}

std::string svg_bar(const Bars::Bar& bar, const Axis& x, double middle) {
  const std::vector<double> shares = bar.shares.empty() ? std::vector{1.0} : bar.shares;
  const double whole = std::accumulate(shares.begin(), shares.end(), 0.0);
  const double top = middle - bar_height / 2 - 4;
  std::string svg;
  double done = 0;
  for (std::size_t part = 0; part < shares.size(); ++part) {
    if (!(shares[part] > 0)) continue;
    const double from = x.place(done);
    done += bar.value * shares[part] / whole;
    svg += svg_box(from, top, x.place(done) - from, bar_height, paint_of_part(part));
  }
  const double below = top + bar_height + 5;
  if (bar.high > bar.low)
    svg += svg_line(x.place(bar.low), below, x.place(bar.high), below, R"(stroke="#111")");
  if (std::isfinite(bar.predicted)) svg += svg_cross(x.place(bar.predicted), below, "#111");
  return svg;
}

Axis axis_for(const Bars& all, const Bars::Panel& panel) {
  std::vector<Axis::Value> values;
  for (const Bars::Bar& bar : panel.bars) {
    values.push_back({bar.value, bar.low, bar.high});
    if (std::isfinite(bar.predicted)) values.push_back({bar.predicted, 0, 0});
  }
  return {{all.label, Quantity::amount}, values};
}

void add_bar_legend(Sheet& sheet, const Bars& all, const Bars::Panel& panel) {
  const auto any = [&](const auto& has) {
    return std::any_of(panel.bars.begin(), panel.bars.end(), has);
  };
  sheet.skip(4);
  for (std::size_t part = 0; part < all.parts.size(); ++part) {
    if (any([&](const Bars::Bar& bar) { return !bar.shares.empty() && bar.shares[part] > 0; }))
      sheet.add_key(svg_box(-3, -5, 18, 10, paint_of_part(part)), all.parts[part]);
  }
  if (any([](const Bars::Bar& bar) { return bar.high > bar.low; }))
    sheet.add_key(svg_line(-3, 0, 15, 0, R"(stroke="#111")"), "middle 60%");
  if (any([](const Bars::Bar& bar) { return std::isfinite(bar.predicted); }))
    sheet.add_key(svg_cross(8, 0, "#111"), "predicted");
}

Figure figure_of_bars(const Bars& all, const Bars::Panel& panel, Axis x) {
  Sheet sheet(all.title, panel.name);
  double of_names = 0;
  for (const Bars::Bar& bar : panel.bars) of_names = std::max(of_names, text_width(bar.name));
  of_names = std::min(of_names, 0.42 * Sheet::width);
  const double left = Sheet::margin + of_names + 6;
  const double right = Sheet::width - Sheet::margin - 6;
  x.span(left, right);
  sheet.skip(6);
  const double top = sheet.top();
  std::string bars;
  for (const Bars::Bar& bar : panel.bars) {
    const std::vector<std::string> lines = wrapped(bar.name, of_names + 0.01);
    const double of_text = line_height * static_cast<double>(lines.size());
    const double height = std::max(of_bar_and_spread, of_text + 4);
    double y = sheet.top() + (height - of_text + line_height) / 2 - 2;
    for (const std::string& line : lines) {
      if (!line.empty()) sheet.add(svg_text(left - 6, y, "end", line));
      y += line_height;
    }
    bars += svg_bar(bar, x, sheet.top() + height / 2);
    sheet.skip(height);
  }
  for (const auto& [at, text] : x.ticks())
    sheet.add(svg_line(x.place(at), top, x.place(at), sheet.top(), R"(stroke="#e8e8e8")"));
  sheet.add(bars + svg_box(left, top, right - left, sheet.top() - top,
                           R"(class="data" fill="none" stroke="#333")"));
  sheet.skip(3);
  add_labels(sheet, x, x.ticks(), 1);
  sheet.add_text(all.label, "middle");
  add_bar_legend(sheet, all, panel);
  return sheet.finish("");
}

}  // namespace

std::vector<Figure> Bars::panels() const {
  std::vector<Figure> figures;
  for (const Panel& whole : groups) {
    std::vector<Panel> pieces;
    const std::size_t count = (whole.bars.size() + most_bars - 1) / most_bars;
    for (std::size_t i = 0; i < whole.bars.size(); ++i) {
      find_or_add(pieces, name_of_piece(whole.name, i / most_bars, count))
          .bars.push_back(whole.bars[i]);
    }
    for (const Panel& piece : pieces)
      figures.push_back(figure_of_bars(*this, piece, axis_for(*this, whole)));
  }
  return figures;
}

}  // namespace overlap::drivers

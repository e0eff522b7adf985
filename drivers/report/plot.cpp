#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {
namespace {

constexpr double plot_left = 78, plot_right = 610, plot_top = 40, plot_bottom = 320,
                 plot_width = 640;

/// Okabe and Ito's colours, which colour-blind readers can tell apart; shapes and dashes vary too.
constexpr std::array series_colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                    "#000000", "#E69F00", "#56B4E9"};
constexpr std::array series_shapes{"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-4-4h8v8h-8z",
                                   "m0-5l5 9h-10z", "m0-5l5 5l-5 5l-5-5z", "m0 5l5-9h-10z"};

class Axis {
 public:
  Axis(const std::vector<double>& values, double from, double to, bool may_be_logarithmic)
      : from_(from), to_(to) {
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    logarithmic_ = may_be_logarithmic && *least > 0 && *most >= 8 * *least;
    const double margin =
        *most > *least ? (may_be_logarithmic ? 0.06 : 0.15) * (warped(*most) - warped(*least))
                       : std::max(0.5 * std::abs(*most), 1e-300) + (*most == 0 ? 1 : 0);
    low_ = warped(*least) - margin;
    high_ = warped(*most) + margin;
  }

  double place(double value) const {
    return from_ + (to_ - from_) * (warped(value) - low_) / (high_ - low_);
  }
  bool shows(double value) const { return warped(value) >= low_ && warped(value) <= high_; }
  const char* remark() const { return logarithmic_ ? " (log scale)" : ""; }

  std::vector<double> ticks() const {
    std::vector<double> all;
    if (logarithmic_) {
      const int stride = 1 + static_cast<int>(high_ - low_) / 7;
      for (int power = static_cast<int>(std::floor(low_)); power <= high_; power += stride) {
        for (const double digit : {1, 2, 5}) {
          if ((digit == 1 || high_ - low_ < 3) && shows(digit * std::pow(10, power)))
            all.push_back(digit * std::pow(10, power));
        }
      }
      return all;
    }
    double step = std::pow(10, std::floor(std::log10((high_ - low_) / 7)));
    for (const double factor : {2.0, 2.5, 2.0}) step *= (high_ - low_) / step > 7 ? factor : 1;
    for (int i = 0; i < 8 && shows((std::ceil(low_ / step) + i) * step); ++i)
      all.push_back((std::ceil(low_ / step) + i) * step);
    return all;
  }

 private:
  double warped(double value) const { return logarithmic_ ? std::log10(value) : value; }

  double from_, to_, low_, high_;
  bool logarithmic_;
};

std::string svg_text(double x, double y, const char* anchor, const std::string& text,
                     const std::string& more = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor,
                     more, escaped(text));
}

std::string svg_line(double x1, double y1, double x2, double y2, const char* colour,
                     const char* dashes = "none") {
  return fmt::format(
      R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}" stroke-dasharray="{}"/>)", x1, y1, x2,
      y2, colour, dashes);
}

std::string svg_marker(double x, double y, std::size_t series) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}{}" fill="{}"/>)", x, y,
                     series_shapes[series % series_shapes.size()],
                     series_colours[series % series_colours.size()]);
}

std::string svg_axes(const Plot& plot, const Axis& x, const Axis& y) {
  std::string svg;
  for (const double tick : y.ticks()) {
    svg += svg_line(plot_left, y.place(tick), plot_right, y.place(tick), "#e4e4e4") +
           svg_text(plot_left - 6, y.place(tick) + 4, "end", fmt::format("{:g}", tick));
  }
  const auto add_x_tick = [&](double at, const std::string& label) {
    svg += svg_line(x.place(at), plot_top, x.place(at), plot_bottom, "#e4e4e4") +
           svg_text(x.place(at), plot_bottom + 16, "middle", label);
  };
  for (std::size_t i = 0; i < plot.categories.size(); i += 1 + plot.categories.size() / 9)
    add_x_tick(static_cast<double>(i), plot.categories[i]);
  for (const double tick : plot.categories.empty() ? x.ticks() : std::vector<double>())
    add_x_tick(tick, fmt::format("{:g}", tick));
  for (const Plot::Mark& mark : plot.x_marks) {
    if (x.shows(mark.at))
      svg += svg_line(x.place(mark.at), plot_top, x.place(mark.at), plot_bottom, "#555", "5 4") +
             svg_text(x.place(mark.at) + 4, plot_top + 13, "start", mark.label);
  }
  for (const Plot::Mark& mark : plot.y_marks) {
    if (y.shows(mark.at))
      svg += svg_line(plot_left, y.place(mark.at), plot_right, y.place(mark.at), "#555", "5 4") +
             svg_text(plot_right - 4, y.place(mark.at) - 4, "end", mark.label);
  }
  const double middle = (plot_top + plot_bottom) / 2;
  return svg +
         fmt::format(R"(<path d="M{} {}V{}H{}" fill="none" stroke="#333"/>)", plot_left, plot_top,
                     plot_bottom, plot_right) +
         svg_text((plot_left + plot_right) / 2, plot_bottom + 36, "middle",
                  plot.x_label + x.remark()) +
         svg_text(18, middle, "middle", plot.y_label + y.remark(),
                  fmt::format(" transform=\"rotate(-90 18 {})\"", middle));
}

std::string svg_series(std::vector<Plot::Point> points, std::size_t number, const Axis& x,
                       const Axis& y, const Plot& plot) {
  std::stable_sort(points.begin(), points.end(),
                   [](const Plot::Point& a, const Plot::Point& b) { return a.x < b.x; });
  const char* colour = series_colours[number % series_colours.size()];
  // Between categories there is no line to draw, and neighbours would hide each other.
  const bool joined = plot.joins_points && plot.categories.empty();
  const double aside = plot.categories.empty() ? 0 : 7.0 * static_cast<double>(number % 7) - 7;
  std::string svg;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double across = x.place(points[i].x) + aside;
    if (joined && i > 0)
      svg +=
          svg_line(x.place(points[i - 1].x), y.place(points[i - 1].y), across, y.place(points[i].y),
                   colour, number < series_colours.size() ? "none" : "3 3");
    if (points[i].high > points[i].low)
      svg += svg_line(across, y.place(points[i].low), across, y.place(points[i].high), colour);
    svg += svg_marker(across, y.place(points[i].y), number);
  }
  return R"(<g stroke-width="1.6">)" + svg + "</g>";
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", int{c})
                    : std::string(1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  }
  return safe;
}

void Plot::add(const std::string& name, const Point& point) {
  if (!(std::abs(point.x) + std::abs(point.y) + std::abs(point.low) + std::abs(point.high) < 1e300))
    return;
  auto found =
      std::find_if(series.begin(), series.end(), [&](const Series& s) { return s.name == name; });
  if (found == series.end()) found = series.insert(found, {name, {}});
  found->points.push_back(point);
}

std::string Plot::svg() const {
  if (series.empty()) return "";
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Series& one : series) {
    for (const Point& point : one.points) {
      xs.push_back(point.x);
      ys.insert(ys.end(), {point.low, point.y, point.high});
    }
  }
  for (std::size_t i = 0; i < y_marks.size() && shows_all_y_marks; ++i) ys.push_back(y_marks[i].at);
  const Axis x(xs, plot_left, plot_right, categories.empty());
  const Axis y(ys, plot_bottom, plot_top, true);
  std::string body =
      svg_text(plot_left, 22, "start", title, R"( font-size="15" font-weight="bold")") +
      svg_axes(*this, x, y);
  double line = plot_bottom + 44;
  for (std::size_t i = 0; i < series.size(); ++i) {
    line += 17;
    body += svg_series(series[i].points, i, x, y, *this) + svg_marker(plot_left, line - 4, i) +
            svg_text(plot_left + 12, line, "start", series[i].name);
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" role="img" font-family="sans-serif" font-size="12">)"
      R"(<title>{2}</title><rect width="{0}" height="{1}" fill="#fff"/>{3}</svg>)",
      plot_width, line + 12, escaped(title), body);
}

}  // namespace overlap::drivers

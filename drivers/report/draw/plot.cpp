#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {
namespace {

/// Three fit side by side on a laptop, and one stays legible on a phone.
constexpr double plot_left = 66, plot_right = 408, plot_top = 34, plot_bottom = 254,
                 plot_width = 420;
/// A little more than the mean of the plots' font.
constexpr double letter_width = 7;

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
      const int stride = 1 + static_cast<int>(high_ - low_) / 6;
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

std::string svg_marker(double x, double y, std::size_t series, bool hollow = false) {
  const char* const colour = series_colours[series % series_colours.size()];
  return fmt::format(R"(<path d="M{:.1f} {:.1f}{}" {}"{}"/>)", x, y,
                     series_shapes[series % series_shapes.size()],
                     hollow ? R"(class="missed" fill="#fff" stroke=)" : "fill=", colour);
}

double width_of(const std::string& text) { return letter_width * static_cast<double>(text.size()); }

/// Lines of at most `width`, broken at spaces where there are any.
std::vector<std::string> wrapped(std::string text, double width) {
  const auto letters = static_cast<std::size_t>(width / letter_width);
  std::vector<std::string> lines;
  while (text.size() > letters) {
    std::size_t end = text.rfind(' ', letters);
    if (end == std::string::npos || end == 0) end = letters;
    while (end > 1 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
    lines.push_back(text.substr(0, end));
    text.erase(0, end + (text[end] == ' ' ? 1 : 0));
  }
  lines.push_back(text);
  return lines;
}

/// The entries follow one another like words. `line` is left at the last one.
std::string svg_legend(const Plot& plot, double& line) {
  constexpr double left = 16;
  constexpr double of_marker = 10;
  constexpr double line_height = 17;
  std::string svg;
  double across = plot_width;
  const auto add = [&](const std::string& name, std::size_t number, bool hollow) {
    if (across + of_marker + width_of(name) > plot_width) {
      across = left;
      line += line_height;
    }
    svg += svg_marker(across, line - 4, number, hollow);
    line -= line_height;
    for (const std::string& part : wrapped(name, plot_width - left - of_marker))
      svg += svg_text(across + of_marker, line += line_height, "start", part);
    across += of_marker + width_of(name) + 14;
  };
  bool any_missed = false;
  for (const Plot::Series& one : plot.series) {
    add(one.name, one.style, false);
    for (const Plot::Point& point : one.points) any_missed |= point.misses_tolerance;
  }
  if (any_missed) add("hollow: missed the tolerance", 0, true);
  return svg;
}

std::string svg_axes(const Plot& plot, const Axis& x, const Axis& y) {
  std::string svg;
  for (const double tick : y.ticks()) {
    svg += svg_line(plot_left, y.place(tick), plot_right, y.place(tick), "#e4e4e4") +
           svg_text(plot_left - 6, y.place(tick) + 4, "end", fmt::format("{:g}", tick));
  }
  const auto add_x_tick = [&](double at, const std::string& label, double drop = 0) {
    svg += svg_line(x.place(at), plot_top, x.place(at), plot_bottom, "#e4e4e4") +
           svg_text(x.place(at), plot_bottom + 15 + drop, "middle", label);
  };
  // Long names take turns on two lines.
  const std::size_t stride = 1 + plot.categories.size() / 8;
  const double room = x.place(static_cast<double>(stride)) - x.place(0);
  const bool staggers = std::any_of(plot.categories.begin(), plot.categories.end(),
                                    [&](const std::string& name) { return width_of(name) > room; });
  for (std::size_t i = 0; i < plot.categories.size(); i += stride)
    add_x_tick(static_cast<double>(i), plot.categories[i],
               staggers && i / stride % 2 == 1 ? 13 : 0);
  for (const double tick : plot.categories.empty() ? x.ticks() : std::vector<double>())
    add_x_tick(tick, fmt::format("{:g}", tick));
  for (const Plot::Mark& mark : plot.x_marks) {
    if (x.shows(mark.at))
      svg += svg_line(x.place(mark.at), plot_top, x.place(mark.at), plot_bottom, "#555", "5 4") +
             (x.place(mark.at) + width_of(mark.label) < plot_right
                  ? svg_text(x.place(mark.at) + 4, plot_top + 13, "start", mark.label)
                  : svg_text(x.place(mark.at) - 4, plot_top + 13, "end", mark.label));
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
         svg_text((plot_left + plot_right) / 2, plot_bottom + (staggers ? 43 : 34), "middle",
                  plot.x_label + x.remark()) +
         svg_text(13, middle, "middle", plot.y_label + y.remark(),
                  fmt::format(" transform=\"rotate(-90 13 {})\"", middle));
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
  std::string markers;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double across = x.place(points[i].x) + aside;
    if (joined && i > 0) {
      const bool is_faint = points[i - 1].misses_tolerance || points[i].misses_tolerance;
      svg += svg_line(x.place(points[i - 1].x), y.place(points[i - 1].y), across,
                      y.place(points[i].y), colour,
                      is_faint                         ? "1 4"
                      : number < series_colours.size() ? "none"
                                                       : "5 3");
    }
    if (points[i].high > points[i].low)
      svg += svg_line(across, y.place(points[i].low), across, y.place(points[i].high), colour);
    markers += svg_marker(across, y.place(points[i].y), number, points[i].misses_tolerance);
  }
  return R"(<g stroke-width="1.6">)" + svg + markers + "</g>";
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string safe;
  for (const char c : detail::as_utf8(text)) {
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
  if (found == series.end()) found = series.insert(found, {name, {}, series.size()});
  found->points.push_back(point);
}

void share_styles(std::vector<Plot>& plots) {
  std::map<std::string, std::size_t> styles;
  for (Plot& plot : plots) {
    for (Plot::Series& one : plot.series)
      one.style = styles.emplace(one.name, styles.size()).first->second;
  }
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
  for (std::size_t i = 0; i < x_marks.size() && shows_all_x_marks; ++i) xs.push_back(x_marks[i].at);
  const Axis x(xs, plot_left, plot_right, categories.empty());
  const Axis y(ys, plot_bottom, plot_top, true);
  std::string body = svg_text(10, 19, "start", title, R"( font-size="14" font-weight="bold")") +
                     svg_axes(*this, x, y);
  for (const Series& one : series) body += svg_series(one.points, one.style, x, y, *this);
  double line = plot_bottom + 45;
  body += svg_legend(*this, line);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" role="img" font-family="sans-serif" font-size="12">)"
      R"(<title>{2}</title><rect width="{0}" height="{1}" fill="#fff"/>{3}</svg>)",
      plot_width, line + 12, escaped(title), body);
}

}  // namespace overlap::drivers

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include <overlap/drivers/report/draw/plot.hpp>
#include <overlap/drivers/report/names.hpp>

namespace overlap::drivers {
namespace {

struct Panel {
  std::string name;
  std::vector<const Plot::Series*> series;
};

template <class Name>
std::vector<Panel> grouped(const Panel& all, const Name& name_of_curve) {
  std::vector<Panel> panels;
  for (const Plot::Series* one : all.series)
    find_or_add(panels, listed({all.name, name_of_curve(one->curve)})).series.push_back(one);
  return panels;
}

std::vector<Panel> with_few_curves(const Panel& whole) {
  if (whole.series.size() <= Plot::most_curves) return {whole};
  std::vector<Panel> panels;
  for (const Panel& of_run : grouped(whole, [](const Curve& curve) { return curve.run; })) {
    const std::size_t parts = (of_run.series.size() - 1) / Plot::most_curves + 1;
    for (std::size_t i = 0; i < of_run.series.size(); ++i) {
      find_or_add(panels, name_of_piece(of_run.name, i / Plot::most_curves, parts))
          .series.push_back(of_run.series[i]);
    }
  }
  return panels;
}

std::vector<Axis::Value> values_of(const Panel& panel, bool is_x) {
  std::vector<Axis::Value> values;
  for (const Plot::Series* one : panel.series) {
    for (const Plot::Point& p : one->points)
      values.push_back(is_x ? Axis::Value{p.x, p.x, p.x} : Axis::Value{p.y, p.low, p.high});
  }
  return values;
}

double widest(const Ticks& ticks) {
  double width = 0;
  for (const auto& [at, text] : ticks) width = std::max(width, text_width(text));
  return width;
}

class PanelDrawing {
 public:
  PanelDrawing(const Plot& plot, const Panel& panel, const Styles& styles, Axis x, Axis y)
      : plot_(plot),
        panel_(panel),
        styles_(styles),
        x_(std::move(x)),
        y_(std::move(y)),
        sheet_(plot.title, panel.name) {}

  Figure finish() {
    add_frame();
    std::string curves;
    for (const bool predicted : {true, false}) {
      for (const Plot::Series* one : panel_.series)
        curves += one->curve.is_predicted == predicted ? svg_of(*one) : "";
    }
    sheet_.add(curves);
    add_legend();
    return sheet_.finish(plot_.note);
  }

 private:
  static constexpr double height = 180;

  void add_frame() {
    const std::vector<std::string> y_label = wrapped(y_.label(), height);
    const double left =
        Sheet::margin + line_height * static_cast<double>(y_label.size()) + widest(y_.ticks()) + 4;
    const double right = Sheet::width - Sheet::margin - 6 - widest(y_.marks());
    x_.span(left, right);
    add_labels(sheet_, x_, x_.marks(), 2);
    const double top = sheet_.top() + line_height / 2;
    const double bottom = top + height;
    y_.span(bottom, top);

    const auto add_lines = [&](const Ticks& xs, const Ticks& ys, const char* stroke) {
      for (const auto& [at, text] : xs)
        sheet_.add(svg_line(x_.place(at), top, x_.place(at), bottom, stroke));
      for (const auto& [at, text] : ys)
        sheet_.add(svg_line(left, y_.place(at), right, y_.place(at), stroke));
    };
    add_lines(x_.ticks(), y_.ticks(), R"(stroke="#e8e8e8")");
    add_lines(x_.marks(), y_.marks(), R"(stroke="#888")");
    add_y_labels(y_.ticks(), left - 6, "end");
    add_y_labels(y_.marks(), right + 6, "start");
    sheet_.add(
        svg_box(left, top, right - left, height, R"(class="data" fill="none" stroke="#333")"));
    double across = Sheet::margin / 2 + line_height / 2;
    for (const std::string& line : y_label) {
      const double middle = (top + bottom) / 2;
      sheet_.add(svg_text(across, middle, "middle", line,
                          fmt::format(" transform=\"rotate(-90 {} {})\"", across, middle)));
      across += line_height;
    }
    sheet_.skip(bottom + line_height / 2 - sheet_.top());
    add_labels(sheet_, x_, x_.ticks(), plot_.x.ticks.empty() ? 1 : 2);
    sheet_.add_text(x_.label(), "middle");
  }

  void add_y_labels(const Ticks& ticks, double across, const char* anchor) {
    double last = HUGE_VAL;
    for (const auto& [at, text] : ticks) {
      if (text.empty() || last - y_.place(at) < line_height) continue;
      last = y_.place(at);
      sheet_.add(svg_text(across, last, anchor, text));
    }
  }

  std::string shape_of(const std::string& name) {
    for (int turn = 0; shapes_.count(name) == 0; ++turn) {
      const std::string shape = styles_.shape(name, turn);
      if (turn == Styles::shapes || used_shapes_.insert(shape).second) shapes_[name] = shape;
    }
    return shapes_[name];
  }

  std::string stroke_of(const Curve& curve) const {
    return fmt::format(
        R"(fill="none" stroke="{}" stroke-dasharray="{}" {})", styles_.colour(curve.name),
        Styles::dashes(curve.machine),
        curve.is_predicted ? R"(stroke-width="4" stroke-opacity=".22")" : R"(stroke-width="1.6")");
  }

  std::string marker_of(const Curve& curve, double x, double y, const Plot::Point& point) {
    const std::string colour = styles_.colour(curve.name);
    if (curve.is_predicted) return svg_cross(x, y, colour);
    return svg_marker(x, y, shape_of(curve.name),
                      fmt::format(R"({} stroke="{}"{})",
                                  point.misses_tolerance ? R"(class="missed" fill="#fff")"
                                                         : "fill=\"" + colour + "\"",
                                  colour, point.is_disturbed ? R"( opacity=".35")" : ""));
  }

  std::string svg_of(const Plot::Series& series) {
    std::vector<Plot::Point> points;
    std::copy_if(series.points.begin(), series.points.end(), std::back_inserter(points),
                 [&](const Plot::Point& point) { return y_.shows(point.y); });
    std::stable_sort(points.begin(), points.end(),
                     [](const Plot::Point& a, const Plot::Point& b) { return a.x < b.x; });
    // On a dense line a few markers tell it from the others.
    const std::size_t stride = plot_.joins_points && points.size() > 48 ? points.size() / 12 : 1;
    const std::string of_bar = "stroke=\"" + styles_.colour(series.curve.name) + "\"";
    std::string path;
    std::string marks;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Plot::Point& point = points[i];
      const double x = x_.place(point.x);
      path += fmt::format("{}{:.1f} {:.1f}", i == 0 ? 'M' : 'L', x, y_.place(point.y));
      if (point.high > point.low)
        marks += svg_line(x, y_.place(point.low), x, y_.place(point.high), of_bar);
      if (i % stride == 0) marks += marker_of(series.curve, x, y_.place(point.y), point);
      any_missed_ |= point.misses_tolerance;
      any_disturbed_ |= point.is_disturbed;
    }
    const std::string line = fmt::format(R"(<path d="{}" {}/>)", path, stroke_of(series.curve));
    return R"(<g class="curve">)" + (plot_.joins_points && !path.empty() ? line : "") + marks +
           "</g>";
  }

  /// Colours and lines are explained apart, which is shorter than each pair of them.
  void add_legend() {
    sheet_.skip(4);
    std::set<std::string> names{""};
    std::set<std::string> runs{""};
    bool any_predicted = false;
    for (const Plot::Series* one : panel_.series) {
      any_predicted |= one->curve.is_predicted;
      if (names.insert(one->curve.name).second)
        sheet_.add_key(marker_of({one->curve.name}, 8, 0, {}), one->curve.name);
    }
    for (const Plot::Series* one : panel_.series) {
      if (plot_.joins_points && runs.insert(one->curve.run).second)
        sheet_.add_key(svg_line(-15, 0, 15, 0, stroke_of({"", "", "", one->curve.machine})),
                       one->curve.run);
    }
    const Curve predicted{"", "", "", 0, true};
    if (any_predicted)
      sheet_.add_key(svg_line(-15, 0, 15, 0, stroke_of(predicted)) + marker_of(predicted, 0, 0, {}),
                     "predicted");
    shapes_.try_emplace("", styles_.shape(""));
    if (any_missed_)
      sheet_.add_key(marker_of({}, 8, 0, {0, 0, 0, 0, true}), "missed the tolerance");
    if (any_disturbed_) sheet_.add_key(marker_of({}, 8, 0, {0, 0, 0, 0, false, true}), "disturbed");
  }

  const Plot& plot_;
  const Panel& panel_;
  const Styles& styles_;
  Axis x_, y_;
  Sheet sheet_;
  std::map<std::string, std::string> shapes_;
  std::set<std::string> used_shapes_;
  bool any_missed_ = false, any_disturbed_ = false;
};

}  // namespace

void Plot::add(const Curve& curve, const Point& point) {
  if (!(std::abs(point.x) + std::abs(point.y) + std::abs(point.low) + std::abs(point.high) < 1e300))
    return;
  auto found =
      std::find_if(series.begin(), series.end(), [&](const Series& s) { return s.curve == curve; });
  if (found == series.end()) found = series.insert(found, {curve, {}});
  found->points.push_back(point);
}

std::vector<Figure> Plot::panels(const Styles& styles) const {
  Panel all;
  for (const Series& one : series) all.series.push_back(&one);
  if (all.series.empty()) return {};
  const Axis across(x, values_of(all, true));
  const Axis shared(y, values_of(all, false));
  // Without lines, nothing would tell the runs of one panel apart.
  const auto panel_of = [&](const Curve& curve) {
    return listed({curve.panel, joins_points ? "" : curve.run});
  };
  std::vector<Figure> figures;
  for (const Panel& whole : grouped(all, panel_of)) {
    const Axis up = shares_y ? shared : Axis(y, values_of(whole, false));
    for (const Panel& panel : with_few_curves(whole))
      figures.push_back(PanelDrawing(*this, panel, styles, across, up).finish());
  }
  return figures;
}

}  // namespace overlap::drivers

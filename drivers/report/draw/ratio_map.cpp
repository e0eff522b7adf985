#include <algorithm>

#include <fmt/format.h>

#include <overlap/drivers/report/draw/ratio_map.hpp>
#include <overlap/drivers/report/names.hpp>

namespace overlap::drivers {
namespace {

constexpr std::size_t most_columns = 6;
constexpr const char* crossing_stroke = R"(class="crossing" stroke="#000" stroke-width="3.5")";

std::string short_ratio(double ratio) {
  return ratio >= 1000 ? ">999" : fmt::format("{:.{}f}", ratio, ratio < 10 ? 2 : 0);
}

class MapDrawing {
 public:
  /// Of the columns from `first` on.
  MapDrawing(const RatioMap& map, const Styles& styles, std::size_t first, const std::string& panel)
      : map_(map),
        styles_(styles),
        first_(first),
        end_(std::min(first + most_columns, map.columns.size())),
        sheet_("Two-pass over single-pass, as a map", panel) {
    for (const std::string& row : map.rows) of_names_ = std::max(of_names_, text_width(row));
    of_names_ = std::min(of_names_, 76.0);
    left_ = Sheet::margin + of_names_ + 6;
    width_ = (Sheet::width - Sheet::margin - left_) / static_cast<double>(end_ - first_);
  }

  Figure finish() {
    sheet_.skip(4);
    sheet_.add_text(map_.y_label);
    sheet_.skip(3);
    for (std::size_t row = 0; row < map_.rows.size(); ++row) add_row(row);
    sheet_.add(crossings_);
    sheet_.skip(4);
    std::size_t most_lines = 1;
    for (std::size_t column = first_; column < end_; ++column) {
      const std::vector<std::string> lines = wrapped(map_.columns[column], width_ - 2);
      add_lines(x_of(column) + width_ / 2, sheet_.top(), "middle", lines);
      most_lines = std::max(most_lines, lines.size());
    }
    sheet_.skip(line_height * static_cast<double>(most_lines));
    sheet_.add_text(map_.x_label, "middle");
    sheet_.skip(4);
    sheet_.add_key(svg_box(-3, -5, 18, 10, paint_of(-1)), "two-pass wins");
    sheet_.add_key(svg_box(-3, -5, 18, 10, paint_of(1)), "single-pass wins");
    sheet_.add_key(svg_box(-3, -5, 18, 10, paint_of(0)), "equal, or not told");
    if (!crossings_.empty()) sheet_.add_key(svg_line(-3, 0, 15, 0, crossing_stroke), "crossing");
    return sheet_.finish(any_predicted_ ? "The ratio of times, over its prediction in brackets."
                                        : "");
  }

 private:
  double x_of(std::size_t column) const {
    return left_ + width_ * static_cast<double>(column - first_);
  }

  /// -1 where two-pass is known to be faster, 1 where single-pass is, and else 0.
  int side_of(std::size_t row, std::size_t column) const {
    const auto cell = map_.cells.find({row, column});
    if (cell == map_.cells.end()) return 0;
    return cell->second.measured.is_below_one() ? -1 : cell->second.measured.is_above_one() ? 1 : 0;
  }

  /// In grey, two-pass is the darker.
  std::string paint_of(int side) const {
    return fmt::format(R"(fill="{}" fill-opacity="{}" stroke="#999" stroke-width=".6")",
                       styles_.colour(side < 0 ? "two-pass" : "single-pass"),
                       side < 0   ? 0.45
                       : side > 0 ? 0.2
                                  : 0);
  }

  void add_lines(double x, double top, const char* anchor, const std::vector<std::string>& lines) {
    for (const std::string& line : lines) {
      sheet_.add(svg_text(x, top + line_height / 2, anchor, line));
      top += line_height;
    }
  }

  void add_row(std::size_t row) {
    const std::vector<std::string> name = wrapped(map_.rows[row], of_names_ + 0.01);
    const double of_name = line_height * static_cast<double>(name.size());
    const double height = std::max(2 * line_height, of_name) + 8;
    const double top = sheet_.top();
    add_lines(left_ - 6, top + (height - of_name) / 2, "end", name);
    for (std::size_t column = first_; column < end_; ++column) {
      sheet_.add(svg_box(x_of(column), top, width_, height, paint_of(side_of(row, column))));
      add_crossings(row, column, top, height);
      const auto cell = map_.cells.find({row, column});
      if (cell == map_.cells.end()) continue;
      const auto& [measured, predicted] = cell->second;
      std::vector<std::string> lines{std::isfinite(measured.value) ? short_ratio(measured.value)
                                                                   : "?"};
      if (std::isfinite(predicted)) lines.push_back("(" + short_ratio(predicted) + ")");
      any_predicted_ |= lines.size() > 1;
      add_lines(x_of(column) + width_ / 2,
                top + (height - line_height * static_cast<double>(lines.size())) / 2, "middle",
                lines);
    }
    sheet_.skip(height);
  }

  /// A line runs along a cell of two-pass wherever the next that is decided belongs to single-pass.
  void add_crossings(std::size_t row, std::size_t column, double top, double height) {
    if (side_of(row, column) >= 0) return;
    const auto meets_single_pass = [&](int down, int across) {
      // A step before the first wraps round to past the last.
      for (std::size_t r = row + down, c = column + across;
           r < map_.rows.size() && c < map_.columns.size(); r += down, c += across) {
        if (side_of(r, c) != 0) return side_of(r, c) > 0;
      }
      return false;
    };
    const double x = x_of(column);
    for (const int step : {-1, 1}) {
      const double edge_x = step < 0 ? x : x + width_;
      const double edge_y = step < 0 ? top : top + height;
      if (meets_single_pass(0, step))
        crossings_ += svg_line(edge_x, top, edge_x, top + height, crossing_stroke);
      if (meets_single_pass(step, 0))
        crossings_ += svg_line(x, edge_y, x + width_, edge_y, crossing_stroke);
    }
  }

  const RatioMap& map_;
  const Styles& styles_;
  std::size_t first_, end_;
  Sheet sheet_;
  double of_names_ = 0, left_, width_;
  std::string crossings_;
  bool any_predicted_ = false;
};

}  // namespace

std::vector<Figure> RatioMap::panels(const Styles& styles) const {
  std::vector<Figure> figures;
  const std::size_t count = (columns.size() + most_columns - 1) / most_columns;
  for (std::size_t i = 0; i < count; ++i)
    figures.push_back(
        MapDrawing(*this, styles, i * most_columns, name_of_piece(name, i, count)).finish());
  return figures;
}

}  // namespace overlap::drivers

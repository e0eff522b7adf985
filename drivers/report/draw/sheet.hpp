#pragma once

#include <string>
#include <vector>

// The SVG that all figures are made of. Every text has a place of its own outside the data, which
// is found from an upper estimate of its width.
namespace overlap::drivers {

/// One panel, as a document that opens alone.
struct Figure {
  std::string title, panel, svg;
};

/// Text made safe for HTML and SVG, in content and in attributes.
std::string escaped(const std::string& text);

constexpr double font_size = 12, line_height = 16;
double text_width(const std::string& text, double size = font_size);
/// Lines of at most `width`, broken at spaces, or failing those after a hyphen.
std::vector<std::string> wrapped(const std::string& text, double width, double size = font_size);

/// `y` is the middle of the line.
std::string svg_text(double x, double y, const char* anchor, const std::string& text,
                     const std::string& more = "");
std::string svg_line(double x1, double y1, double x2, double y2, const std::string& stroke);
std::string svg_box(double x, double y, double width, double height, const std::string& paint);

/// Fills from the top down.
class Sheet {
 public:
  /// Four fit side by side on a laptop, and one stays legible on a phone or in a column of a paper.
  static constexpr double width = 360, margin = 8;

  Sheet(std::string title, std::string panel);

  /// Where the free space begins.
  double top() const { return top_; }
  void add(const std::string& svg) { body_ += svg; }
  void skip(double height) { top_ += height; }
  /// Whole lines.
  void add_text(const std::string& text, const char* anchor = "start", const char* more = "");
  /// An entry of the legend, with a sample that is drawn about the origin and is 30 wide. Entries
  /// follow one another like words.
  void add_key(const std::string& sample, const std::string& text);
  Figure finish(const std::string& note);

 private:
  void end_keys();

  std::string title_, panel_, body_;
  double top_ = margin / 2, across_ = margin;
};

}  // namespace overlap::drivers

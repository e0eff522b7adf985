#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/report/draw/sheet.hpp>

namespace overlap::drivers {
namespace {

bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

/// In units of the font's size, rounded up from DejaVu Sans, the widest of the usual fonts.
double width_of_character(char c) {
  const auto is_among = [&](std::string_view all) { return all.find(c) != std::string_view::npos; };
  if (static_cast<unsigned char>(c) >= 0x80U) return continues_character(c) ? 0 : 1.02;
  if (is_among(" ijlI.,:;|'")) return 0.34;
  if (is_among("frt()[]-/!")) return 0.42;
  if (is_among("mMW@%")) return 1.02;
  return (c >= 'A' && c <= 'Z') || is_among("w+=<>#&^~") ? 0.84 : 0.64;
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

double text_width(const std::string& text, double size) {
  double width = 0;
  for (const char c : detail::as_utf8(text)) width += size * width_of_character(c);
  return width;
}

std::vector<std::string> wrapped(const std::string& text, double width, double size) {
  std::vector<std::string> lines{""};
  for (const char c : detail::as_utf8(text)) {
    std::string& line = lines.back();
    if (line.empty() || continues_character(c) ||
        text_width(line, size) + size * width_of_character(c) <= width) {
      line += c;
      continue;
    }
    std::size_t end = c == ' ' ? line.size() : line.rfind(' ');
    if (end == std::string::npos) end = std::min(line.find_last_of("-_"), line.size() - 1) + 1;
    const std::string rest = line.substr(std::min(line.find_first_not_of(' ', end), line.size()));
    line.erase(end);
    lines.push_back(c == ' ' ? rest : rest + c);
  }
  return lines;
}

std::string svg_text(double x, double y, const char* anchor, const std::string& text,
                     const std::string& more) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x,
                     y + font_size / 3, anchor, more, escaped(text));
}

std::string svg_line(double x1, double y1, double x2, double y2, const std::string& stroke) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" {}/>)", x1, y1, x2, y2, stroke);
}

std::string svg_box(double x, double y, double width, double height, const std::string& paint) {
  return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" {}/>)", x, y,
                     width, height, paint);
}

Sheet::Sheet(std::string title, std::string panel)
    : title_(std::move(title)), panel_(std::move(panel)) {
  // Bold letters are an eighth wider.
  for (const std::string& line : wrapped(title_, width - 2 * margin, 1.13 * font_size)) {
    add(svg_text(margin, top_ + line_height / 2, "start", line, R"( font-weight="bold")"));
    skip(line_height);
  }
  add_text(panel_);
}

void Sheet::add_text(const std::string& text, const char* anchor, const char* more) {
  end_keys();
  if (text.empty()) return;
  const double x = std::string_view(anchor) == "start" ? margin : width / 2;
  for (const std::string& line : wrapped(text, width - 2 * margin)) {
    add(svg_text(x, top_ + line_height / 2, anchor, line, more));
    skip(line_height);
  }
}

void Sheet::add_key(const std::string& sample, const std::string& text) {
  constexpr double of_sample = 34;
  constexpr double gap = 10;
  if (across_ + of_sample + text_width(text) > width - margin) end_keys();
  add(fmt::format(R"svg(<g transform="translate({:.1f} {:.1f})">{}</g>)svg", across_ + 15,
                  top_ + line_height / 2, sample));
  for (const std::string& line : wrapped(text, width - 2 * margin - of_sample)) {
    add(svg_text(across_ + of_sample, top_ + line_height / 2, "start", line));
    skip(line_height);
  }
  skip(-line_height);
  across_ += of_sample + text_width(text) + gap;
}

void Sheet::end_keys() {
  if (across_ > margin) skip(line_height);
  across_ = margin;
}

Figure Sheet::finish(const std::string& note) {
  add_text(note, "start", R"( fill="#555")");
  return {
      title_, panel_,
      fmt::format(
          R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1:.0f}" width="{0}" height="{1:.0f}" role="img" )"
          R"(font-family="Helvetica, Arial, sans-serif" font-size="{2}" text-rendering="geometricPrecision">)"
          R"(<title>{3}</title><desc>{4}</desc><rect width="{0}" height="{1:.0f}" fill="#fff"/>{5}</svg>)",
          width, top_ + margin, font_size, escaped(title_), escaped(panel_), body_)};
}

}  // namespace overlap::drivers

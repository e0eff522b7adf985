// Bridge++ writes the links in the standard order and nothing else, as doubles or as text.
#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::io {
namespace {

/// The words of a text from an offset on. A # starts a comment.
class WordReader {
 public:
  WordReader(InputFile& file, std::uint64_t offset) : file_(file), start_(offset) {}

  /// Empty at the end.
  const std::string& next() {
    word_.clear();
    for (bool is_comment = false; has_more(); ++at_) {
      const char letter = piece_[at_];
      const bool is_blank = std::isspace(static_cast<unsigned char>(letter)) != 0;
      if (!word_.empty() && (is_blank || letter == '#' || word_.size() > 80)) break;
      is_comment = letter == '#' || (is_comment && letter != '\n');
      if (!is_blank && !is_comment) word_ += letter;
    }
    return word_;
  }
  std::uint64_t offset() const { return start_ + at_; }

 private:
  bool has_more() {
    if (at_ < piece_.size()) return true;
    start_ += std::exchange(at_, 0);
    piece_ = file_.text(start_, 1U << 14U);
    return !piece_.empty();
  }

  InputFile& file_;
  std::uint64_t start_;
  std::size_t at_ = 0;
  std::string piece_, word_;
};

std::optional<double> number_in(const std::string& word) {
  return overlap::detail::decimal_number(word.rfind('+', 0) == 0 ? word.substr(1) : word);
}

/// The first numbers of a text as big-endian doubles; fewer if it has anything else.
std::string leading_numbers(InputFile& file) {
  std::string bytes;
  WordReader words(file, 0);
  for (std::optional<double> x; bytes.size() < 1152 && (x = number_in(words.next()));)
    append_encoded(bytes, *x, true);
  return bytes;
}

/// All of its numbers as big-endian doubles. A first pass notes where every so many of them begin.
std::unique_ptr<InputFile> numbers_of_text(const std::string& path) {
  constexpr std::uint64_t stride = 4096;
  const auto file = std::make_shared<InputFile>(path);
  std::vector<std::uint64_t> starts{0};
  std::uint64_t count = 0;
  for (WordReader words(*file, 0); !words.next().empty();) {
    if (++count % stride == 0) starts.push_back(words.offset());
  }
  return std::make_unique<InputFile>(
      path, 8 * count, [file, starts](std::uint64_t offset, std::size_t bytes, char* into) {
        WordReader words(*file, starts[offset / 8 / stride]);
        for (std::uint64_t skipped = 0; skipped < offset / 8 % stride; ++skipped) words.next();
        std::string numbers;
        while (numbers.size() < bytes) {
          const std::string& word = words.next();
          const std::optional<double> x = number_in(word);
          if (!x)
            file->refuse(fmt::format("is damaged: its number {} is '{}'",
                                     (offset + numbers.size()) / 8 + 1, printable(word)));
          append_encoded(numbers, *x, true);
        }
        std::copy_n(numbers.data(), bytes, into);
      });
}

/// 0 if no group gives rows of unit length.
int colours_of_rows(const std::string& path, const std::string& start) {
  if (start.size() < 1024) return 0;  // less than the smallest field
  InputFile numbers(path, start.size(), [&](std::uint64_t offset, std::size_t bytes, char* into) {
    start.copy(into, bytes, offset);
  });
  GaugeHeader trial;
  trial.sites.number = {8, true};
  for (trial.colours = 3; trial.colours > 0; --trial.colours) {
    if (has_unit_rows(numbers, 0, trial)) break;
  }
  return trial.colours;
}

}  // namespace

std::vector<GaugeHeader> read_bridge_header(InputFile& file, const ExpectedShape& expected) {
  const int of_text = colours_of_rows(file.path(), leading_numbers(file));
  const int colours = of_text > 0 ? of_text : colours_of_rows(file.path(), file.text(0, 1152));
  if (colours == 0) return {};
  if (expected.extents.size() != 4) {
    throw ArgumentError("ExpectedShape::extents",
                        fmt::format("{}: holds {} links without a header, as Bridge++ writes them; "
                                    "say which four extents to expect",
                                    file.path(), group_name(colours)));
  }
  GaugeHeader header;
  header.format = of_text > 0 ? "Bridge++ text" : "Bridge++";
  header.extents = expected.extents;
  header.extents_are = GaugeHeader::Extents::expected;
  header.rows = header.colours = colours;
  header.sites.number = {8, true};
  header.set_standard_order(0);
  const auto require_size = [header](const InputFile& links) {
    if (static_cast<double>(links.size()) == header.link_bytes()) return;
    throw ArgumentError(
        "ExpectedShape::extents",
        fmt::format("{}: is truncated or of another lattice: it holds {} numbers, and a {} {} "
                    "field has {:.0f}",
                    links.path(), links.size() / 8, format_extents(header.extents),
                    group_name(header.colours), header.link_bytes() / 8));
  };
  if (of_text == 0) {
    require_size(file);
    return {header};
  }
  header.open_links = [path = file.path(), require_size] {
    std::unique_ptr<InputFile> numbers = numbers_of_text(path);
    require_size(*numbers);
    return numbers;
  };
  return {header};
}

}  // namespace overlap::io

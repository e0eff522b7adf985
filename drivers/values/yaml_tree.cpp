#include <map>
#include <sstream>

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <overlap/core/io/input_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/values/yaml_tree.hpp>

namespace overlap::drivers {
namespace {

constexpr std::size_t nesting_limit = 16;
/// Counts the values with all aliases filled in, and one more for each 16 bytes of their text.
constexpr std::size_t value_limit = 200000;

/// Builds the tree from the parser's events, so that limits apply before anything grows.
class TreeBuilder : public YAML::EventHandler {
 public:
  YamlNode root;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({YamlNode::Kind::null, mark.line + 1, {}, {}}, anchor, mark);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    add({YamlNode::Kind::scalar, mark.line + 1, value, {}}, anchor, mark);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (anchors_.count(anchor) == 0)
      throw YAML::ParserException(mark, "an alias cannot refer to something that holds it");
    count_copy(anchors_[anchor], open_.size(), mark);
    add(anchors_[anchor], 0, mark);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Kind::list, anchor, mark);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Kind::map, anchor, mark);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    YamlNode node;
    YAML::anchor_t anchor;
    YAML::Mark mark;
  };

  void count(const YamlNode& node, std::size_t depth, const YAML::Mark& mark) {
    if (depth > nesting_limit)
      throw YAML::ParserException(
          mark, fmt::format("the nesting is deeper than the limit of {} levels", nesting_limit));
    values_ += 1 + node.text.size() / 16;
    if (values_ > value_limit)
      throw YAML::ParserException(
          mark, fmt::format("with its aliases filled in, the input is over the limit of {} values",
                            value_limit));
  }
  void count_copy(const YamlNode& node, std::size_t depth, const YAML::Mark& mark) {
    count(node, depth, mark);
    for (const YamlNode& child : node.children) count_copy(child, depth + 1, mark);
  }
  void open(YamlNode::Kind kind, YAML::anchor_t anchor, const YAML::Mark& mark) {
    open_.push_back({{kind, mark.line + 1, {}, {}}, anchor, mark});
    count(open_.back().node, open_.size(), mark);
  }
  void close() {
    Open finished = std::move(open_.back());
    open_.pop_back();
    add(std::move(finished.node), finished.anchor, finished.mark);
  }
  void add(YamlNode node, YAML::anchor_t anchor, const YAML::Mark& mark) {
    count(node, open_.size(), mark);
    if (anchor != 0) anchors_[anchor] = node;
    if (!open_.empty()) {
      open_.back().node.children.push_back(std::move(node));
    } else if (node.kind != YamlNode::Kind::null) {
      if (root.kind != YamlNode::Kind::null)
        throw YAML::ParserException(mark, "a second YAML document starts here; an input holds one");
      root = std::move(node);
    }
  }

  std::vector<Open> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  std::size_t values_ = 0;
};

/// The parser knows the encodings, but not lone carriage returns or repeated byte-order marks.
std::string with_plain_line_ends(std::string text) {
  if (text.find('\0') != std::string::npos) return text;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] != '\n') text[i] = '\n';
  }
  std::size_t start = 0;
  while (text.compare(start, 3, "\xEF\xBB\xBF") == 0) start += 3;
  if (!text.empty() && text.back() == '\x1A') text.pop_back();
  return text.substr(start);
}

/// The usual reasons why text that looks right is no YAML.
const char* likely_cause(const std::string& bytes) {
  const auto has = [&](const char* part) { return bytes.find(part) != std::string::npos; };
  if (has("```")) return "; remove the Markdown fence";
  if (has("\xC2\xA0")) return "; replace the no-break spaces with plain ones";
  return has("\n\t") ? "; indent with spaces, not tabs" : "";
}

}  // namespace

YamlNode parse_yaml(const std::string& bytes, const std::string& name) {
  if (bytes.size() > input_byte_limit)
    throw InputError(name + ": is larger than the limit of 1 MiB for an input; is it really YAML?");
  std::istringstream stream(with_plain_line_ends(bytes));
  TreeBuilder builder;
  try {
    YAML::Parser parser(stream);
    // A stray comma makes the parser report empty documents without end.
    for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
      if (documents == 8)
        throw InputError(
            name + ": is not valid YAML: there is stray text, such as a comma, at its top level");
    }
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("{}:{}: cannot read this YAML: {}{}", name, error.mark.line + 1,
                                 io::printable(error.msg), likely_cause(bytes)));
  }
  return builder.root;
}

}  // namespace overlap::drivers

#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/input/experiment.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace overlap::drivers;
  const std::string text(data, data + size);
  // A pattern with a slash could search the whole disk.
  if (text.find_first_of("/\\") != std::string::npos) return 0;
  try {
    // What follows an ASCII record separator is a --set.
    const std::size_t end = text.find('\x1e');
    Document document = parse_document(text.substr(0, end), "fuzz.yaml", "/nonexistent");
    if (end != std::string::npos) override_key(document, text.substr(end + 1));
    json_text(echo_input(make_experiment(document), 4));
  } catch (const overlap::InputError&) {
    return 0;
  }
  return 0;
}

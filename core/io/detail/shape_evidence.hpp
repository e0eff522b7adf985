#pragma once

#include <overlap/core/io/gauge_header.hpp>

namespace overlap::detail {

/// Either may be empty.
struct ShapeDoubts {
  std::string fault, warning;
};

/// Tests the extents of links in the standard order whose file does not state them. Under wrong
/// extents a plaquette takes a link from elsewhere, which makes it lower. Throws ArgumentError for
/// guessed extents that the links do not confirm.
ShapeDoubts test_extents(io::InputFile& links, const io::GaugeHeader& header);

}  // namespace overlap::detail

#pragma once

#include <overlap/core/io/gauge_header.hpp>

namespace overlap::detail {

/// For even extents, x first. The links start at `offset`, and lie in blocks of these extents, one
/// after the other.
io::GaugeHeader openqcd_header(const std::vector<int>& extents, const std::vector<int>& block,
                               std::uint64_t offset);
/// From the bytes of three times the plaquette.
io::GaugeHeader::Stated openqcd_plaquette(const std::string& bytes);

}  // namespace overlap::detail

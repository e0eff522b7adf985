#pragma once

#include <string>

#include <overlap/drivers/report/comparison.hpp>

namespace overlap::drivers {

/// One HTML page that needs no network and runs no script.
std::string report_page(const std::vector<Run>& runs);

}  // namespace overlap::drivers

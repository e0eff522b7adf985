#pragma once

#include <string>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {

/// One HTML page that needs no network and runs no script. `compared` is from compared_rows().
std::string report_page(const std::vector<Run>& runs, const Json& compared,
                        const std::vector<Plot>& physics);

}  // namespace overlap::drivers

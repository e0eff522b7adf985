#pragma once

#include <functional>
#include <vector>

#include <overlap/core/statistics/statistics.hpp>
#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

using Numbers = std::vector<double>;
using Rows = std::vector<const Json*>;

/// The jackknife over rows, as `mean` and `error`. They are null where the function has no value,
/// such as the mass of a noisy correlator.
Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means);
Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number);

}  // namespace overlap::drivers

#pragma once

#include <functional>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

using Numbers = std::vector<double>;
using Rows = std::vector<const Json*>;

double median(Numbers values);

struct Estimate {
  double mean, error;
};

/// A function of means, with its jackknife error. samples[i] holds the numbers of configuration i.
Estimate jackknife(const std::vector<Numbers>& samples,
                   const std::function<double(const Numbers&)>& of_means);

/// The same over rows, as `mean` and `error`. They are null where the function has no value, such
/// as the mass of a noisy correlator.
Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means);
Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number);

}  // namespace overlap::drivers

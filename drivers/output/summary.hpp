#pragma once

#include <functional>
#include <vector>

#include <overlap/drivers/json.hpp>

namespace overlap::drivers {

struct Estimate {
  double mean, error;
};

/// A function of means, with its jackknife error. samples[i] holds the numbers of configuration i.
Estimate jackknife(const std::vector<std::vector<double>>& samples,
                   const std::function<double(const std::vector<double>&)>& of_means);

/// For each scan combination with two configurations or more, its means and errors.
Json summarise(const Json& result);

}  // namespace overlap::drivers

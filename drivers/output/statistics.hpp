#pragma once

#include <functional>
#include <vector>

#include <overlap/core/statistics/statistics.hpp>
#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

using Numbers = std::vector<double>;

/// Those of an ensemble, chain after chain and in the order of each.
struct Rows : std::vector<const Json*> {
  Replicas chains;
  /// That they belong to.
  const Json* result = nullptr;

  /// The value of a dotted key for them; null without one.
  Json setting(const std::string& key) const;
};

Numbers series_of(const Rows& rows, const std::function<double(const Json&)>& number);

/// By the Gamma method, as `mean`, `error` and `tau_int`. They are null where the function has no
/// value, such as the mass of a noisy correlator. The last two are null if it never changes.
Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means);
/// The same for the numbers of each row.
Json estimate_over(const Rows& rows, const std::vector<Numbers>& samples,
                   const std::function<double(const Numbers&)>& of_means);
/// A list of those, for several functions that are best found together.
Json estimates_over(const Rows& rows, const std::vector<Numbers>& samples,
                    const std::function<Numbers(const Numbers&)>& of_means);
std::vector<Numbers> samples_of(const Rows& rows,
                                const std::function<Numbers(const Json&)>& numbers);
/// For each of the first `count` numbers of the samples.
Json means_over(const Rows& rows, const std::vector<Numbers>& samples, std::size_t count);
Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number);
Json no_estimate();

/// A run that was resumed from an earlier version has rows without the newer columns.
bool all_have(const Rows& rows, const char* column);

}  // namespace overlap::drivers

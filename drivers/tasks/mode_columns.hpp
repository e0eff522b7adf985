#pragma once

#include <algorithm>
#include <cmath>

#include <overlap/drivers/values/json.hpp>

// Reading the rows of task spectrum, of any version.
namespace overlap::drivers {

/// The magnitude of an eigenvalue of H, or of D, whose rows hold the squares.
inline double magnitude_of(const Json& row, std::size_t mode) {
  if (row.contains("magnitudes")) return row["magnitudes"].at(mode);
  const double value = std::abs(row.at("eigenvalues").at(mode).get<double>());
  return row.contains("index") ? std::sqrt(value) : value;
}

inline std::size_t zero_modes_listed(const Json& row) {
  const std::size_t zeros =
      row.value("resolved_zero_modes", row.value("zero_modes", std::size_t{0}));
  return std::min(zeros, row.at("eigenvalues").size());
}

}  // namespace overlap::drivers

#pragma once

#include <string>

#include <overlap/core/io/detail/json.hpp>
#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/eigen/spectral_sample.hpp>

// What the record of a file says of a range or of modes. Reading throws Json::exception if
// something is missing.
namespace overlap::detail {

Json record_of(const SpectralSample& sample);
SpectralSample sample_in(const Json& record);

Json record_of(const ModeList& modes);
/// Without a way to fetch them.
ModeList modes_in(const Json& record);

/// Higher for modes that leave less work: 0 for a part of them, 1 for all but unfinished, and then
/// more with each digit.
int grade_of(const ModeList& modes);
/// Whether it leaves no more work than the other, for any search.
bool serves_as_well(const ModeList& one, const ModeList& other);
/// Says its grade in a file's name, such as "16.partial" or "16.1e-10".
std::string label_of(const ModeList& modes);

}  // namespace overlap::detail

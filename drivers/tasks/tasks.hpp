#pragma once

#include <string>

#include <overlap/drivers/tasks/bench.hpp>

// Each runs once and leaves its columns in bench.current. Vectors go to `output` unless it is
// empty.
namespace overlap::drivers {

void run_sign(Bench& bench, const Settings& settings, const std::string& output);
void run_spectrum(Bench& bench, const Settings& settings, const std::string& output);
void run_propagator(Bench& bench, const Settings& settings, const std::string& output);
void run_kernel(Bench& bench, const Settings& settings);

/// Adds `error_bound`, and a warning if the stopping rule let it pass the tolerance.
void note_error_bound(Measurement& measurement, const SignFunction& sign, double error_bound);

}  // namespace overlap::drivers

#pragma once

#include <overlap/drivers/input/document.hpp>
#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

constexpr std::size_t combination_limit = 10000;

/// Whether tasks choose their sign function, or take that of task sign, as they did in
/// version 1.0.0.
enum class SignDefaults : std::uint8_t { chosen, fixed };

/// Fills in defaults, and refuses keys that contradict each other. It opens no file.
Experiment make_experiment(Document document, SignDefaults defaults = SignDefaults::chosen,
                           Streams streams = Streams::of_field);

/// The input in a form that runs again from any folder. `dimensions` is 0 unless all fields agree.
Json echo_input(const Experiment& experiment, int dimensions);
/// In the same form, the defaults that depend on nothing.
Json default_input();

}  // namespace overlap::drivers

#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

/// Checks every combination against its lattice, its files' headers and the memory at hand.
/// A bad file among good ones is left for the run to record. Then it checks the kernels that they
/// need, which is thus in no measurement. Returns the number of dimensions if
/// all fields have the same, else 0.
int check_combinations(const Experiment& experiment);

/// The part of that which a gauge field's shape decides, and the same without the memory at hand.
void check_against_shape(const Settings& settings, const Document& document,
                         const FieldShape& shape);
void check_for_any_machine(const Settings& settings, const Document& document,
                           const FieldShape& shape);

/// Of each chain or file, from the input or a header; nothing for a bad file. Throws
/// InputError if all are bad.
std::vector<std::optional<FieldShape>> shapes_of(const GaugeSettings& gauge);

/// The most spinors that a combination holds at once, from what each solver says of itself.
double vectors_needed(const Settings& settings, const FieldShape& shape);
/// Throws KeyError for what does not fit a field of this shape.
void check_operator(const OperatorSettings& wilson, const FieldShape& shape);
/// All that a rank holds at once, with the links and their smearing, and with so many vectors or
/// else those that it needs.
double bytes_needed(const Settings& settings, const FieldShape& shape, double vectors = 0);

}  // namespace overlap::drivers

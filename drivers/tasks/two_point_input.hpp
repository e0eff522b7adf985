#pragma once

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/drivers/values/key.hpp>
#include <overlap/operators/observables/two_point.hpp>

// The keys under propagator.two_point. Their defaults apply once one of them is given.
namespace overlap::drivers {

std::vector<Key> two_point_keys();
void complete_two_point(Json& values);
/// Throws KeyError for momenta and gammas that such a lattice does not have.
TwoPointSettings two_point_settings(const Json& values, const FieldShape& shape);

/// The first entries of a list of whole numbers, which may be null.
Coordinates coordinates_in(const Json& list);

}  // namespace overlap::drivers

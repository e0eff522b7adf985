#pragma once

#include <overlap/core/io/detail/json.hpp>
#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/kernel/wilson.hpp>

// Files are named after these, so what a released version could express must keep its form.
namespace overlap::detail {

/// Equal for settings that make the same H of a gauge field.
Json kernel_identity(const WilsonParameters& wilson, const SmearingSettings& smearing,
                     int dimensions);

/// The same with a fingerprint of the links before smearing. Collective.
Json operator_identity(const GaugeField& links, const WilsonParameters& wilson,
                       const SmearingSettings& smearing, const Flux& flux = {});

}  // namespace overlap::detail

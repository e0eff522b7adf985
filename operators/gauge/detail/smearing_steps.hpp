#pragma once

#include <overlap/operators/gauge/detail/blend.hpp>
#include <overlap/operators/gauge/smearing.hpp>

// The two schemes that smearings are made of, each with its memory.
namespace overlap::detail {

/// Each step blends a link with all its staples.
GaugeField smear_plainly(const GaugeField& gauge, Blend blend, double alpha, int steps);
SmearingMemory plain_memory(const LinkShape& input, Blend blend, int steps);

/// Each step has three levels, which stay within the hypercubes that touch the link.
GaugeField smear_in_hypercubes(const GaugeField& gauge, Blend blend,
                               const std::vector<double>& alpha, int steps);
SmearingMemory hypercubic_memory(const LinkShape& input, Blend blend, int steps);

/// The row of the table for a hypercubic smearing.
template <Blend Rule>
Smearing hypercubic_smearing(const std::string& name, const std::vector<double>& alpha) {
  return {name,
          std::nullopt,
          alpha,
          true,
          [](const GaugeField& gauge, const SmearingSettings& settings) {
            return smear_in_hypercubes(gauge, Rule, settings.alpha, settings.steps);
          },
          [](const LinkShape& input, int steps) { return hypercubic_memory(input, Rule, steps); }};
}

}  // namespace overlap::detail

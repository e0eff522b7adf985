#pragma once

#include <string>

#include "dense_wilson.hpp"

namespace overlap::test {

/// A small H with multiplets, close levels, tiny pairs or a mode near zero, and what to ask of it.
struct AwkwardCase {
  GaugeField links;
  WilsonParameters parameters;
  int count;
  double tolerance;
  std::string kind;
};

/// The seed picks the kind, the dimensions, the group and the size of the disturbance.
AwkwardCase awkward_case(unsigned seed);

/// From the dense H.
struct ExactSpectra {
  std::vector<double> sizes_of_h, magnitudes;  ///< both ascending
  int index;
};
ExactSpectra exact_spectra(const GaugeField& links, const WilsonParameters& parameters);

}  // namespace overlap::test

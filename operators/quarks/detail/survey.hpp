#pragma once

#include <overlap/operators/quarks/quarks.hpp>
#include <overlap/solvers/detail/precision.hpp>

namespace overlap {

/// Lasts from kernel_norm() to the end of kernel_modes(), which can then go on with it.
struct Quarks::Survey {
  explicit Survey(const HermitianOperator& h) : loan(h), lanczos(h, true) {}

  detail::SinglePrecisionLoan loan;
  SpectralSurvey lanczos;
};

}  // namespace overlap

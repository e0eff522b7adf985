#pragma once

#include <overlap/operators/quarks/quarks.hpp>
#include <overlap/solvers/detail/precision.hpp>

namespace overlap {

/// Lasts from kernel_norm() to the end of kernel_modes(), which can then go on with it.
struct Quarks::Survey {
  Survey(const HermitianOperator& h, double chance) : loan(h), lanczos(h, true, chance) {}

  detail::SinglePrecisionLoan loan;
  SpectralSurvey lanczos;
};

}  // namespace overlap

#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// HYP with the projection on U(N), so that SU(3) links keep their last rows.
Smearing nhyp_smearing() { return hypercubic_smearing<Blend::unitary>("nhyp", {0.75, 0.6, 0.3}); }

}  // namespace overlap::detail

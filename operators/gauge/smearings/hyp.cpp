#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Hasenfratz and Knechtli, Phys. Rev. D 64 (2001) 034504.
Smearing hyp_smearing() { return hypercubic_smearing<Blend::projected>("hyp", {0.75, 0.6, 0.3}); }

}  // namespace overlap::detail

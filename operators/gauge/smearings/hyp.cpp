#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Hasenfratz and Knechtli's hypercubic smearing, projected on the group at each level.
Smearing hyp_smearing() { return hypercubic_smearing<Blend::projected>("hyp", {0.75, 0.6, 0.3}); }

}  // namespace overlap::detail

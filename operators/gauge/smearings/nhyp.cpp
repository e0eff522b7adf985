#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Hasenfratz, Hoffmann and Schaefer, JHEP 05 (2007) 029. The links are in U(N).
Smearing nhyp_smearing() { return hypercubic_smearing<Blend::unitary>("nhyp", {0.75, 0.6, 0.3}); }

}  // namespace overlap::detail

#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// Capitani, Dürr and Hoelbling, JHEP 11 (2006) 028.
Smearing hex_smearing() {
  return hypercubic_smearing<Blend::exponential>("hex", {0.95, 0.76, 0.38});
}

}  // namespace overlap::detail

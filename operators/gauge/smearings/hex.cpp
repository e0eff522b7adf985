#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {

/// HYP with stout's exponential in place of blend and projection.
Smearing hex_smearing() {
  return hypercubic_smearing<Blend::exponential>("hex", {0.95, 0.76, 0.38});
}

}  // namespace overlap::detail

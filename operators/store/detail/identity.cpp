#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/operators/store/detail/identity.hpp>

namespace overlap::detail {

Json kernel_identity(const WilsonParameters& wilson, const SmearingSettings& smearing,
                     int dimensions) {
  Json all{{"kappa", wilson.kappa}};
  for (int mu = 0; mu < dimensions; ++mu) {
    const double theta = wilson.theta(mu);
    all["boundary"].push_back(wilson.twist[mu] != 0     ? Json(theta)
                              : wilson.antiperiodic[mu] ? Json("antiperiodic")
                                                        : Json("periodic"));
  }
  if (wilson.clover != 0) all["clover"] = wilson.clover;
  if (smearing.steps == 0) return all;
  const SmearingSettings used = completed(smearing);
  all["smearing"] = {{"type", used.type}, {"steps", used.steps}};
  if (used.rho) all["smearing"]["rho"] = *used.rho;
  if (!used.alpha.empty()) all["smearing"]["alpha"] = used.alpha;
  return all;
}

Json operator_identity(const GaugeField& links, const WilsonParameters& wilson,
                       const SmearingSettings& smearing, const Flux& flux) {
  Json identity{{"links", fmt::format("{:016x}", fingerprint(links))},
                {"lattice", links.lattice().extents()},
                {"group", group_name(links.colours())}};
  identity.update(kernel_identity(wilson, smearing, links.lattice().dimensions()));
  for (std::size_t plane = 0; plane < flux.size(); ++plane) {
    if (flux[plane] != 0) identity["flux"][plane_names[plane]] = flux[plane];
  }
  return identity;
}

}  // namespace overlap::detail

#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>
#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/gauge/gauge_action.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/kernel/wilson.hpp>

namespace overlap::drivers {

/// What makes H of a gauge field.
struct OperatorSettings {
  SmearingSettings smearing;
  /// The input names a smearing's type and leaves its steps at 0.
  bool smearing_lacks_steps = false;
  std::optional<double> kappa, rho;
  double clover = 0;
  /// As in the input: periodic, antiperiodic or theta. Empty for the default.
  std::vector<Json> boundary;
  Flux flux{};
  bool is_normalised_by_rho = false;

  WilsonParameters parameters(int dimensions) const;
  double two_rho(int dimensions) const;
  /// The user's operator is this times D.
  double normalisation(int dimensions) const {
    return is_normalised_by_rho ? two_rho(dimensions) : 1;
  }
  /// The complex numbers a site; 0 without a clover term.
  int clover_entries(const LinkShape& links) const;

  // About what is valid, but hardly meant.

  std::vector<std::string> smearing_warnings(int dimensions) const;
  std::vector<std::string> warnings(int dimensions) const;
};

/// Nothing if the flow is stable with the step that this key gives.
std::optional<std::string> flow_step_warning(const std::string& key, double step, int dimensions,
                                             GaugeAction action = GaugeAction::wilson);

}  // namespace overlap::drivers

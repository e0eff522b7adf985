#pragma once

#include <memory>
#include <optional>

#include <overlap/operators/dynamics/detail/wilson_gradient.hpp>
#include <overlap/operators/quarks/quarks.hpp>

namespace overlap {

/// The links at one point of a trajectory, and the quarks on them. Those are made when they are
/// first needed, and know of no other point, so that every force is a function of the links alone.
/// All calls are collective.
class SeaField {
 public:
  /// Shares the links, which must not change. `block` is of their layout.
  SeaField(GaugeField links, std::shared_ptr<const detail::PaddedBlock> block,
           QuarkSettings settings);
  SeaField(const SeaField&) = delete;
  SeaField& operator=(const SeaField&) = delete;
  ~SeaField() { release_quarks(); }

  /// Other links of the same lattice, with the same settings.
  std::shared_ptr<SeaField> with_links(GaugeField links) const;

  const GaugeField& links() const { return links_; }
  const detail::PaddedBlock& block() const { return *block_; }
  const QuarkSettings& settings() const { return settings_; }
  Quarks& quarks();
  /// Frees the plan and the modes, which leaves their memory to another field, and keeps H.
  void drop_plan();
  /// Frees H and all that rests on it.
  void release_quarks();
  /// Of H, on all fields that stem from this one's first and have released their quarks.
  std::shared_ptr<const long> applications() const { return applications_; }

 private:
  GaugeField links_;
  std::shared_ptr<const detail::PaddedBlock> block_;
  QuarkSettings settings_;
  std::optional<Quarks> quarks_;
  const HermitianOperator* h_ = nullptr;
  std::shared_ptr<long> applications_ = std::make_shared<long>(0);
};

/// Collects the gradient of some actions on one field. The chain rule through the smearing is taken
/// once for them all.
class Gradient {
 public:
  explicit Gradient(SeaField& field) : field_(field) {}

  /// With respect to the links themselves, as link_algebra.hpp defines it.
  detail::PaddedLinks& of_links();
  /// That of weight (x, H x).
  void add_kernel_term(double weight, const Field& x);

  /// F in the algebra, with dS = Re tr(F^dagger X) for U -> exp(X) U. Nothing may be added
  /// afterwards.
  Field force();

 private:
  SeaField& field_;
  std::optional<detail::PaddedLinks> of_links_;
  std::optional<detail::WilsonGradient> of_kernel_;
};

}  // namespace overlap

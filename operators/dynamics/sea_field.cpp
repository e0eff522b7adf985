#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/dynamics/sea_field.hpp>
#include <overlap/operators/gauge/detail/smearing_gradient.hpp>

namespace overlap {

SeaField::SeaField(GaugeField links, std::shared_ptr<const detail::PaddedBlock> block,
                   QuarkSettings settings)
    : links_(std::move(links)), block_(std::move(block)), settings_(std::move(settings)) {}

std::shared_ptr<SeaField> SeaField::with_links(GaugeField links) const {
  auto other = std::make_shared<SeaField>(std::move(links), block_, settings_);
  other->applications_ = applications_;
  return other;
}

Quarks& SeaField::quarks() {
  if (!quarks_) quarks_.emplace(links_, settings_);
  h_ = &quarks_->kernel();
  return *quarks_;
}

void SeaField::release_quarks() {
  if (h_ != nullptr) *applications_ += h_->applications();
  h_ = nullptr;
  quarks_.reset();
}

void SeaField::drop_plan() {
  if (quarks_) quarks_->start_over(settings_.sign);
}

detail::PaddedLinks& Gradient::of_links() {
  if (!of_links_)
    of_links_.emplace(field_.block(), field_.links().blank(GaugeField::Storage::full));
  return *of_links_;
}

void Gradient::add_kernel_term(double weight, const Field& x) {
  if (!of_kernel_) of_kernel_.emplace(field_.block(), field_.quarks().wilson());
  of_kernel_->add(weight, x);
}

Field Gradient::force() {
  if (of_kernel_) {
    detail::PaddedLinks of_smeared = of_kernel_->finish(field_.settings().flux);
    of_kernel_.reset();
    // The way back through a smearing takes as much memory as a solver.
    if (field_.settings().memory < HUGE_VAL) field_.drop_plan();
    const detail::PaddedLinks through = detail::gradient_before_smearing(
        std::move(of_smeared), field_.links(), field_.settings().smearing);
    if (of_links_) axpby(through.values(), 1, of_links_->values(), 1);
    of_links_ = through;
  }
  detail::PaddedLinks& sums = of_links();
  detail::PaddedLinks links(field_.block(), field_.links());
  for (int mu = 0; mu < sums.count(); ++mu)
    detail::add_link_product({&sums, mu}, 0, 1, {{&sums, mu}}, {{&links, mu}, true}, true);
  return sums.values();
}

}  // namespace overlap

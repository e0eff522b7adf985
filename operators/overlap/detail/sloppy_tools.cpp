#include <overlap/operators/overlap/detail/sloppy_tools.hpp>
#include <overlap/operators/overlap/inner/wilson_preconditioner.hpp>

namespace overlap::detail {
namespace {

const WilsonOperator* wilson_of(const OverlapOperator& d) {
  return dynamic_cast<const WilsonOperator*>(&d.sign().kernel());
}

template <class Real>
class Tools : public SloppyTools {
 public:
  explicit Tools(const OverlapOperator& d)
      : accurate_(accurate(d, 0)),
        sloppy_(sloppy<Real>(d, 0)),
        work_("overlap::spectrum::sloppy", sloppy_.space(), 2),
        product_(d, 0, cheapest_of(accurate_, sloppy_, work_[0])),
        // A dense sign function takes no sweeps, and the Wilson operator could only slow it down.
        wilson_(traits_of(d.sign().settings().method).dense == nullptr ? wilson_of(d) : nullptr) {}

  void equip(DavidsonProblem& problem, const ChiralOperator& a) override {
    problem.sloppy = [this, &a](const Field& out, const Field& in, double tolerance) {
      product_.apply_normal(out, in, a.chirality(), a.work(), tolerance);
    };
    if (wilson_ != nullptr && !ellipse_) ellipse_ = measure_ellipse<Real>(*wilson_);
    if (!ellipse_) {
      wilson_ = nullptr;
      return;
    }
    problem.precondition = [this, &a](const Field& x, double value) { precondition(a, x, value); };
  }

  double vectors() const override { return std::is_same_v<Real, float> ? 2 : 4; }
  double vectors_of_modes() const override {
    return SloppySign<Real>::vectors(accurate_.overlap().sign());
  }

 private:
  void precondition(const ChiralOperator& a, const Field& x, double value) {
    const double mass = std::sqrt(value);
    if (mass > tuning::heaviest_mass_in_a_search) return;
    if (!inverse_ || mass != mass_) {
      const double of_product = -std::log(tuning::typical_sloppy_tolerance) *
                                a.overlap().sign().spectrum().remaining.condition();
      // A step applies it twice.
      const double degree =
          tuning::degree_share_in_a_search * wilson_degree(*ellipse_, mass, 2 * of_product);
      inverse_ = nullptr;
      inverse_ = wilson_preconditioner<Real>(*wilson_, *ellipse_, mass,
                                             std::max(2, static_cast<int>(degree)));
      mass_ = mass;
    }
    // M^dagger = gamma5 M gamma5.
    a.spinors().fill_from_half(a.work(), x, a.chirality());
    assign(*wilson_, work_[0], a.work());
    inverse_(work_[1], work_[0]);
    const double own = a.chirality();
    chiral_axpby(work_[1], {own, -own}, work_[1], {0, 0}, a.spinors().entries());
    inverse_(work_[0], work_[1]);
    set_zero(a.work());
    add(*wilson_, a.work(), work_[0]);
    a.spinors().take_half(x, a.work(), a.chirality());
  }

  MassiveOverlap<double> accurate_;
  MassiveOverlap<Real> sloppy_;
  BasicField<Real> work_;
  MassiveOverlap<double> product_;
  const WilsonOperator* wilson_;
  std::optional<HoppingEllipse> ellipse_;
  Preconditioner<Real> inverse_;
  double mass_ = 0;
};

}  // namespace

std::unique_ptr<SloppyTools> sloppy_tools(const OverlapOperator& d, double spare_vectors) {
  if (wilson_of(d) != nullptr && d.sign().settings().precision == Precision::mixed &&
      SloppySign<float>::vectors(d.sign()) <= spare_vectors)
    return std::make_unique<Tools<float>>(d);
  return std::make_unique<Tools<double>>(d);
}

}  // namespace overlap::detail

// What a Quarks object holds: H, its plan and its budget. quark_work.cpp has the work on those.
#include <algorithm>
#include <utility>

#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/quarks/detail/kept_modes.hpp>
#include <overlap/operators/quarks/detail/survey.hpp>
#include <overlap/operators/store/detail/identity.hpp>
#include <overlap/solvers/hermiticity.hpp>

namespace overlap {
namespace {

/// The best number of modes grows so slowly with the work that a plan serves for this much more.
constexpr double most_growth_of_workload = 4;

}  // namespace

SignSettings fastest_sign_settings() {
  SignSettings settings;
  settings.method = Method::automatic;
  settings.precision = Precision::mixed;
  settings.chooses_deflation = true;
  settings.block = 0;
  return settings;
}

Quarks::Quarks(GaugeField links, QuarkSettings settings)
    : settings_(std::move(settings)), links_(std::move(links)), spinors_(links_->spinors()) {
  if (!settings_.kernel)
    settings_.kernel = WilsonParameters::defaults(links_->lattice().dimensions());
  open_store();
}

Quarks::Quarks(std::shared_ptr<const HermitianOperator> h, std::optional<SpinorSpace> spinors,
               QuarkSettings settings)
    : settings_(std::move(settings)), spinors_(std::move(spinors)), h_(std::move(h)) {
  if (!h_) throw InputError("Quarks: H is null");
  settings_.smearing = {};
  settings_.flux = {};
  if (const auto* const its_wilson = dynamic_cast<const WilsonOperator*>(h_.get())) {
    links_ = its_wilson->gauge();
    spinors_ = its_wilson->spinors();
    settings_.kernel = its_wilson->parameters();
  }
  open_store();
}

Quarks::Quarks(Quarks&& other) noexcept = default;
Quarks::~Quarks() = default;

void Quarks::open_store() {
  if (!(settings_.memory > 0)) throw InputError("the memory allowed must be above 0");
  std::unique_ptr<detail::Store> store;
  if (!settings_.store.empty()) {
    if (!links_)
      throw InputError("a store needs a Wilson operator as H, whose links name its files");
    ranks::together([&] {
      if (ranks::index() == 0) detail::prepare_store(settings_.store);
    });
    store = std::make_unique<detail::Store>(settings_.store, detail::Json::parse(identity()),
                                            spinors());
  }
  kept_ = std::make_unique<detail::KeptModes>(std::move(store), settings_.keeps_modes);
}

void Quarks::set_links(GaugeField links) {
  if (!links_) throw InputError("an H of your own takes no links; make a new Quarks for it");
  if (links.lattice().dimensions() != links_->lattice().dimensions())
    throw InputError("the new links have another number of dimensions than the kernel was set for");
  release();
  preferred_.reset();
  spinors_ = links.spinors();
  links_ = std::move(links);
  open_store();
}

void Quarks::start_over(const SignSettings& sign) {
  settings_.sign = sign;
  survey_.reset();
  plan_.reset();
  plan_bytes_ = 0;
  kept_->clear();
}

void Quarks::release() {
  start_over(settings_.sign);
  if (links_ && !preferred_) h_.reset();
}

const HermitianOperator& Quarks::kernel() {
  if (!h_)
    h_ = std::make_shared<WilsonOperator>(
        with_flux(smeared(links_.value(), settings_.smearing), settings_.flux),
        settings_.kernel.value());
  return *h_;
}

const WilsonOperator& Quarks::wilson() {
  if (!links_) throw InputError("this H is not a Wilson operator");
  return static_cast<const WilsonOperator&>(kernel());
}

std::string Quarks::identity() const {
  if (!links_) throw InputError("only a Wilson operator has an identity");
  return detail::operator_identity(*links_, settings_.kernel.value(), settings_.smearing,
                                   settings_.flux)
      .dump();
}

const SpinorSpace& Quarks::spinors() const {
  if (!spinors_) throw InputError("the overlap operator needs an H on spinors");
  return *spinors_;
}

void Quarks::check_own_kernel(double tolerance) {
  if (!links_) require_hermitian(kernel(), tolerance);
}

QuarkReport Quarks::take_report() { return std::exchange(report_, {}); }

double Quarks::bytes_of(double vectors) { return vectors * vector_bytes(kernel().space()); }

double Quarks::memory_for(const SignDemand& demand) const {
  return std::min(demand.memory, settings_.memory);
}

double Quarks::memory_beside_modes(double memory, double vectors) {
  const double kept = kept_->bytes_beside(plan_ ? plan_->spectrum().deflated.vectors : Field()) +
                      bytes_of(kept_->space.vectors());
  const auto fits = [&](double bytes) {
    return ranks::max(bytes + bytes_of(vectors) > memory ? 1 : 0) == 0;
  };
  // Of all that is kept, the coarse space is the cheapest to make again.
  if (!fits(kept + kept_->coarse.bytes())) kept_->coarse.clear();
  if (fits(kept)) return memory - kept - kept_->coarse.bytes();
  kept_->drop_modes();
  return memory;
}

double Quarks::spare_vectors(double least) {
  const double memory = std::min(settings_.memory - plan_bytes_, detail::available_bytes());
  return -ranks::max(-memory_beside_modes(memory, least) / bytes_of(1));
}

SignSettings Quarks::sign_settings(const SignDemand& demand) {
  SignSettings sign = settings_.sign;
  sign.tolerance = std::min(sign.tolerance, demand.tolerance);
  sign.workload = demand.workload;
  sign.sources = demand.sources;
  // The plan counts one result of the work. A search for modes is over before that, and may take
  // all.
  const double total = memory_for(demand);
  const double of_search =
      sign.deflate > 0 ? bytes_of(least_low_mode_work_vectors(sign.deflate + 1)) : 0;
  sign.memory = std::min(
      sign.memory, std::max(total - bytes_of(demand.vectors - 1), std::min(of_search, total)));
  return sign;
}

bool Quarks::prefers_for(const SignDemand& demand) const {
  // Work that asks for no accuracy at all may also have too few poles.
  return preferred_ && preferred_->settings().tolerance <= demand.tolerance &&
         (preferred_->has_enough_poles() || demand.tolerance >= 1);
}

SignFunction Quarks::sign(const SignDemand& demand) {
  if (prefers_for(demand)) return *preferred_;
  const SignSettings wanted = sign_settings(demand);
  const bool fits =
      ranks::max(std::min(plan_limit_, plan_bytes_ + bytes_of(1)) > wanted.memory ? 1 : 0) == 0;
  const bool has_fixed_modes = wanted.deflate > 0 && !wanted.chooses_deflation;
  if (plan_ && fits && plan_->settings().tolerance <= wanted.tolerance &&
      (has_fixed_modes || wanted.workload <= most_growth_of_workload * plan_->settings().workload))
    return *plan_;
  return make_plan(demand, set_up(demand));
}

KernelSpectrum Quarks::set_up(const SignDemand& demand) {
  survey_.reset();
  plan_.reset();
  plan_bytes_ = 0;
  SignSettings sign = sign_settings(demand);
  check_own_kernel(sign.tolerance);
  if (sign.precision == Precision::mixed) kernel().single_precision();
  if (const double total = memory_for(demand); total < HUGE_VAL) {
    // Kept modes stay if the work and a set-up of the usual size fit beside them.
    const double left =
        memory_beside_modes(total, demand.vectors + analyse_kernel_vectors(sign.deflate));
    sign.memory = std::min(sign.memory, left < total ? left - bytes_of(demand.vectors - 1) : total);
  }
  // Modes that nobody has asked for must leave the machine enough for the work.
  const double of_work = std::max(demand.vectors - 2 * demand.sources, 0.0) + demand.sources - 1;
  sign.memory = std::min(
      sign.memory, detail::available_bytes() - bytes_of(sign.chooses_deflation ? of_work : 0));

  const SetUpHistory history{[&](SpectralSurvey& survey) { kept_->adopt_range(survey); },
                             [&](const SpectralSurvey& survey) { kept_->keep_range(survey); },
                             [&](int count) { return kept_->history(0, count, false); }};
  KernelSpectrum spectrum;
  detail::KeptModes::Use use =
      kept_->run([&] { spectrum = analyse_kernel(kernel(), sign, history); });
  kept_->keep_kernel_modes(spectrum.deflated, true);
  report_.modes_reused += std::min(use.modes_read[0], spectrum.deflated.size());
  warn(use.warnings);
  return spectrum;
}

SignFunction Quarks::make_plan(const SignDemand& demand, const KernelSpectrum& spectrum) {
  plan_.reset();
  SignSettings sign = sign_settings(demand);
  plan_limit_ = sign.memory;
  // The plan counts its modes, which the machine holds already, and one result of a block.
  const auto of_modes = static_cast<double>(spectrum.deflated.vectors.bytes());
  sign.memory = std::min(sign.memory, detail::available_bytes() + of_modes -
                                          bytes_of(std::max(demand.sources - 1, 0)));
  if (sign.precision == Precision::mixed) kernel().single_precision();
  const std::size_t before = memory::bytes_held();
  plan_.emplace(kernel(), sign, spectrum);
  plan_bytes_ = ranks::max(of_modes + static_cast<double>(memory::bytes_held()) -
                           static_cast<double>(before));
  warn(plan_->warnings());
  return *plan_;
}

void Quarks::prefer(const SignFunction& plan) {
  if (&plan.kernel() != &kernel()) throw InputError("this plan is of another H");
  preferred_ = plan;
  settings_.sign.memory = plan.settings().memory;
  kept_->keep_kernel_modes(plan.spectrum().deflated, true);
}

void Quarks::warn(const std::vector<std::string>& warnings) {
  report_.warnings.insert(report_.warnings.end(), warnings.begin(), warnings.end());
}

}  // namespace overlap

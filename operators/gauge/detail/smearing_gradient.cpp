#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/detail/smearing_gradient.hpp>

namespace overlap::detail {
namespace {

/// Some matrices, and the gradient with respect to them.
struct Tracked {
  LinkRef value, gradient;
};

/// The upper and the lower staple towards nu, beside a link along mu.
struct StaplePair {
  int mu, nu;
  Tracked along, across;

  void add_to(LinkRef sum, double keep) const {
    add_staple_term(sum, keep, {across.value, along.value, across.value, mu, nu});
  }
  /// From the gradient with respect to their sum, which must have its ghosts.
  void pass_back(LinkRef of_sum) const {
    add_staple_term(along.gradient, 1, {across.value, of_sum, across.value, mu, nu});
    add_staple_term(across.gradient, 1, {of_sum, across.value, along.value, nu, mu});
    add_staple_term(across.gradient, 1, {along.value, across.value, of_sum, nu, mu});
  }
};

/// One link, turned by some staples.
struct StoutLink {
  Tracked link;
  std::vector<StaplePair> staples;
  double weight;

  void sum_staples(LinkRef sum) const {
    for (const StaplePair& pair : staples) pair.add_to(sum, &pair == staples.data() ? 0 : 1);
  }
  void make(LinkRef result) const {
    sum_staples(result);
    stout_forward(result, link.value, weight);
    result.with_ghosts();
  }
  void pass_back(LinkRef of_result, LinkRef work) const {
    sum_staples(work);
    stout_backward(work, link.value, weight, of_result, link.gradient);
    work.with_ghosts();
    for (const StaplePair& pair : staples) pair.pass_back(work);
  }
};

/// One step, backwards.
class StepBack {
 public:
  StepBack(const GaugeField& links, PaddedLinks& of_result)
      : links_(of_result.block(), links),
        of_result_(of_result),
        of_links_(make(links_.count())),
        work_(make(1)) {
    links_.fetch_ghosts();
  }

  PaddedLinks through_stout(double rho) {
    for (int mu = 0; mu < links_.count(); ++mu) {
      StoutLink link{thin(mu), {}, rho};
      for (int nu = 0; nu < links_.count(); ++nu) {
        if (nu != mu) link.staples.push_back({mu, nu, thin(mu), thin(nu)});
      }
      link.pass_back({&of_result_, mu}, {&work_, 0});
    }
    return of_links_;
  }

  /// The two middle links of a plane are made when they are needed, which is twice.
  PaddedLinks through_hex(const std::vector<double>& alpha) {
    PaddedLinks inner = make(12);
    PaddedLinks of_inner = make(12);
    PaddedLinks middle = make(2);
    PaddedLinks of_middle = make(2);
    PaddedLinks sums = make(4);
    const auto inner_at = [&](int mu, int towards) {
      const int k = 3 * mu + towards - (towards > mu ? 1 : 0);
      return Tracked{{&inner, k}, {&of_inner, k}};
    };
    const auto inner_link = [&](int mu, int towards) {
      return StoutLink{thin(mu), {{mu, towards, thin(mu), thin(towards)}}, alpha.at(2) / 2};
    };
    const auto middle_link = [&](int mu, int without) {
      StoutLink link{thin(mu), {}, alpha.at(1) / 4};
      for (int nu = 0; nu < 4; ++nu) {
        const int last = 6 - mu - nu - without;
        if (nu != mu && nu != without)
          link.staples.push_back({mu, nu, inner_at(mu, last), inner_at(nu, last)});
      }
      return link;
    };
    const Tracked first{{&middle, 0}, {&of_middle, 0}};
    const Tracked second{{&middle, 1}, {&of_middle, 1}};
    const auto in_each_plane = [&](const auto& use) {
      for_each_pair([&](int mu, int nu) {
        if (mu > nu) return;
        middle_link(mu, nu).make(first.value);
        middle_link(nu, mu).make(second.value);
        use(StaplePair{mu, nu, first, second}, StaplePair{nu, mu, second, first});
      });
    };

    for_each_pair([&](int mu, int nu) { inner_link(mu, nu).make(inner_at(mu, nu).value); });
    in_each_plane([&](const StaplePair& one, const StaplePair& other) {
      one.add_to({&sums, one.mu}, 1);
      other.add_to({&sums, other.mu}, 1);
    });
    for (int mu = 0; mu < 4; ++mu)
      stout_backward({&sums, mu}, thin(mu).value, alpha.at(0) / 6, {&of_result_, mu},
                     thin(mu).gradient);
    sums.fetch_ghosts();
    in_each_plane([&](const StaplePair& one, const StaplePair& other) {
      set_zero(of_middle.values());
      one.pass_back({&sums, one.mu});
      other.pass_back({&sums, other.mu});
      middle_link(one.mu, one.nu).pass_back(first.gradient, {&work_, 0});
      middle_link(one.nu, one.mu).pass_back(second.gradient, {&work_, 0});
    });
    for_each_pair([&](int mu, int nu) {
      inner_link(mu, nu).pass_back(inner_at(mu, nu).gradient, {&work_, 0});
    });
    return of_links_;
  }

 private:
  template <class Use>
  static void for_each_pair(const Use& use) {
    for (int k = 0; k < 16; ++k) {
      if (k / 4 != k % 4) use(k / 4, k % 4);
    }
  }
  PaddedLinks make(int count) const {
    return whole_matrices(links_.block(), "overlap::smearing::gradient", count, links_.colours());
  }
  Tracked thin(int mu) { return {{&links_, mu}, {&of_links_, mu}}; }

  PaddedLinks links_;
  PaddedLinks& of_result_;
  PaddedLinks of_links_, work_;
};

}  // namespace

void require_differentiable(const SmearingSettings& smearing) {
  if (smearing.steps <= 0 || smearing.type == "stout" || smearing.type == "hex") return;
  throw ArgumentError(
      "SmearingSettings::type",
      "sea quarks need stout or hex smearing, as there is no force through " + smearing.type);
}

PaddedLinks gradient_before_smearing(PaddedLinks gradient, const GaugeField& links,
                                     const SmearingSettings& smearing) {
  require_differentiable(smearing);
  SmearingSettings one_step = completed(smearing);
  one_step.steps = 1;
  std::vector<GaugeField> inputs;
  inputs.reserve(std::max(0, smearing.steps));
  for (int step = 0; step < smearing.steps; ++step)
    inputs.push_back(step == 0 ? links : smeared(inputs.back(), one_step));
  for (; !inputs.empty(); inputs.pop_back()) {
    StepBack step(inputs.back(), gradient);
    gradient = one_step.type == "hex" ? step.through_hex(one_step.alpha)
                                      : step.through_stout(one_step.rho.value_or(0));
  }
  return gradient;
}

}  // namespace overlap::detail

#pragma once

#include <optional>

#include <overlap/operators/gauge/detail/link_algebra.hpp>

namespace overlap::detail {

/// c0 C + c1 R beside each link, where C sums the staples and R the open rectangles. A rectangle is
/// a staple with a staple in place of one side, so no site looks beyond its nearest neighbours. It
/// holds four matrices a site unless c1 is 0. All calls are collective, and the links must have
/// their ghosts.
class ActionStaples {
 public:
  ActionStaples(PaddedLinks& links, double c0, double c1);

  /// sums = keep sums + those of every link.
  void add_all(PaddedLinks& sums, double keep);
  /// The same for those in one plane.
  void add_plane(PaddedLinks& sums, double keep_mu, double keep_nu, int mu, int nu);
  /// Sets those of the links along mu at some sites.
  void set_at(LinkRef sums, int mu, const memory::Buffer<long>& sites);

 private:
  void make_singles(int mu, int nu);
  /// `first` is the number of the upper single staple along mu.
  void add_side(LinkRef sums, double keep, int mu, int nu, int first,
                const memory::Buffer<long>* sites = nullptr);

  PaddedLinks& links_;
  double c0_, c1_;
  std::optional<PaddedLinks> singles_;
};

/// Sets of sites whose links along mu share no rectangle. Throws InputError for an extent of 2, at
/// which a rectangle has a link twice.
std::vector<memory::Buffer<long>> sets_without_rectangles(const PaddedBlock& block, int mu);

}  // namespace overlap::detail

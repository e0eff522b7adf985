#include <algorithm>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/gauge/detail/action_staples.hpp>

namespace overlap::detail {
namespace {

/// Differs for any two sites of a ring that are one or two steps apart: runs of three, and then of
/// four or five.
int colour_on_ring(int x, int extent) {
  if (extent == 5) return x;
  const int in_threes = extent - 4 * (extent % 3);
  return x < in_threes ? x % 3 : (x - in_threes) % 4;
}

}  // namespace

ActionStaples::ActionStaples(PaddedLinks& links, double c0, double c1)
    : links_(links), c0_(c0), c1_(c1) {
  if (c1 != 0)
    singles_ = whole_matrices(links.block(), "overlap::rectangles::staples", 4, links.colours());
}

/// Along mu towards +nu and -nu, and then along nu.
void ActionStaples::make_singles(int mu, int nu) {
  for (int k = 0; k < 4 && singles_; ++k) {
    const LinkRef along{&links_, k < 2 ? mu : nu};
    const LinkRef across{&links_, k < 2 ? nu : mu};
    add_staple_term(
        {&*singles_, k}, 0,
        {across, along, across, along.matrix, across.matrix, 1.0 - k % 2, 1.0 * (k % 2)});
    singles_->fetch_ghosts(k);
  }
}

void ActionStaples::add_side(LinkRef sums, double keep, int mu, int nu, int first,
                             const memory::Buffer<long>* sites) {
  const LinkRef along{&links_, mu};
  const LinkRef across{&links_, nu};
  add_staple_term(sums, keep, {across, along, across, mu, nu, c0_, c0_}, sites);
  if (!singles_) return;
  const auto single = [&](int k) { return LinkRef{&*singles_, (first + k) % 4}; };
  for (const StapleTerm& term : {StapleTerm{across, single(0), across, mu, nu, c1_, 0},
                                 {across, single(1), across, mu, nu, 0, c1_},
                                 {across, along, single(2), mu, nu, c1_, c1_},
                                 {single(3), along, across, mu, nu, c1_, c1_}})
    add_staple_term(sums, 1, term, sites);
}

void ActionStaples::add_plane(PaddedLinks& sums, double keep_mu, double keep_nu, int mu, int nu) {
  make_singles(mu, nu);
  add_side({&sums, mu}, keep_mu, mu, nu, 0);
  add_side({&sums, nu}, keep_nu, nu, mu, 2);
}

void ActionStaples::add_all(PaddedLinks& sums, double keep) {
  for (int nu = 1; nu < links_.count(); ++nu) {
    for (int mu = 0; mu < nu; ++mu) add_plane(sums, nu == 1 ? keep : 1, mu == 0 ? keep : 1, mu, nu);
  }
}

void ActionStaples::set_at(LinkRef sums, int mu, const memory::Buffer<long>& sites) {
  for (int step = 1; step < links_.count(); ++step) {
    const int nu = (mu + step) % links_.count();
    make_singles(mu, nu);
    add_side(sums, step == 1 ? 0 : 1, mu, nu, 0, &sites);
  }
}

std::vector<memory::Buffer<long>> sets_without_rectangles(const PaddedBlock& block, int mu) {
  const std::vector<int> extents = block.layout().lattice().extents();
  if (std::count(extents.begin(), extents.end(), 2) > 0)
    throw InputError("the heat bath of an action with rectangles needs extents of 3 or more");
  // The link's own direction tells apart sites that are one step apart, and the others two.
  const bool is_simple =
      std::all_of(extents.begin(), extents.end(), [](int extent) { return extent % 4 == 0; });
  int across = 3;
  for (const int extent : extents)
    across = std::max(across, extent == 5 ? 5 : extent % 3 == 0 ? 3 : 4);
  const auto set_of = [&](const Coordinates& x) {
    int sum = 0;
    for (int nu = 0; nu < static_cast<int>(extents.size()); ++nu)
      sum += nu == mu ? 0 : is_simple ? x[nu] : colour_on_ring(x[nu], extents[nu]);
    if (is_simple) return (sum + 2 * x[mu]) % 4;
    return sum % across + across * (x[mu] % 2 == 0 && x[mu] + 1 == extents[mu] ? 2 : x[mu] % 2);
  };
  std::vector<memory::Buffer<long>> sets(is_simple ? 4 : across * (2 + extents[mu] % 2));
  for (std::size_t set = 0; set < sets.size(); ++set)
    sets[set] =
        block.positions([&](const Coordinates& x) { return set_of(x) == static_cast<int>(set); });
  return sets;
}

}  // namespace overlap::detail

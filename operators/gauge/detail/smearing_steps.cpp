#include <algorithm>
#include <array>

#include <overlap/core/fields/detail/link_extremes.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/gauge/detail/smearing_steps.hpp>

namespace overlap::detail {
namespace {

void refuse_to_lose_phases(const GaugeField& gauge, Blend blend) {
  if (blend != Blend::projected || gauge.colours() == 1 || gauge.rows() < gauge.colours() ||
      !(largest_determinant_phase(gauge) > off_the_group))
    return;
  throw InputError(
      "these links have phases outside " + group_name(gauge.colours()) +
      ", which ape and hyp smearing would project away. Stout, hex, nhyp and flow keep "
      "them, and a uniform field can come after any smearing as the operator's flux");
}

GaugeField room_for_result(const GaugeField& gauge, Blend blend) {
  const bool is_whole = rows_after(blend, gauge.colours(), gauge.rows()) == gauge.colours();
  return gauge.blank(is_whole ? GaugeField::Storage::full : GaugeField::Storage::compact);
}

LinkShape shape_after(const LinkShape& input, Blend blend) {
  return {input.dimensions, input.colours, rows_after(blend, input.colours, input.rows)};
}

/// The other rows imply the last in a sum of SU(2) matrices, but not in one of SU(3).
int rows_of_sums(int colours, int rows) { return colours == 3 ? 3 : rows; }

/// The two inner levels. The outer staples in one plane need only six of the twelve innermost
/// links: those with their staples towards one of the other two directions. So the planes take
/// turns, in an order in which each keeps three links of the one before.
class InnerLevels {
 public:
  /// For each site.
  static constexpr int matrices = 6 + 2;

  InnerLevels(const PaddedLinks& original, Blend blend, const std::vector<double>& alpha)
      : original_(original),
        inner_level_{blend, alpha.at(2), 2},
        middle_level_{blend, alpha.at(1), 4},
        inner_(original.block(), "overlap::smearing::inner", 6,
               rows_after(blend, original.colours(), original.rows()), original.colours()),
        middle_(original.block(), "overlap::smearing::middle", 2, inner_.rows(), inner_.colours()) {
    inner_.known_unitary = original.known_unitary || blend == Blend::projected;
    middle_.known_unitary = inner_.known_unitary;
  }

  void add_all_staples(const PaddedLinks& sums) {
    // The plane, and then the direction of each half of `inner_`.
    constexpr std::array<std::array<int, 4>, 6> turns{
        {{2, 3, 0, 1}, {1, 3, 0, 2}, {1, 2, 0, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}, {0, 1, 3, 2}}};
    for (const auto& [mu, nu, first, second] : turns) {
      make_inner(0, first);
      make_inner(1, second);
      blend_links(middle_, original_, inner_, middle_level_,
                  {middle_link(mu, 0), middle_link(nu, 1)});
      add_staple_sums(sums, middle_.fetch_ghosts(),
                      {{mu, mu, 1, {{mu, nu, 0, 1}}}, {nu, nu, 1, {{nu, mu, 1, 0}}}});
    }
  }

 private:
  int place_of(int half, int mu) const { return 3 * half + mu - (mu > towards_[half] ? 1 : 0); }

  void make_inner(int half, int towards) {
    if (towards_[half] == towards) return;
    towards_[half] = towards;
    std::vector<NewLink> links;
    for (int mu = 0; mu < 4; ++mu) {
      if (mu != towards) links.push_back({mu, place_of(half, mu), 1, {{mu, towards, mu, towards}}});
    }
    blend_links(inner_, original_, original_, inner_level_, links);
    for (const NewLink& link : links) inner_.fetch_ghosts(link.target);
  }

  /// Its staples go towards one direction, on links that were smeared towards the other.
  NewLink middle_link(int mu, int target) const {
    NewLink link{mu, target, 2, {}};
    for (int half = 0; half < 2; ++half) {
      const int nu = towards_[1 - half];
      link.plane[half] = {mu, nu, place_of(half, mu), place_of(half, nu)};
    }
    return link;
  }

  const PaddedLinks& original_;
  Level inner_level_, middle_level_;
  PaddedLinks inner_, middle_;
  std::array<int, 2> towards_{-1, -1};
};

}  // namespace

GaugeField smear_plainly(const GaugeField& gauge, Blend blend, double alpha, int steps) {
  const int dimensions = gauge.lattice().dimensions();
  std::vector<NewLink> links(dimensions);
  for (int mu = 0; mu < dimensions; ++mu) {
    links[mu] = {mu, mu, 0, {}};
    for (int nu = 0; nu < dimensions; ++nu) {
      if (nu != mu) links[mu].plane[links[mu].planes++] = {mu, nu, mu, nu};
    }
  }
  const PaddedBlock block(gauge.layout());
  const bool unitary = has_unitary_rows(gauge);
  std::vector<GaugeField> buffers;
  for (int step = 0; step < steps; ++step) {
    if (step < 2) buffers.push_back(room_for_result(gauge, blend));
    PaddedLinks original(block, step == 0 ? gauge : buffers[(step - 1) % 2]);
    original.known_unitary = unitary || (step > 0 && blend == Blend::projected);
    original.fetch_ghosts();
    blend_links({block, buffers[step % 2]}, original, original,
                {blend, alpha, 2 * (dimensions - 1)}, links);
    report_progress("smearing", step + 1, steps);
  }
  // An alpha of 0 asks for nothing but the projection.
  if (alpha > 0) refuse_to_lose_phases(gauge, blend);
  return buffers.at((steps - 1) % 2);
}

SmearingMemory plain_memory(const LinkShape& input, Blend blend, int steps) {
  const LinkShape result = shape_after(input, blend);
  return {result, std::min(steps, 2) * result.entries()};
}

GaugeField smear_in_hypercubes(const GaugeField& gauge, Blend blend,
                               const std::vector<double>& alpha, int steps) {
  const int colours = gauge.colours();
  const int rows = rows_after(blend, colours, gauge.rows());
  const PaddedBlock block(gauge.layout());
  const bool unitary = has_unitary_rows(gauge);
  GaugeField current = gauge;
  for (int step = 0; step < steps; ++step) {
    PaddedLinks original(block, current);
    original.known_unitary = unitary || (step > 0 && blend == Blend::projected);
    const PaddedLinks sums(block, "overlap::smearing::sums", 4, rows_of_sums(colours, rows),
                           colours);
    InnerLevels(original.fetch_ghosts(), blend, alpha).add_all_staples(sums);
    // The last level reads no neighbour, so it may overwrite links that are our own.
    if (step == 0) current = room_for_result(gauge, blend);
    blend_with_sums({block, current}, original, sums, {blend, alpha.at(0), 6});
    report_progress("smearing", step + 1, steps);
  }
  if (alpha.at(0) > 0) refuse_to_lose_phases(gauge, blend);
  return current;
}

SmearingMemory hypercubic_memory(const LinkShape& input, Blend blend, int steps) {
  const LinkShape result = shape_after(input, blend);
  const int rows =
      InnerLevels::matrices * result.rows + 4 * rows_of_sums(input.colours, result.rows);
  return {result, rows * input.colours + (steps > 1 ? result.entries() : 0)};
}

}  // namespace overlap::detail

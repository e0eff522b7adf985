#include <overlap/core/fields/density.hpp>
#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/kokkos/random.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap {
namespace detail {

inline void fill_by_site(const SpinorSpace& spinors, const Field& x, std::uint64_t seed,
                         Purpose purpose, int number) {
  const int entries = spinors.entries();
  const SiteValues values(x, entries);
  const SiteView map(spinors.layout());
  clear_padding(x);
  for_each(
      "overlap::spinors::random", spinors.lattice().local_volume(), 100.0 * entries,
      KOKKOS_LAMBDA(long slot) {
        const Place place = values.places.of(slot);
        RandomStream random(seed, purpose, map.position(slot), number);
        const double centre = purpose == Purpose::source ? 0 : 0.5;
        for (int k = 0; k < entries; ++k) {
          const auto pair = purpose == Purpose::source ? random.normal() : random.uniform();
          values(place, k, 0) = pair.first - centre;
          values(place, k, 1) = pair.second - centre;
        }
      });
}

inline void check_chiral_half(const SpinorSpace& spinors, const Field& half, const Field& whole,
                              int chirality) {
  const ShapeCheck check("a chiral half");
  check.in_space({"whole", whole}, spinors.space())
      .in_space({"half", half}, spinors.half_space())
      .has_columns({"half", half}, whole.columns())
      .apart({"half", half}, {"whole", whole});
  if (chirality != 1 && chirality != -1) check.refuse("chirality must be 1 or -1");
}

}  // namespace detail

SpinorSpace::SpinorSpace(std::shared_ptr<const Layout> layout, int colours)
    : layout_(std::move(layout)), colours_(colours) {
  if (!layout_ || colours < 1) throw InputError("spinors need a layout and one colour or more");
}

void SpinorSpace::fill_random(const Field& x, std::uint64_t seed, int number) const {
  detail::ShapeCheck("fill_random").in_space({"x", x}, space());
  for (int i = 0; i < x.columns(); ++i)
    detail::fill_by_site(*this, x[i], seed, detail::Purpose::source, number + i);
}

void SpinorSpace::fill_start_vector(const Field& x, std::uint64_t seed) const {
  detail::ShapeCheck("fill_start_vector").in_space({"x", x}, space());
  for (int i = 0; i < x.columns(); ++i)
    detail::fill_by_site(*this, x[i], seed, detail::Purpose::start_vector, i);
}

void SpinorSpace::fill_point(const Field& x, const Coordinates& site, int spin, int colour) const {
  detail::ShapeCheck("fill_point").is_vector({"x", x}, space());
  bool valid = spin >= 0 && spin < lattice().spins() && colour >= 0 && colour < colours_;
  bool here = true;
  Coordinates local{};
  for (int mu = 0; mu < 4; ++mu) {
    local[mu] = site[mu] - lattice().origin()[mu];
    valid = valid && site[mu] >= 0 && site[mu] < lattice().global()[mu];
    here = here && local[mu] >= 0 && local[mu] < lattice().local()[mu];
  }
  if (!valid) throw InputError("the point source's site, spin or colour is out of range");
  chiral_axpby(x, {0, 0}, x, {0, 0});
  std::vector<Complex> values(entries());
  values[spin * colours_ + colour] = 1;
  if (here) write_slots(x, entries(), {layout_->slot_at(local)}, values.data());
}

void SpinorSpace::chiral_axpby(const Field& y, Chiral a, const Field& x, Chiral b) const {
  detail::ShapeCheck("chiral_axpby")
      .in_space({"x", x}, space())
      .alike({"y", y}, {"x", x})
      .same_or_apart({"y", y}, {"x", x});
  detail::chiral_axpby(y, a, x, b, entries());
}

void SpinorSpace::take_half(const Field& half, const Field& whole, int chirality) const {
  detail::check_chiral_half(*this, half, whole, chirality);
  detail::take_half(half, whole, chirality, entries());
}

void SpinorSpace::fill_from_half(const Field& whole, const Field& half, int chirality) const {
  detail::check_chiral_half(*this, half, whole, chirality);
  detail::fill_from_half(whole, half, chirality, entries());
}

std::vector<double> SpinorSpace::slice_norms(const Field& x) const {
  detail::ShapeCheck("slice_norms").in_space({"x", x}, space());
  const Density density(*this);
  density.add(x);
  return density.slice_sums();
}

std::vector<Complex> SpinorSpace::to_array(const Field& x) const {
  detail::ShapeCheck("to_array").in_space({"x", x}, space());
  const std::vector<int> slots = layout_->slots_in_array_order();
  if (x.columns() == 1) return read_slots(x, entries(), slots);
  std::vector<Complex> values;
  values.reserve(space().size * x.columns());
  for (int i = 0; i < x.columns(); ++i) {
    const std::vector<Complex> column = read_slots(x[i], entries(), slots);
    values.insert(values.end(), column.begin(), column.end());
  }
  return values;
}

void SpinorSpace::from_array(const Field& x, const std::vector<Complex>& values) const {
  const detail::ShapeCheck check("from_array");
  check.in_space({"x", x}, space());
  if (values.size() != space().size * x.columns()) {
    check.refuse("x has " + std::to_string(space().size * x.columns()) +
                 " entries on this rank, but values has " + std::to_string(values.size()));
  }
  const std::vector<int> slots = layout_->slots_in_array_order();
  detail::clear_padding(x);
  for (int i = 0; i < x.columns(); ++i)
    write_slots(x[i], entries(), slots, &values[i * space().size]);
}

}  // namespace overlap

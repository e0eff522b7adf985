#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

namespace detail {

inline void check_whole_sites(const ShapeCheck& check, const Argument& x, long entries) {
  if (entries > 0 && x.space.size % (entries * x.space.lanes) == 0 &&
      (!x.space.is_padded() || x.space.padding.entries == entries))
    return;
  check.refuse(std::string(x.name) + " does not hold whole sites of " + std::to_string(entries) +
               " entries");
}

inline void check_slots(const ShapeCheck& check, const Field& field, int entries,
                        const std::vector<int>& slots) {
  check_whole_sites(check.has_columns({"field", field}, 1), {"field", field}, entries);
  const auto sites = static_cast<long>(field.space().size / entries);
  for (const int slot : slots) {
    if (slot < 0 || slot >= sites) check.refuse("the field has no slot " + std::to_string(slot));
  }
}

/// Returns the entries that a site of `single` has.
inline int check_both_precisions(const ShapeCheck& check, const Argument& single,
                                 const Argument& full, std::size_t sites, int single_group = 1,
                                 int full_group = 1) {
  check.has_columns(single, full.columns).apart(single, full);
  if (single.columns == 0) return 0;
  const auto entries = static_cast<int>(sites > 0 ? single.space.size / sites : 0);
  if (single_group < 1 || full_group < single_group || entries % single_group != 0)
    check.refuse("these groups do not fit a site of " + std::to_string(entries) + " entries");
  const long full_entries = 1L * entries / single_group * full_group;
  check.in_space(single, {sites * entries, single.space.lanes, single.space.padding})
      .in_space(full, {sites * full_entries, full.space.lanes, full.space.padding});
  check_whole_sites(check, single, entries);
  check_whole_sites(check, full, full_entries);
  return entries;
}

void transfer_slots(const Field& field, int entries, const memory::Buffer<int>& slots,
                    double* staged, bool into_field) {
  const auto list = flat(slots);
  const Flat<double> pairs(staged, slots.size() * 2 * entries);
  const SiteValues values(field, entries);
  for_each(
      "overlap::transfer_slots", slots.size(), 4.0 * entries, KOKKOS_LAMBDA(long i) {
        const Place place = values.places.of(list(i));
        for (int k = 0; k < 2 * entries; ++k) {
          double& stored = values(place, k / 2, k % 2);
          double& mirrored = pairs(i * 2 * entries + k);
          (into_field ? stored : mirrored) = into_field ? mirrored : stored;
        }
      });
  fence();
}

void clear_padding(const Field& field) {
  const VectorSpace& space = field.space();
  const int entries = space.padding.entries;
  const int width = space.width();
  for (int column = 0; column < field.columns() && space.is_padded(); ++column) {
    const SiteValues values(field[column], entries);
    for_each(
        "overlap::clear_padding", values.strips(), 2.0 * entries, KOKKOS_LAMBDA(long strip) {
          for (int lane = width - 1; lane >= 0 && values.places.slot_at(strip, lane) < 0; --lane) {
            for (int k = 0; k < 2 * entries; ++k) values(Place{strip, lane}, k / 2, k % 2) = 0;
          }
        });
  }
}

inline void narrow_column(const SingleField& to, const Field& from,
                          const memory::Buffer<int>& slots, int entries, int to_group,
                          int from_group) {
  const SiteValues target(to, entries);
  const SiteValues source(from, entries / to_group * from_group);
  const auto match = flat(slots);
  const int width = to.space().width();
  for_each(
      "overlap::narrow", target.strips(), 4.0 * entries * width, KOKKOS_LAMBDA(long strip) {
        for (int lane = 0; lane < width; ++lane) {
          const Place here{strip, lane};
          const long slot = target.places.slot_at(strip, lane);
          if (slot < 0) {
            for (int k = 0; k < 2 * entries; ++k) target(here, k / 2, k % 2) = 0;
            continue;
          }
          const Place there = source.places.of(match(slot));
          for (int k = 0, from_k = 0, in_group = 0; k < entries; ++k, ++from_k) {
            target(here, k, 0) = static_cast<float>(source(there, from_k, 0));
            target(here, k, 1) = static_cast<float>(source(there, from_k, 1));
            if (++in_group < to_group) continue;
            in_group = 0;
            from_k += from_group - to_group;
          }
        }
      });
}

inline void widen_column(const Field& to, const SingleField& from, const memory::Buffer<int>& slots,
                         int entries) {
  const SiteValues target(to, entries);
  const SiteValues source(from, entries);
  const auto match = flat(slots);
  const int width = from.space().width();
  for_each(
      "overlap::add_widened", source.strips(), 4.0 * entries * width, KOKKOS_LAMBDA(long strip) {
        for (int lane = 0; lane < width; ++lane) {
          const Place here{strip, lane};
          const long slot = source.places.slot_at(strip, lane);
          if (slot < 0) break;
          const Place there = target.places.of(match(slot));
          for (int k = 0; k < entries; ++k) {
            target(there, k, 0) += source(here, k, 0);
            target(there, k, 1) += source(here, k, 1);
          }
        }
      });
}

}  // namespace detail

std::vector<Complex> read_slots(const Field& field, int entries, const std::vector<int>& slots) {
  detail::check_slots(detail::ShapeCheck("read_slots"), field, entries, slots);
  std::vector<Complex> values(slots.size() * entries);
  const memory::Buffer<double> staged("overlap::staging", 2 * values.size());
  detail::transfer_slots(field, entries, {"overlap::staging::slots", slots}, staged.data(), false);
  memory::download(values.data(), staged.data(), staged.size() * sizeof(double));
  return values;
}

void write_slots(const Field& field, int entries, const std::vector<int>& slots,
                 const Complex* values) {
  detail::check_slots(detail::ShapeCheck("write_slots"), field, entries, slots);
  const memory::Buffer<double> staged("overlap::staging", 2 * slots.size() * entries);
  memory::upload(staged.data(), values, staged.size() * sizeof(double));
  detail::transfer_slots(field, entries, {"overlap::staging::slots", slots}, staged.data(), true);
}

memory::Buffer<int> matching_slots(const Layout& single, const Layout& other) {
  if (single.lattice().local() != other.lattice().local())
    detail::ShapeCheck("matching_slots").refuse("the layouts are of different lattices");
  std::vector<int> slots(single.lattice().local_volume());
  for (std::size_t slot = 0; slot < slots.size(); ++slot)
    slots[slot] = other.slot_at(single.site_in(static_cast<int>(slot)));
  return {"overlap::layout::matching_slots", slots};
}

void narrow(const SingleField& to, const Field& from, const memory::Buffer<int>& slots,
            int to_group, int from_group) {
  const int entries = detail::check_both_precisions(
      detail::ShapeCheck("narrow"), {"to", to}, {"from", from}, slots.size(), to_group, from_group);
  const PartRegion region(Part::algebra, to.bytes() + from.bytes());
  for (int i = 0; i < to.columns(); ++i)
    detail::narrow_column(to[i], from[i], slots, entries, to_group, from_group);
}

void add_widened(const Field& to, const SingleField& from, const memory::Buffer<int>& slots) {
  const int entries = detail::check_both_precisions(detail::ShapeCheck("add_widened"),
                                                    {"from", from}, {"to", to}, slots.size());
  const PartRegion region(Part::algebra, 2 * to.bytes() + from.bytes());
  for (int i = 0; i < to.columns(); ++i) detail::widen_column(to[i], from[i], slots, entries);
}

}  // namespace overlap

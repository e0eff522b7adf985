#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/site_data.hpp>

namespace overlap {

namespace detail {

inline void check_whole_sites(const ShapeCheck& check, const Argument& x, long entries) {
  if (entries > 0 && x.space.size % (entries * x.space.lanes) == 0) return;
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
inline int check_twins(const ShapeCheck& check, const Argument& single, const Argument& full,
                       std::size_t sites, int single_group = 1, int full_group = 1) {
  check.has_columns(single, full.columns).apart(single, full);
  if (single.columns == 0) return 0;
  const auto entries = static_cast<int>(sites > 0 ? single.space.size / sites : 0);
  if (single_group < 1 || full_group < single_group || entries % single_group != 0)
    check.refuse("these groups do not fit a site of " + std::to_string(entries) + " entries");
  const long full_entries = 1L * entries / single_group * full_group;
  check.in_space(single, {sites * entries, single.space.lanes})
      .in_space(full, {sites * full_entries, full.space.lanes});
  check_whole_sites(check, single, entries);
  check_whole_sites(check, full, full_entries);
  return entries;
}

void transfer_slots(const Field& field, int entries, const memory::Buffer<int>& slots,
                    double* staged, bool into_field) {
  const auto list = flat(slots);
  const Flat<double> pairs(staged, slots.size() * 2 * entries);
  const auto values = by_site(field, entries);
  const int lanes = field.space().lanes;
  for_each(
      "overlap::transfer_slots", slots.size(), 4.0 * entries, KOKKOS_LAMBDA(long i) {
        const int pack = list(i) / lanes;
        const int lane = list(i) % lanes;
        for (int k = 0; k < 2 * entries; ++k) {
          double& stored = values(pack, k / 2, k % 2, lane);
          double& mirrored = pairs(i * 2 * entries + k);
          (into_field ? stored : mirrored) = into_field ? mirrored : stored;
        }
      });
  Kokkos::fence();
}

inline void narrow_column(const SingleField& to, const Field& from,
                          const memory::Buffer<int>& slots, int entries, int to_group,
                          int from_group) {
  const auto target = by_site(to, entries);
  const auto source = by_site(from, entries / to_group * from_group);
  const auto match = flat(slots);
  const int lanes = to.space().lanes;
  const int from_lanes = from.space().lanes;
  for_each(
      "overlap::narrow", slots.size() / lanes, 4.0 * entries * lanes, KOKKOS_LAMBDA(long pack) {
        for (int lane = 0; lane < lanes; ++lane) {
          const int from_pack = match(pack * lanes + lane) / from_lanes;
          const int from_lane = match(pack * lanes + lane) % from_lanes;
          for (int k = 0, from_k = 0, in_group = 0; k < entries; ++k, ++from_k) {
            target(pack, k, 0, lane) = static_cast<float>(source(from_pack, from_k, 0, from_lane));
            target(pack, k, 1, lane) = static_cast<float>(source(from_pack, from_k, 1, from_lane));
            if (++in_group < to_group) continue;
            in_group = 0;
            from_k += from_group - to_group;
          }
        }
      });
}

inline void widen_column(const Field& to, const SingleField& from, const memory::Buffer<int>& slots,
                         int entries) {
  const auto target = by_site(to, entries);
  const auto source = by_site(from, entries);
  const auto match = flat(slots);
  const int lanes = from.space().lanes;
  const int to_lanes = to.space().lanes;
  for_each(
      "overlap::add_widened", slots.size() / lanes, 4.0 * entries * lanes,
      KOKKOS_LAMBDA(long pack) {
        for (int lane = 0; lane < lanes; ++lane) {
          const int to_pack = match(pack * lanes + lane) / to_lanes;
          const int to_lane = match(pack * lanes + lane) % to_lanes;
          for (int k = 0; k < entries; ++k) {
            target(to_pack, k, 0, to_lane) += source(pack, k, 0, lane);
            target(to_pack, k, 1, to_lane) += source(pack, k, 1, lane);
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
  const int entries = detail::check_twins(detail::ShapeCheck("narrow"), {"to", to}, {"from", from},
                                          slots.size(), to_group, from_group);
  for (int i = 0; i < to.columns(); ++i)
    detail::narrow_column(to[i], from[i], slots, entries, to_group, from_group);
}

void add_widened(const Field& to, const SingleField& from, const memory::Buffer<int>& slots) {
  const int entries = detail::check_twins(detail::ShapeCheck("add_widened"), {"from", from},
                                          {"to", to}, slots.size());
  for (int i = 0; i < to.columns(); ++i) detail::widen_column(to[i], from[i], slots, entries);
}

}  // namespace overlap

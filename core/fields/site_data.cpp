#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/site_data.hpp>

namespace overlap {

using detail::by_site;
using detail::flat;

namespace detail {

inline void transfer_slots(const Field& field, int entries, const std::vector<int>& slot_list,
                           const memory::Buffer<double>& staged, bool into_field) {
  const memory::Buffer<int> slot_buffer("overlap::staging::slots", slot_list);
  const auto slots = flat(slot_buffer);
  const auto pairs = flat(staged);
  const auto values = by_site(field, entries);
  const int lanes = field.space().lanes;
  for_each(
      "overlap::transfer_slots", slot_list.size(), 4.0 * entries, KOKKOS_LAMBDA(long i) {
        const int pack = slots(i) / lanes;
        const int lane = slots(i) % lanes;
        for (int k = 0; k < 2 * entries; ++k) {
          double& stored = values(pack, k / 2, k % 2, lane);
          double& mirrored = pairs(i * 2 * entries + k);
          (into_field ? stored : mirrored) = into_field ? mirrored : stored;
        }
      });
  Kokkos::fence();
}

}  // namespace detail

std::vector<Complex> read_slots(const Field& field, int entries, const std::vector<int>& slots) {
  std::vector<Complex> values(slots.size() * entries);
  const memory::Buffer<double> staged("overlap::staging", 2 * values.size());
  detail::transfer_slots(field, entries, slots, staged, false);
  memory::download(values.data(), staged.data(), staged.size() * sizeof(double));
  return values;
}

void write_slots(const Field& field, int entries, const std::vector<int>& slots,
                 const Complex* values) {
  const memory::Buffer<double> staged("overlap::staging", 2 * slots.size() * entries);
  memory::upload(staged.data(), values, staged.size() * sizeof(double));
  detail::transfer_slots(field, entries, slots, staged, true);
}

memory::Buffer<int> matching_slots(const Layout& single, const Layout& other) {
  std::vector<int> slots(single.lattice().local_volume());
  for (std::size_t slot = 0; slot < slots.size(); ++slot)
    slots[slot] = other.slot_at(single.site_in(static_cast<int>(slot)));
  return {"overlap::layout::matching_slots", slots};
}

void narrow(const SingleField& to, const Field& from, const memory::Buffer<int>& slots,
            int to_group, int from_group) {
  const int entries = static_cast<int>(to.space().size / slots.size());
  const auto target = by_site(to, entries);
  const auto source = by_site(from, entries / to_group * from_group);
  const auto match = flat(slots);
  const int lanes = to.space().lanes;
  const int from_lanes = from.space().lanes;
  detail::for_each(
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

void add_widened(const Field& to, const SingleField& from, const memory::Buffer<int>& slots) {
  const int entries = static_cast<int>(to.space().size / slots.size());
  const auto target = by_site(to, entries);
  const auto source = by_site(from, entries);
  const auto match = flat(slots);
  const int lanes = from.space().lanes;
  const int to_lanes = to.space().lanes;
  detail::for_each(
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

}  // namespace overlap

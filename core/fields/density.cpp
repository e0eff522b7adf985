#include <cmath>

#include <overlap/core/fields/density.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {

Density::Density(SpinorSpace spinors)
    : spinors_(std::move(spinors)),
      values_("overlap::density", spinors_.lattice().local_volume()) {}

void Density::add(const Field& x, double weight) const {
  const bool is_half = x.space() == spinors_.half_space();
  if (!is_half) detail::ShapeCheck("Density::add").in_space({"x", x}, spinors_.space());
  const int entries = spinors_.entries() / (is_half ? 2 : 1);
  const auto sums = detail::flat(values_);
  for (int column = 0; column < x.columns(); ++column) {
    const detail::SiteValues values(x[column], entries);
    detail::for_each(
        "overlap::density::add", sums.size(), 4.0 * entries, KOKKOS_LAMBDA(long slot) {
          const detail::Place place = values.places.of(slot);
          for (int k = 0; k < 2 * entries; ++k) {
            const double value = values(place, k / 2, k % 2);
            sums(slot) += weight * value * value;
          }
        });
  }
}

std::vector<double> Density::slice_sums(int power) const {
  const Lattice& lattice = spinors_.lattice();
  const int time = lattice.dimensions() - 1;
  const std::vector<double> own = by_slot();
  std::vector<double> sums(lattice.global()[time]);
  for (int slot = 0; slot < static_cast<int>(own.size()); ++slot)
    sums[lattice.origin()[time] + spinors_.layout().site_in(slot)[time]] +=
        power == 1 ? own[slot] : std::pow(own[slot], power);
  ranks::sum(sums.data(), sums.size());
  return sums;
}

double Density::inverse_participation_ratio() const {
  const auto values = detail::flat(values_);
  const double own = detail::sum_over(
      "overlap::density::squares", values.size(), 1,
      KOKKOS_LAMBDA(long slot, double& sum) { sum += values(slot) * values(slot); });
  return static_cast<double>(spinors_.lattice().volume()) * ranks::sum(own);
}

}  // namespace overlap

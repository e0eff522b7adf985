#include <algorithm>

#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace detail {

inline int stored_rows(int colours, GaugeField::Storage storage) {
  if (colours < 1 || colours > 3) {
    throw InputError(group_name(colours) +
                     " is not supported; the groups are U(1), SU(2) and SU(3)");
  }
  return storage == GaugeField::Storage::compact ? std::max(1, colours - 1) : colours;
}

inline std::size_t sweep_bytes(const Lattice& lattice, int colours, int rows) {
  return sizeof(Complex) * colours * (lattice.dimensions() * rows + 2 * lattice.spins());
}

template <int N>
void set_unit_links(const GaugeField& gauge) {
  const Links<N> links(gauge);
  const int dimensions = gauge.lattice().dimensions();
  for_each(
      "overlap::gauge::unit", gauge.lattice().local_volume(), 100, KOKKOS_LAMBDA(long slot) {
        ColourMatrix<double, N> one{};
        for (int i = 0; i < N; ++i) one.at[i][i].re = 1;
        for (int mu = 0; mu < dimensions; ++mu) links.store(slot, mu, one);
      });
}

template <int N>
void copy_links(const GaugeField& to, const GaugeField& from) {
  const Links<N> target(to);
  const Links<N> source(from);
  const int dimensions = to.lattice().dimensions();
  for_each(
      "overlap::gauge::copy", to.lattice().local_volume(), 200, KOKKOS_LAMBDA(long slot) {
        for (int mu = 0; mu < dimensions; ++mu) target.store(slot, mu, source.load(slot, mu));
      });
}

template <int N>
double last_row_defect(const GaugeField& gauge) {
  const Links<N> links(gauge);
  const int dimensions = gauge.lattice().dimensions();
  return max_over(
      "overlap::gauge::defect", gauge.lattice().local_volume(),
      KOKKOS_LAMBDA(long slot, double& largest) {
        for (int mu = 0; mu < dimensions; ++mu)
          largest = fmax(largest, last_row_change(links.load(slot, mu)));
      });
}

void complete_last_row(Complex* link, int colours) {
  with_colours(colours, [&](auto n) {
    constexpr int size = decltype(n)::value;
    ColourMatrix<double, size> u{};
    for (int k = 0; k < (size - 1) * size; ++k)
      u.at[k / size][k % size] = {link[k].real(), link[k].imag()};
    complete_last_row(u);
    for (int j = 0; j < size && size > 1; ++j)
      link[(size - 1) * size + j] = {u.at[size - 1][j].re, u.at[size - 1][j].im};
  });
}

}  // namespace detail

std::string group_name(int colours) {
  return colours == 1 ? "U(1)" : "SU(" + std::to_string(colours) + ")";
}

GaugeField::GaugeField(std::shared_ptr<const Layout> layout, int colours, Storage storage)
    : layout_(std::move(layout)),
      colours_(colours),
      rows_(detail::stored_rows(colours, storage)),
      links_("overlap::gauge::links", layout_->space(entries())) {}

GaugeField::GaugeField(std::shared_ptr<const Layout> layout, int colours, Storage storage,
                       Field links)
    : layout_(std::move(layout)),
      colours_(colours),
      rows_(detail::stored_rows(colours, storage)),
      links_(std::move(links)) {
  detail::ShapeCheck("GaugeField").is_vector({"links", links_}, layout_->space(entries()));
}

GaugeField::GaugeField(const Lattice& lattice, int colours, Storage storage)
    : GaugeField(std::make_shared<Layout>(
                     lattice, double_lanes_for(lattice),
                     detail::sweep_bytes(lattice, colours,
                                         detail::stored_rows(colours, Storage::compact))),
                 colours, storage) {
  detail::with_colours(colours, [&](auto n) { detail::set_unit_links<decltype(n)::value>(*this); });
}

std::size_t GaugeField::sweep_bytes_per_site() const {
  return detail::sweep_bytes(lattice(), colours_, rows_);
}

GaugeField GaugeField::from_array(const Lattice& lattice, int colours,
                                  const std::vector<Complex>& links) {
  const std::size_t expected = lattice.local_volume() * lattice.dimensions() * colours * colours;
  if (links.size() != expected) {
    throw InputError("this gauge field has " + std::to_string(expected) + " entries, not " +
                     std::to_string(links.size()));
  }
  const GaugeField gauge(lattice, colours, Storage::full);
  gauge.write(gauge.layout().slots_in_array_order(), links.data());
  return gauge.compacted();
}

std::vector<Complex> GaugeField::to_array() const { return read(layout_->slots_in_array_order()); }

std::vector<Complex> GaugeField::read(const std::vector<int>& slots) const {
  std::vector<Complex> stored = read_slots(links_, entries(), slots);
  if (rows_ == colours_) return stored;
  std::vector<Complex> matrices(stored.size() / rows_ * colours_);
  for (std::size_t link = 0; link < slots.size() * lattice().dimensions(); ++link) {
    Complex* const matrix = &matrices[link * colours_ * colours_];
    std::copy_n(&stored[link * rows_ * colours_], rows_ * colours_, matrix);
    detail::complete_last_row(matrix, colours_);
  }
  return matrices;
}

void GaugeField::write(const std::vector<int>& slots, const Complex* matrices) const {
  const std::ptrdiff_t colours = colours_;
  std::vector<Complex> stored;
  stored.reserve(slots.size() * entries());
  for (std::size_t link = 0; link < slots.size() * lattice().dimensions(); ++link) {
    stored.insert(stored.end(), matrices, matrices + rows_ * colours);
    matrices += colours * colours;
  }
  write_slots(links_, entries(), slots, stored.data());
}

GaugeField GaugeField::stored_as(Storage storage) const {
  GaugeField result = blank(storage);
  detail::with_colours(colours_,
                       [&](auto n) { detail::copy_links<decltype(n)::value>(result, *this); });
  return result;
}

double GaugeField::last_row_defect() const {
  if (rows_ < colours_ || colours_ == 1) return 0;
  return ranks::max(colours_ == 2 ? detail::last_row_defect<2>(*this)
                                  : detail::last_row_defect<3>(*this));
}

GaugeField GaugeField::compacted() const {
  if (rows_ < colours_ || colours_ == 1 || last_row_defect() > detail::implied_row_tolerance)
    return *this;
  return stored_as(Storage::compact);
}

}  // namespace overlap

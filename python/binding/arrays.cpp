#include "arrays.hpp"

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap::python {

Arrays::Arrays(const Layout& layout, int entries)
    : space_(layout.space(entries)),
      entries_(entries),
      slots_("overlap::python::slots", layout.slots_in_array_order()) {}

int Arrays::columns_in(std::size_t size) const {
  if (size % space_.size != 0) throw InputError("an array does not hold whole vectors");
  return static_cast<int>(size / space_.size);
}

void Arrays::transfer(const Field& column, Complex* values, bool into_field) const {
  if (entries_ == 0) {
    if (into_field) return from_host(column, values);
    const std::vector<Complex> fetched = to_host(column);
    std::copy(fetched.begin(), fetched.end(), values);
    return;
  }
  if (backend().host_memory)
    return detail::transfer_slots(column, entries_, slots_, reinterpret_cast<double*>(values),
                                  into_field);
  const memory::Buffer<double> staged("overlap::staging", 2 * space_.size);
  if (into_field) memory::upload(staged.data(), values, space_.size * sizeof(Complex));
  detail::transfer_slots(column, entries_, slots_, staged.data(), into_field);
  if (!into_field) memory::download(values, staged.data(), space_.size * sizeof(Complex));
}

void Arrays::load(const Field& to, const Complex* from) const {
  for (int i = 0; i < to.columns(); ++i)
    transfer(to[i], const_cast<Complex*>(from) + i * space_.size, true);
}

void Arrays::store(Complex* to, const Field& from) const {
  for (int i = 0; i < from.columns(); ++i) transfer(from[i], to + i * space_.size, false);
}

Field Arrays::loaded(const InArray& from) const {
  Field field("overlap::python::vectors", space_, columns_in(from.size()));
  load(field, from.data());
  return field;
}

void Arrays::store(const OutArray& to, const Field& from) const {
  if (columns_in(to.size()) != from.columns()) throw InputError("an array has the wrong size");
  store(to.data(), from);
}

FoundModes found_modes(const Arrays& arrays, const Modes& modes, std::vector<Density> densities,
                       Json columns) {
  columns["eigenvalues"] = modes.values;
  columns["residuals"] = modes.residuals;
  for (const Density& density : densities)
    columns["ipr"].push_back(density.inverse_participation_ratio());
  return {{arrays, modes.vectors}, std::move(densities), json_text(columns)};
}

void apply_in_blocks(const Arrays& arrays, const OutArray& out, const InArray& in, int block,
                     bool in_place,
                     const std::function<void(const Field&, const Field&)>& product) {
  const int columns = arrays.columns_in(in.size());
  if (out.size() != in.size()) throw InputError("the two arrays differ in size");
  const Field x("overlap::python::vectors", arrays.space(), std::min(block, columns));
  const Field y = in_place ? x : Field("overlap::python::vectors", arrays.space(), x.columns());
  for (int first = 0; first < columns; first += block) {
    const int count = std::min(block, columns - first);
    arrays.load(x.slice(0, count), in.data() + first * arrays.space().size);
    product(y.slice(0, count), x.slice(0, count));
    arrays.store(out.data() + first * arrays.space().size, y.slice(0, count));
    report_progress("vectors", first + count, columns);
  }
}

}  // namespace overlap::python

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/halo.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/lattice/neighbours.hpp>

namespace overlap {

Halo::Halo(const Layout& layout, int entries)
    : space_(layout.space(entries)),
      entries_(entries),
      sent_slots_("overlap::halo::slots", detail::slots_to_send(layout)),
      exchange_(std::make_shared<FaceExchange>(
          detail::ghost_exchange(layout.lattice(), entries * sizeof(Complex)))) {}

void Halo::fetch(const Field& field) const {
  detail::ShapeCheck("Halo::fetch").is_vector({"field", field}, space_);
  if (ghosts() == 0) return;
  detail::transfer_slots(field, entries_, sent_slots_,
                         reinterpret_cast<double*>(exchange_->outgoing()), false);
  exchange_->start();
  exchange_->finish();
}

}  // namespace overlap

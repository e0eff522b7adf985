#pragma once

#include <memory>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/lattice/face_exchange.hpp>

namespace overlap {

/// Holds one field's values at the ghost sites of a NeighbourView. On one rank it holds nothing.
/// A copy shares the values.
class Halo {
 public:
  /// For one spinor, or for the links. Allocates each face twice, and may throw MemoryError.
  explicit Halo(const SpinorSpace& spinors) : Halo(spinors.layout(), spinors.entries()) {}
  explicit Halo(const GaugeField& gauge) : Halo(gauge.layout(), gauge.entries()) {}

  /// Trades the field's faces with the neighbouring ranks; the views call this. Collective.
  /// Throws InputError unless it is one column of the shape that the halo was made for.
  void fetch(const Field& field) const;

  /// [ghost][entry][real or imaginary part].
  double* data() const { return reinterpret_cast<double*>(exchange_->incoming()); }
  std::size_t ghosts() const { return sent_slots_.size(); }

 private:
  Halo(const Layout& layout, int entries);

  VectorSpace space_;
  int entries_;
  memory::Buffer<int> sent_slots_;
  std::shared_ptr<FaceExchange> exchange_;
};

}  // namespace overlap

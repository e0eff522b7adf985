#pragma once

#include <array>
#include <functional>
#include <vector>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/lattice/face_exchange.hpp>

namespace overlap::detail {

/// A rank's block with one more site all round, so that each neighbour, diagonal ones too, is a
/// fixed offset away. The padding wraps round, or holds ghost copies of other ranks' links.
class PaddedBlock {
 public:
  explicit PaddedBlock(const GaugeField& gauge);

  long stride(int mu) const { return strides_[mu]; }
  /// For each padded position its slot; ghosts are numbered from the local volume on.
  const memory::Buffer<int>& slots() const { return slots_; }
  /// [ghost][stored entry][real or imaginary part].
  const memory::Buffer<double>& ghosts() const { return ghosts_; }

  /// The padded positions of this rank's sites whose global coordinates are `wanted`,
  /// in slot order.
  memory::Buffer<long> positions(
      const std::function<bool(const Coordinates&)>& wanted = nullptr) const;

  /// Brings the ghosts of U_mu up to date from `gauge`, which has the shape of the first one.
  void refresh(const GaugeField& gauge, int mu);
  void refresh(const GaugeField& gauge);

 private:
  struct Trade {
    memory::Buffer<int> sent_slots;
    std::size_t first_ghost;
    FaceExchange exchange;
  };

  long position_of_site(const Coordinates& site) const;
  void add_trade(std::vector<int>& slots, int mu, std::size_t link_bytes);

  SpinorSpace shape_;
  std::array<long, 5> strides_{};
  memory::Buffer<int> slots_;
  memory::Buffer<double> ghosts_;
  std::size_t ghost_count_ = 0;
  std::vector<Trade> trades_;
};

}  // namespace overlap::detail

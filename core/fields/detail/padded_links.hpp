#pragma once

#include <string>
#include <vector>

#include <overlap/core/fields/detail/padded_block.hpp>
#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/lattice/face_exchange.hpp>

namespace overlap::detail {

/// The two staples beside a link along mu, in the plane of mu and nu. They are made of the matrices
/// `along` in place of U_mu and `across` in place of U_nu.
struct Plane {
  int mu, nu, along, across;
};

/// Some colour matrices at each site of a PaddedBlock, which must outlive them: the links of a
/// gauge field, or work space. The ghosts are allocated when they are first fetched.
class PaddedLinks {
 public:
  /// Shares the links of a field with the block's layout.
  PaddedLinks(const PaddedBlock& block, const GaugeField& gauge)
      : PaddedLinks(block, gauge.links(), gauge.lattice().dimensions(), gauge.rows(),
                    gauge.colours()) {}
  /// Allocates so many `rows` of `count` matrices, all zero.
  PaddedLinks(const PaddedBlock& block, const std::string& label, int count, int rows, int colours)
      : PaddedLinks(block, Field(label, block.layout().space(count * rows * colours)), count, rows,
                    colours) {}
  /// Shares one vector with as many entries a site, such as a spinor with a row for each spin.
  PaddedLinks(const PaddedBlock& block, Field values, int count, int rows, int colours)
      : block_(&block), values_(std::move(values)), count_(count), rows_(rows), colours_(colours) {}

  /// Takes another vector of the same shape, whose ghosts are yet to be fetched.
  void switch_to(Field values) { values_ = std::move(values); }

  const PaddedBlock& block() const { return *block_; }
  const Field& values() const { return values_; }
  int count() const { return count_; }
  int rows() const { return rows_; }
  int colours() const { return colours_; }
  int entries() const { return count_ * rows_ * colours_; }
  /// [ghost][stored entry][real or imaginary part].
  const memory::Buffer<double>& ghosts() const { return ghosts_; }

  /// Brings the ghosts of one matrix, or of all, up to date. Collective.
  void fetch_ghosts(int matrix);
  PaddedLinks& fetch_ghosts();

  /// If set, a staple of compact links takes a quarter less work. Those from a file in single
  /// precision are compact without being unitary.
  bool known_unitary = false;

 private:
  const PaddedBlock* block_;
  Field values_;
  int count_, rows_, colours_;
  memory::Buffer<double> ghosts_;
  std::vector<FaceExchange> exchanges_;
};

/// Whether these are compact links of SU(3) that are unitary to rounding. Collective.
bool has_unitary_rows(const GaugeField& gauge);

}  // namespace overlap::detail

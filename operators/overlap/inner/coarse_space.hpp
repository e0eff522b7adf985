#pragma once

#include <algorithm>
#include <memory>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/operators/overlap/detail/chiral_span.hpp>
#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/detail/tuning.hpp>

// Inexact deflation (M. Lüscher, arXiv:0706.2298). The orthonormal columns of U need only come near
// the modes that a preconditioner M misses. After z = M r, what is left of the residual is solved
// for within their span:
//
//     z += U (U^dagger D U)^-1 U^dagger (r - D z).
//
// Each column has one chirality, which keeps U^dagger D U gamma5-Hermitian. D(0)^dagger U is kept
// too, so this takes no sign function, and one space serves all masses. It cannot fail, but gains
// little at a mass below the error of those images.
namespace overlap {

/// It starts empty, and grows by the vectors that a solver hands it. A copy shares them. Its
/// functions throw InputError for fields that are not single spinors of its D.
template <class Real>
class CoarseSpace {
 public:
  using Spinor = BasicField<Real>;

  int size() const {
    int count = 0;
    for (const Block& block : state_->blocks) count += block.used;
    return count;
  }
  /// The spinors of its precision that it holds: 1.5 for each vector, and 1 of work space.
  double spinors() const { return spinors_of(state_->blocks.size()); }
  static constexpr double least_spinors() { return spinors_of(2); }
  double bytes() const { return spinors() * 2 * sizeof(Real) * state_->space.stored(); }
  /// Whether its images are good enough for this mass.
  bool serves(double mass) const { return state_->image_error <= 3 * image_error_at(mass); }
  void clear() const { *state_ = {}; }

  /// Takes in both chiral parts of x, as far as they are new and it stays within `most_spinors`.
  /// Each takes a product with `d` that is good enough for its mass. It overwrites x, and returns
  /// whether it has grown.
  bool extend(const MassiveOverlap<Real>& d, const Spinor& x,
              double most_spinors = HUGE_VAL) const {
    detail::ShapeCheck("CoarseSpace").is_vector({"x", x}, size() > 0 ? state_->space : d.space());
    const double length = column_norms(x)[0];
    if (most_spinors < least_spinors() || !(length > 0 && std::isfinite(length))) return false;
    const int before = size();
    if (before == 0) {
      *state_ = {
          d.space(), d.overlap().spinors().entries(), {label, detail::half_of(d.space()), 2}};
    }
    const Spinor& halves = state_->halves;
    detail::take_half(halves[0], x, 1, entries());
    detail::take_half(halves[1], x, -1, entries());
    for (const int chirality : {1, -1}) {
      const Spinor u = halves[chirality > 0 ? 0 : 1];
      const double rounding = 100 * detail::roundoff_in<Real>(d.kernel()) * length;
      if (has_room(chirality, most_spinors) && make_orthonormal(u, chirality, rounding))
        append(d, u, chirality, x);
    }
    return size() > before;
  }

  /// The step above, for D(mass).
  void correct(const Spinor& z, const Spinor& r, double mass) const {
    if (size() == 0) return;
    detail::ShapeCheck("CoarseSpace").is_vector({"z", z}, state_->space).alike({"r", r}, {"z", z});
    // U^dagger (r - D(m) z) = U^dagger (r - m z) - (1 - m) (D(0)^dagger U)^dagger z.
    Matrix of_images(state_->massless.rows(), 1);
    for (const Block& block : state_->blocks) {
      const Matrix own = inner_products(block.images.slice(0, block.used), z);
      for (int i = 0; i < block.used; ++i) of_images(block.first + i, 0) = own(i, 0);
    }
    const detail::ChiralSpan<Real> u = span(state_->halves);
    Matrix left = u.components(r, -mass, z);
    for (int i = 0; i < left.rows(); ++i) left(i, 0) -= (1 - mass) * of_images(i, 0);
    u.add(z, inverse_at(mass) * left);
  }

 private:
  static constexpr const char* label = "overlap::solver::coarse_space";
  /// It grows in blocks, so that nothing is copied and few places stay empty.
  static constexpr int block_size = 4;

  struct Block {
    int chirality, first;
    Spinor halves, images;
    int used = 0;

    Spinor vectors() const { return halves.slice(0, used); }
  };
  struct State {
    VectorSpace space{};
    int entries = 0;
    Spinor halves{};  ///< two, of work space
    std::vector<Block> blocks{};
    double image_error = 0;
    /// U^dagger D(0) U, with 1 on the diagonal for a place that is still empty.
    Matrix massless{};
    Matrix inverse{};
    double mass_of_inverse = -1;
  };

  static constexpr double spinors_of(std::size_t blocks) {
    return blocks == 0 ? 0 : 1 + 1.5 * block_size * static_cast<double>(blocks);
  }
  static double image_error_at(double mass) {
    return std::clamp(tuning::image_error_per_mass * mass, tuning::finest_sloppy_sign,
                      tuning::loosest_image);
  }
  int entries() const { return state_->entries; }

  Block* open_block(int chirality) const {
    for (Block& block : state_->blocks) {
      if (block.chirality == chirality && block.used < block_size) return &block;
    }
    return nullptr;
  }
  bool has_room(int chirality, double most_spinors) const {
    return open_block(chirality) != nullptr ||
           spinors_of(state_->blocks.size() + 1) <= most_spinors;
  }

  /// False if what is new in u is no longer than `least`.
  bool make_orthonormal(const Spinor& u, int chirality, double least) const {
    for (int pass = 0; pass < 2; ++pass) {
      for (const Block& block : state_->blocks) {
        if (block.chirality == chirality)
          add_combinations(u, block.vectors(), inner_products(block.vectors(), u), -1);
      }
    }
    const double left = column_norms(u)[0];
    if (!(left > least)) return false;
    scale(u, 1 / left);
    return true;
  }

  void append(const MassiveOverlap<Real>& d, const Spinor& u, int chirality,
              const Spinor& work) const {
    Matrix& a = state_->massless;
    if (open_block(chirality) == nullptr) {
      state_->blocks.push_back(
          {chirality, a.rows(), {label, u.space(), block_size}, {label, d.space(), block_size}});
      a = a.corner(a.rows() + block_size, a.rows() + block_size);
      for (int i = a.rows() - block_size; i < a.rows(); ++i) a(i, i) = 1;
    }
    Block& own = *open_block(chirality);
    const Spinor image = own.images[own.used];
    copy(own.halves[own.used], u);
    detail::fill_from_half(work, u, chirality, entries());
    d.at(0).apply_adjoint(image, work, image_error_at(d.mass()));
    state_->image_error = std::max(state_->image_error, image_error_at(d.mass()));
    const int j = own.first + own.used++;
    const Matrix overlaps = span(u).components(image);
    for (const Block& block : state_->blocks) {
      for (int i = block.first; i < block.first + block.used; ++i) {
        a(j, i) = std::conj(overlaps(i, 0));
        a(i, j) = overlaps(i, 0) * static_cast<double>(chirality * block.chirality);
      }
    }
    state_->mass_of_inverse = -1;
  }

  detail::ChiralSpan<Real> span(const Spinor& work) const {
    detail::ChiralSpan<Real> u{{}, state_->massless.rows(), entries(), work};
    for (const Block& block : state_->blocks)
      u.blocks.push_back({block.chirality, block.first, block.vectors()});
    return u;
  }

  const Matrix& inverse_at(double mass) const {
    if (state_->mass_of_inverse == mass) return state_->inverse;
    Matrix d = state_->massless;
    for (int j = 0; j < d.columns(); ++j) {
      for (int i = 0; i < d.rows(); ++i) d(i, j) = (1 - mass) * d(i, j) + (i == j ? mass : 0);
    }
    state_->mass_of_inverse = mass;
    return state_->inverse = inverse(d);
  }

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

/// M, and then the correction in the coarse space as that is at the time.
template <class Real>
Preconditioner<Real> two_level(const CoarseSpace<Real>& coarse, double mass,
                               const Preconditioner<Real>& preconditioner) {
  return [=](const BasicField<Real>& out, const BasicField<Real>& in) {
    preconditioner(out, in);
    coarse.correct(out, in, mass);
  };
}

}  // namespace overlap

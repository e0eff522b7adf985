#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/compat/block_davidson.hpp>
#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap {
namespace {

/// A restart keeps as many Ritz vectors again as are wanted, which sets the gap for convergence.
int ritz_vectors_kept(int count) { return count + std::max(count, 6); }
/// Room for the step before a restart, and for two or more steps after it.
int basis_capacity(int count) { return ritz_vectors_kept(count) + 3 * count + 8; }

/// An orthonormal basis, its image under A, and A within it.
class SearchSpace {
 public:
  SearchSpace(const BlockDavidson& problem, int capacity, int kept)
      : a_(problem.a),
        basis_("overlap::davidson::basis", problem.space, capacity),
        images_("overlap::davidson::images", problem.space, capacity),
        scratch_("overlap::davidson::scratch", problem.space, kept) {}

  int size() const { return size_; }
  int capacity() const { return basis_.columns(); }
  const Matrix& projected() const { return projected_; }
  const Field& scratch() const { return scratch_; }
  Field basis() const { return basis_.slice(0, size_); }
  Field images() const { return images_.slice(0, size_); }

  bool add(const Field& direction) {
    if (size_ == capacity()) return false;
    copy(basis_[size_], direction);
    if (!orthonormalise(basis_[size_], basis())) return false;
    a_(images_[size_], basis_[size_], 0);
    ++size_;
    const Matrix column = inner_products(basis(), images_[size_ - 1]);
    projected_ = projected_.corner(size_, size_);
    for (int i = 0; i < size_; ++i) {
      projected_(i, size_ - 1) = column(i, 0);
      projected_(size_ - 1, i) = std::conj(column(i, 0));
    }
    return true;
  }

  /// `kept` has orthonormal columns.
  void shrink_to(const Matrix& kept) {
    const Field rotated = scratch_.slice(0, kept.columns());
    for (const Field& block : {basis(), images()}) {
      combine(rotated, block, kept);
      copy(block.slice(0, kept.columns()), rotated);
    }
    projected_ = adjoint(kept) * (projected_ * kept);
    size_ = kept.columns();
  }

 private:
  const InexactOperator& a_;
  Field basis_, images_, scratch_;
  Matrix projected_;
  int size_ = 0;
};

void compute_residuals(const Field& residuals, const SearchSpace& space, const Eigensystem& ritz) {
  Matrix coefficients = ritz.vectors.corner(space.size(), residuals.columns());
  combine(residuals, space.images(), coefficients);
  for (int j = 0; j < coefficients.columns(); ++j) {
    for (int i = 0; i < coefficients.rows(); ++i) coefficients(i, j) *= ritz.values[j];
  }
  add_combinations(residuals, space.basis(), coefficients, -1);
}

}  // namespace

int BlockDavidson::work_vectors(int count) {
  // The basis and its images, what a restart keeps, and the result.
  return 2 * basis_capacity(count) + (ritz_vectors_kept(count) + count) + count;
}

Modes BlockDavidson::lowest(int count, const Field& guesses, double last_relative) const {
  const detail::ShapeCheck check("BlockDavidson::lowest");
  check.in_space({"guesses", guesses}, space);
  if (count < 1 || count > dimension)
    check.refuse(fmt::format("cannot find {} modes in a space of dimension {}", count, dimension));
  const int kept_ritz = ritz_vectors_kept(count);
  SearchSpace search(*this, static_cast<int>(std::min<double>(basis_capacity(count), dimension)),
                     kept_ritz + count);
  for (int i = 0; i < guesses.columns(); ++i) search.add(guesses[i]);
  // The result's storage holds the residuals until the end.
  Modes modes{Field("overlap::davidson::modes", space, count), {}, std::vector<double>(count)};
  while (search.size() < count) {
    randomize(modes.vectors[0]);
    search.add(modes.vectors[0]);
  }

  Matrix previous;
  double best = HUGE_VAL;
  // Convergence has plateaus, so it is given as long again as it took so far, and more
  // at the start.
  for (int step = 0, best_step = 0; step < 2 * best_step + 1000; ++step) {
    const Eigensystem ritz = diagonalise(search.projected());
    compute_residuals(modes.vectors, search, ritz);
    std::vector<int> open;
    for (int i = 0; i < count; ++i) {
      modes.residuals[i] = norm(modes.vectors[i]);
      // A tenth of the tolerance is left for the error of the products.
      if (!(modes.residuals[i] <=
            std::max(0.9 * tolerance, i + 1 == count ? last_relative * ritz.values[i] : 0)))
        open.push_back(i);
    }
    Matrix current = ritz.vectors.corner(search.size(), count);
    if (open.empty()) {
      combine(modes.vectors, search.basis(), current);
      modes.values.assign(ritz.values.begin(), ritz.values.begin() + count);
      return modes;
    }
    const double worst = *std::max_element(modes.residuals.begin(), modes.residuals.end());
    if (worst < best / 2) {
      best = worst;
      best_step = step;
    }

    if (search.size() + static_cast<int>(open.size()) > search.capacity() &&
        search.capacity() < dimension) {
      // Keeping the step before makes up for most of what a restart loses, as
      // in conjugate gradient.
      const Matrix kept = joint_basis(ritz.vectors.corner(search.size(), kept_ritz),
                                      previous.corner(search.size(), count));
      search.shrink_to(kept);
      current = adjoint(kept) * current;
    }
    previous = current;
    const int size_before = search.size();
    for (const int i : open) search.add(modes.vectors[i]);
    if (search.size() == size_before) break;
  }
  throw AccuracyError(fmt::format(
      "the eigenvalues did not reach a residual of {:.1e}; it stayed at {:.1e}", tolerance, best));
}

}  // namespace overlap

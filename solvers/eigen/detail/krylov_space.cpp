#include <algorithm>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/eigen/detail/krylov_space.hpp>

namespace overlap::detail {
namespace {

/// The time to diagonalise grows as its cube, and a larger basis saves few products.
constexpr int largest_basis = 512;

template <class Real>
std::vector<double> column_lengths(const BasicField<Real>& x) {
  const Matrix gram = inner_products(x, x);
  std::vector<double> lengths(x.columns());
  for (int i = 0; i < x.columns(); ++i) lengths[i] = std::sqrt(gram(i, i).real());
  return lengths;
}

}  // namespace

template <class Real>
KrylovSpace<Real>::KrylovSpace(const Eigenproblem<Real>& problem, ModePool<Real>& modes, int block)
    : problem_(problem),
      modes_(modes),
      front_(static_cast<int>(std::min<double>(block, problem.dimension - modes.size()))),
      images_("overlap::search::images", modes.pool.space(), front_),
      projected_(front_, front_) {
  for (int i = 0; i < front_; ++i) {
    problem_.randomize(column(i));
    make_independent(i);
  }
}

template <class Real>
int KrylovSpace<Real>::capacity() const {
  return std::min(modes_.pool.columns() - modes_.size() - front_, largest_basis);
}

template <class Real>
void KrylovSpace<Real>::make_independent(int number) {
  while (!orthonormalise_split(column(number), all_before(number)))
    problem_.randomize(column(number));
}

template <class Real>
void KrylovSpace<Real>::step(double tolerance) {
  const int end = size_ + front_;
  const Vectors images = images_.slice(0, front_);
  for (int i = 0; i < front_; ++i) problem_.apply(images[i], column(size_ + i), tolerance);

  errors_.resize(end, tolerance);

  // The recurrence first. What it leaves in other directions is so small that one pass removes it.
  const Matrix near = project_out(images, columns(coupled_from_, end - coupled_from_));
  const std::vector<double> lengths = column_lengths(images);
  const Matrix far = project_out(images, all_before(end));
  projected_ = projected_.corner(end + front_, end + front_);
  for (int j = 0; j < front_; ++j) {
    for (int i = j; i < front_; ++i) {
      projected_(size_ + i, size_ + j) =
          near(size_ - coupled_from_ + i, j) + far(modes_.size() + size_ + i, j);
    }
  }
  coupled_from_ = size_;
  size_ = end;
  extend_front(lengths);
}

template <class Real>
void KrylovSpace<Real>::extend_front(const std::vector<double>& lengths_before) {
  const int images = std::exchange(front_, 0);
  for (int j = 0; j < images; ++j) {
    const Vectors image = images_[j];
    const Matrix parts = project_out(image, columns(size_, front_));
    for (int i = 0; i < front_; ++i) projected_(size_ + i, coupled_from_ + j) = parts(i, 0);
    if (modes_.size() + size_ + front_ >= problem_.dimension) continue;
    const double length = column_lengths(image).front();
    projected_(size_ + j, coupled_from_ + j) = length;
    axpby(column(size_ + j), length > 0 ? 1 / length : 0, image, 0);
    // Rounding serves as a new direction if nothing else is left.
    if (!(length > 0.7 * lengths_before[j])) make_independent(size_ + j);
    ++front_;
  }
}

template <class Real>
typename KrylovSpace<Real>::Ritz KrylovSpace<Real>::ritz_pairs() const {
  Ritz ritz{diagonalise(projected_.corner(size_, size_)), std::vector<double>(size_),
            std::vector<double>(size_)};
  for (int j = 0; j < size_; ++j) {
    for (int k = 0; k < size_; ++k) ritz.errors[j] += std::norm(errors_[k] * ritz.vectors(k, j));
    ritz.errors[j] = std::sqrt(ritz.errors[j]);
    for (int i = 0; i < front_; ++i) {
      Matrix::Entry coupling = 0;
      for (int k = coupled_from_; k < size_; ++k)
        coupling += projected_(size_ + i, k) * ritz.vectors(k, j);
      ritz.residuals[j] = std::hypot(ritz.residuals[j], std::abs(coupling));
    }
  }
  return ritz;
}

template <class Real>
void KrylovSpace<Real>::restart(const Ritz& ritz, int locking, int keeping) {
  const int kept = locking + keeping;
  rotate_split(columns(0, size_), ritz.vectors.corner(size_, kept));
  for (int i = 0; i < front_ && kept < size_; ++i) copy(column(kept + i), column(size_ + i));

  Matrix projected(keeping + front_, keeping + front_);
  for (int j = 0; j < keeping; ++j) {
    projected(j, j) = ritz.values[locking + j];
    for (int i = 0; i < front_; ++i) {
      for (int k = coupled_from_; k < size_; ++k)
        projected(keeping + i, j) += projected_(size_ + i, k) * ritz.vectors(k, locking + j);
    }
  }
  projected_ = std::move(projected);
  errors_.assign(ritz.errors.begin() + locking, ritz.errors.begin() + kept);
  for (int j = 0; j < locking; ++j) {
    double value = ritz.values[j];
    // A further copy of an eigenvalue grows out of errors, and so late that its products are rough.
    if (ritz.errors[j] > 8 * std::max(problem_.goal(value), ritz.residuals[j])) {
      problem_.apply(images_[0], column(0), 0);
      value = inner_products(column(0), images_[0])(0, 0).real();
    }
    modes_.modes.push_back({value, -1, std::max(ritz.residuals[j], ritz.errors[j])});
  }
  size_ = keeping;
  coupled_from_ = 0;
}

template class KrylovSpace<double>;
template class KrylovSpace<float>;

}  // namespace overlap::detail

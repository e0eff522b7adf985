#include <KokkosBlas1_axpby.hpp>
#include <KokkosBlas1_dot.hpp>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/field_view.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/kokkos/random.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

using detail::flat;
using detail::ShapeCheck;

namespace {
template <class Real>
void zero_all(const BasicField<Real>& x) {
  const PartRegion region(Part::algebra, x.bytes());
  const auto values = flat(x);
  detail::for_each(
      "overlap::set_zero", values.size(), 0.5, KOKKOS_LAMBDA(long i) { values(i) = 0; });
}

template <class Real>
std::size_t bytes_of_axpby(const BasicField<Real>& y, double b) {
  return (b == 0 ? 2 : 3) * y.bytes();
}
}  // namespace

void set_zero(const Field& x) { zero_all(x); }
void set_zero(const SingleField& x) { zero_all(x); }

void copy(const Field& to, const Field& from) {
  ShapeCheck("copy").alike({"to", to}, {"from", from});
  if (to.data() != from.data()) axpby(to, 1, from, 0);
}

void axpby(const Field& y, double a, const Field& x, double b) {
  ShapeCheck("axpby").alike({"y", y}, {"x", x}).same_or_apart({"y", y}, {"x", x});
  const PartRegion region(Part::algebra, bytes_of_axpby(y, b));
  KokkosBlas::axpby(a, flat(x), b, flat(y));
}

void copy(const SingleField& to, const SingleField& from) { axpby(to, 1, from, 0); }

// Kokkos Kernels is often built for double precision alone.
void axpby(const SingleField& y, double a, const SingleField& x, double b) {
  ShapeCheck("axpby").alike({"y", y}, {"x", x}).same_or_apart({"y", y}, {"x", x});
  const PartRegion region(Part::algebra, bytes_of_axpby(y, b));
  const auto from = flat(x);
  const auto to = flat(y);
  const auto of_x = static_cast<float>(a);
  const auto of_y = static_cast<float>(b);
  if (b == 0) {
    detail::for_each(
        "overlap::scale", to.size(), 0.25, KOKKOS_LAMBDA(long i) { to(i) = of_x * from(i); });
  } else {
    detail::for_each(
        "overlap::axpby", to.size(), 0.25,
        KOKKOS_LAMBDA(long i) { to(i) = of_x * from(i) + of_y * to(i); });
  }
}

double real_dot(const Field& x, const Field& y) {
  ShapeCheck("real_dot").alike({"y", y}, {"x", x});
  const PartRegion region(Part::algebra, (x.data() == y.data() ? 1 : 2) * x.bytes());
  return ranks::sum(KokkosBlas::dot(flat(x), flat(y)));
}

double norm2(const Field& x) { return real_dot(x, x); }
double norm(const Field& x) { return std::sqrt(norm2(x)); }

double largest_magnitude(const Field& x) {
  const PartRegion region(Part::algebra, x.bytes());
  const auto values = flat(x);
  return ranks::max(detail::max_over(
      "overlap::largest_magnitude", values.size(), KOKKOS_LAMBDA(long i, double& largest) {
        const double size = fabs(values(i));
        if (!(size <= largest)) largest = size >= 0 ? size : HUGE_VAL;
      }));
}

void fill_noise(const Field& x, std::uint64_t seed) {
  detail::clear_padding(x);
  const auto rank = static_cast<std::uint32_t>(ranks::index());
  for (int column = 0; column < x.columns(); ++column) {
    const FieldView values(x[column]);
    const std::uint64_t first = column * x.space().size;
    detail::for_each(
        "overlap::fill_noise", x.space().size, 60, KOKKOS_LAMBDA(long i) {
          const auto u =
              detail::RandomStream(seed, detail::Purpose::start_vector, first + i, rank).uniform();
          values.re(i) = u.first - 0.5;
          values.im(i) = u.second - 0.5;
        });
  }
}

std::vector<Complex> to_host(const Field& x) {
  const memory::Buffer<double> staged("overlap::staging", 2 * x.space().size);
  const auto pairs = flat(staged);
  std::vector<Complex> result(x.space().size * x.columns());
  for (int column = 0; column < x.columns(); ++column) {
    const FieldView values(x[column]);
    detail::for_each(
        "overlap::to_host", x.space().size, 30, KOKKOS_LAMBDA(long i) {
          pairs(2 * i) = values.re(i);
          pairs(2 * i + 1) = values.im(i);
        });
    memory::download(result.data() + column * x.space().size, staged.data(),
                     staged.size() * sizeof(double));
  }
  return result;
}

void from_host(const Field& x, const Complex* values) {
  ShapeCheck("from_host").has_columns({"x", x}, 1);
  const memory::Buffer<double> staged("overlap::staging", 2 * x.space().size);
  memory::upload(staged.data(), values, staged.size() * sizeof(double));
  const auto pairs = flat(staged);
  const FieldView target(x);
  detail::clear_padding(x);
  detail::for_each(
      "overlap::from_host", x.space().size, 30, KOKKOS_LAMBDA(long i) {
        target.re(i) = pairs(2 * i);
        target.im(i) = pairs(2 * i + 1);
      });
  fence();
}

}  // namespace overlap

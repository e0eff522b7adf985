// Single-pass and two-pass on one's own Kokkos kernel: the staggered operator on a 2D SU(2) field.
// It runs on any back end and any number of ranks, and is checked against a closed form.
#include <cmath>
#include <cstdio>

#include <overlap/core/fields/views.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

using Number = Kokkos::complex<double>;
using Links = Kokkos::View<Number*****>;  // [y, x, mu, row, column]
using Spinor = Kokkos::View<Number****>;  // [y, x, spin, colour]
using Block = Kokkos::MDRangePolicy<Kokkos::Rank<2>>;

constexpr int size = 12;
constexpr double mass = 0.1;
constexpr double pi = 3.14159265358979323846;

/// H = eps(x) [m + sum_mu eta_mu(x) (U_mu(x) psi(x + mu) - U_mu(x - mu)^dagger psi(x - mu)) / 2],
/// with periodic boundaries. Each spin component is a flavour of its own.
class Staggered : public overlap::PlainOperator {
 public:
  explicit Staggered(const overlap::GaugeField& gauge)
      : PlainOperator(gauge.spinors().space()),
        gauge_(gauge),
        neighbours_(gauge.layout()),
        link_halo_(gauge),
        spinor_halo_(gauge.spinors()),
        links_(gauge, link_halo_) {}

  // CUDA wants the function around a lambda to be public.
  void multiply(const overlap::Field& out, const overlap::Field& in) const override {
    const overlap::SiteView sites(gauge_.layout());
    const overlap::SpinorView psi(gauge_.spinors(), in, spinor_halo_);
    const overlap::SpinorView result(gauge_.spinors(), out);
    // Copies, since a GPU can refer neither to `this` nor to a global.
    const double m = mass;
    const overlap::NeighbourView next = neighbours_;
    const overlap::LinkView u = links_;
    Kokkos::parallel_for(
        "staggered", sites.size(), KOKKOS_LAMBDA(long site) {
          const auto x = sites.coordinates(site);
          for (int spin = 0; spin < psi.spins(); ++spin) {
            for (int a = 0; a < psi.colours(); ++a) {
              Number sum = m * psi(site, spin, a);
              double sign = 1;  // eta_mu, and after the last direction eps
              for (int mu = 0; mu < u.dimensions(); ++mu) {
                const long up = next.forward(site, mu);
                const long down = next.backward(site, mu);
                for (int b = 0; b < psi.colours(); ++b) {
                  sum += sign / 2 *
                         (u(site, mu, a, b) * psi(up, spin, b) -
                          Kokkos::conj(u(down, mu, b, a)) * psi(down, spin, b));
                }
                if (x[mu] % 2 == 1) sign = -sign;
              }
              result.set(site, spin, a, sign * sum);
            }
          }
        });
  }

 private:
  overlap::GaugeField gauge_;
  overlap::NeighbourView neighbours_;
  overlap::Halo link_halo_, spinor_halo_;
  overlap::LinkView links_;
};

KOKKOS_INLINE_FUNCTION Number phase(double angle) { return {cos(angle), sin(angle)}; }

/// An entry of an SU(2) matrix g(x, y) that varies roughly from site to site.
KOKKOS_INLINE_FUNCTION Number rotation(int x, int y, int row, int column) {
  const double seed = x % size + 1.7 * (y % size) * (x % size + 1);
  const Number z = row == column ? cos(seed) * phase(2 * seed) : sin(seed) * phase(5 * seed);
  if (row == 0) return z;
  return column == 1 ? Kokkos::conj(z) : -Kokkos::conj(z);
}

/// U_mu(x) = g(x) g(x + mu)^dagger, which is the free field in a rough gauge.
Links pure_gauge(const overlap::Lattice& lattice) {
  const int x0 = lattice.origin()[0];
  const int y0 = lattice.origin()[1];
  Links links("links", lattice.local()[1], lattice.local()[0], 2, 2, 2);
  Kokkos::parallel_for(
      "pure gauge", Block({0, 0}, {links.extent_int(0), links.extent_int(1)}),
      KOKKOS_LAMBDA(int j, int i) {
        for (int mu = 0; mu < 2; ++mu) {
          for (int k = 0; k < 8; ++k) {
            const int a = k / 4;
            const int b = k / 2 % 2;
            const int c = k % 2;
            links(j, i, mu, a, b) += rotation(x0 + i, y0 + j, a, c) *
                                     Kokkos::conj(rotation(x0 + i + 1 - mu, y0 + j + mu, b, c));
          }
        }
      });
  return links;
}

/// Plane waves of all momenta, turned by g. On each, H^2 is m^2 + sum_mu sin^2 p_mu, so `with_sign`
/// can apply sign(H) in closed form.
Spinor plane_waves(const overlap::Lattice& lattice, bool with_sign) {
  const int x0 = lattice.origin()[0];
  const int y0 = lattice.origin()[1];
  const double m = mass;
  Spinor waves("waves", lattice.local()[1], lattice.local()[0], 2, 2);
  Kokkos::parallel_for(
      "plane waves", Block({0, 0}, {waves.extent_int(0), waves.extent_int(1)}),
      KOKKOS_LAMBDA(int j, int i) {
        const int x = x0 + i;
        const int y = y0 + j;
        const double eta_y = x % 2 == 0 ? 1 : -1;
        const double eps = (x + y) % 2 == 0 ? 1 : -1;
        for (int n = 0; n < size * size; ++n) {
          const int n_y = n / size;
          const double p_x = 2 * pi * (n % size) / size;
          const double p_y = 2 * pi * n_y / size;
          Number wave = phase(p_x * x + p_y * y + n * n);
          if (with_sign) {
            wave *= eps * Number(m, sin(p_x) + eta_y * sin(p_y)) /
                    sqrt(m * m + sin(p_x) * sin(p_x) + sin(p_y) * sin(p_y));
          }
          for (int k = 0; k < 4; ++k)
            waves(j, i, k / 2, k % 2) += rotation(x, y, k % 2, k / 2) * wave;
        }
      });
  return waves;
}

/// |factor y - exact|, over all ranks.
double distance(const Spinor& y, const Spinor& exact, double factor) {
  double total = 0;
  Kokkos::parallel_reduce(
      "distance", Block({0, 0}, {y.extent_int(0), y.extent_int(1)}),
      KOKKOS_LAMBDA(int j, int i, double& sum) {
        for (int k = 0; k < 4; ++k) {
          const Number z = factor * y(j, i, k / 2, k % 2) - exact(j, i, k / 2, k % 2);
          sum += z.real() * z.real() + z.imag() * z.imag();
        }
      },
      total);
  return std::sqrt(overlap::ranks::sum(total));
}

int main(int argc, char** argv) try {
  const overlap::Runtime runtime(argc, argv);
  const overlap::Lattice lattice({size, size});
  const overlap::GaugeField gauge = overlap::gauge_from_view(lattice, pure_gauge(lattice));
  const Staggered h(gauge);
  const overlap::SpinorSpace spinors = gauge.spinors();
  const overlap::Field x = spinors.make("x");
  const Spinor source = plane_waves(lattice, false);
  const Spinor exact = plane_waves(lattice, true);
  const Spinor result("result", source.layout());

  bool within_bound = true;
  for (const overlap::Method method : {overlap::Method::single_pass, overlap::Method::two_pass}) {
    overlap::SignSettings settings;
    settings.method = method;
    overlap::copy_from_view(spinors, x, source);
    const overlap::SignReport report = overlap::SignFunction(h, settings).apply(x, x);
    overlap::copy_to_view(spinors, result, x);

    const double error = distance(result, exact, 1) / distance(result, exact, 0);
    if (overlap::ranks::index() == 0)
      std::printf("%s: %d iterations, off the closed form by %.1e, bound %.1e\n",
                  overlap::name_of(method), report.iterations, error, report.error_bound);
    within_bound = within_bound && error <= report.error_bound;
  }
  return within_bound ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

#pragma once

#include <vector>

#include <overlap/core/fields/spinors.hpp>

namespace overlap {

/// Sums over each time slice with the weights exp(-i p.(x - origin)), where p_k = 2 pi n_k / L_k.
struct Projection {
  /// The n_k of each; the entry of time is not read.
  std::vector<Coordinates> momenta{Coordinates{}};
  Coordinates origin{};
};

/// Such sums of several channels, with t counted from the origin's slice.
class SliceSums {
 public:
  /// All zero.
  SliceSums(int channels, int momenta, int extent)
      : momenta_(momenta),
        extent_(extent),
        values_(static_cast<std::size_t>(channels) * momenta * extent) {}

  /// Like a std::vector, these do not check their indices.
  Complex& operator()(int channel, int momentum, int t) {
    return values_[place(channel, momentum, t)];
  }
  const Complex& operator()(int channel, int momentum, int t) const {
    return values_[place(channel, momentum, t)];
  }
  /// [channel][momentum][t]
  const std::vector<Complex>& values() const { return values_; }

 private:
  std::size_t place(int channel, int momentum, int t) const {
    return (static_cast<std::size_t>(channel) * momenta_ + momentum) * extent_ + t;
  }

  int momenta_, extent_;
  std::vector<Complex> values_;
};

/// A channel for each entry of x, which is one spinor or a half of one. If `weights` is a spinor,
/// each site also takes the conjugate of its first entry there. Collective, and its work space is
/// less than a spinor. Throws InputError for other fields, or an origin outside the lattice.
SliceSums sum_over_slices(const SpinorSpace& spinors, const Field& x, const Projection& projection,
                          const Field& weights = {});

/// exp(i p.x) for such a momentum.
Complex plane_wave(const Lattice& lattice, const Coordinates& momentum, const Coordinates& x);

namespace detail {
/// Throws InputError unless a source can stand there.
void require_site_within(const Lattice& lattice, const Coordinates& site);
}  // namespace detail

}  // namespace overlap

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <overlap/core/algebra/matrix.hpp>

namespace overlap {

/// A product of the gamma matrices of docs/physics.md. Each row has one entry, a power of i.
struct Gamma {
  int spins;
  int column[4];
  int power[4];

  Matrix::Entry entry(int row) const;
  /// On [spin][colour], where it leaves the colour alone.
  Matrix matrix(int colours = 1) const;
};

Gamma operator*(const Gamma& a, const Gamma& b);
Gamma adjoint(const Gamma& gamma);

/// "1", or a product such as "gt g5" of gx, gy, gz, gt and g5. gt is that of the last direction,
/// whatever its name. Throws InputError for other text, and for gz in two dimensions.
Gamma gamma_named(const std::string& product, int dimensions = 4);
/// That text in lower case and with single spaces. Throws InputError unless it is such a product.
std::string tidy_gamma_name(const std::string& product);

/// The kinds of bilinear, in the order of gamma_basis().
enum class Bilinear : std::uint8_t { scalar, pseudoscalar, vector, axial, tensor };
constexpr int bilinear_count = 5;
struct BasisGamma {
  std::string name;
  Bilinear kind;
};
/// 1, gamma5, each gamma_mu, each gamma_mu gamma5 and each gamma_mu gamma_nu: 16 in four
/// dimensions.
std::vector<BasisGamma> gamma_basis(int dimensions);

/// The factor, 1 or -1, that a reflection of time gives the bilinear.
int time_parity(const Gamma& gamma, int dimensions);

}  // namespace overlap

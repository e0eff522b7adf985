#include <cctype>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/gamma.hpp>

namespace overlap {
namespace {

/// The last letters of its factors; none for 1.
std::string gamma_factors(const std::string& product) {
  std::string text;
  for (const unsigned char c : product) {
    if (c != ' ' && c != '\t' && c != '*') text += static_cast<char>(std::tolower(c));
  }
  std::string letters;
  for (std::size_t at = 0; at + 1 < text.size() && text[at] == 'g'; at += 2)
    letters += text[at + 1];
  if (text == "1" || (!text.empty() && 2 * letters.size() == text.size() &&
                      letters.find_first_not_of("xyzt5") == std::string::npos))
    return letters;
  throw InputError(
      "a gamma matrix must be 1 or a product of gx, gy, gz, gt and g5, such as 'gt g5'");
}

Gamma single_gamma(char letter, int dimensions) {
  if (letter == 't') letter = "xyzt"[dimensions - 1];
  if (dimensions == 2) {
    if (letter == 'z') throw InputError("there is no gz in two dimensions");
    if (letter == '5') return {2, {0, 1}, {0, 2}};
    return letter == 'x' ? Gamma{2, {1, 0}, {0, 0}} : Gamma{2, {1, 0}, {3, 1}};
  }
  switch (letter) {
    case 'x':
      return {4, {3, 2, 1, 0}, {1, 1, 3, 3}};
    case 'y':
      return {4, {3, 2, 1, 0}, {2, 0, 0, 2}};
    case 'z':
      return {4, {2, 3, 0, 1}, {1, 3, 3, 1}};
    case 't':
      return {4, {2, 3, 0, 1}, {0, 0, 0, 0}};
    default:
      return {4, {0, 1, 2, 3}, {0, 0, 2, 2}};
  }
}

}  // namespace

Matrix::Entry Gamma::entry(int row) const {
  const double sign = power[row] < 2 ? 1 : -1;
  return power[row] % 2 == 0 ? Matrix::Entry(sign, 0) : Matrix::Entry(0, sign);
}

Matrix Gamma::matrix(int colours) const {
  Matrix whole(spins * colours, spins * colours);
  for (int k = 0; k < whole.rows(); ++k)
    whole(k, column[k / colours] * colours + k % colours) = entry(k / colours);
  return whole;
}

Gamma operator*(const Gamma& a, const Gamma& b) {
  if (a.spins != b.spins) throw InputError("these gamma matrices differ in size");
  Gamma product{a.spins, {}, {}};
  for (int row = 0; row < a.spins; ++row) {
    product.column[row] = b.column[a.column[row]];
    product.power[row] = (a.power[row] + b.power[a.column[row]]) % 4;
  }
  return product;
}

Gamma adjoint(const Gamma& gamma) {
  Gamma turned{gamma.spins, {}, {}};
  for (int row = 0; row < gamma.spins; ++row) {
    turned.column[gamma.column[row]] = row;
    turned.power[gamma.column[row]] = (4 - gamma.power[row]) % 4;
  }
  return turned;
}

Gamma gamma_named(const std::string& product, int dimensions) {
  if (dimensions < 2 || dimensions > 4)
    throw InputError("a lattice has 2 to 4 dimensions, not " + std::to_string(dimensions));
  Gamma gamma{dimensions == 2 ? 2 : 4, {0, 1, 2, 3}, {}};
  for (const char letter : gamma_factors(product)) gamma = gamma * single_gamma(letter, dimensions);
  return gamma;
}

std::string tidy_gamma_name(const std::string& product) {
  std::string name;
  for (const char letter : gamma_factors(product)) name.append(name.empty() ? "g" : " g") += letter;
  return name.empty() ? "1" : name;
}

std::vector<BasisGamma> gamma_basis(int dimensions) {
  const auto of = [dimensions](int mu) { return mu + 1 == dimensions ? 't' : "xyz"[mu]; };
  std::vector<BasisGamma> basis{{"1", Bilinear::scalar}, {"g5", Bilinear::pseudoscalar}};
  for (int mu = 0; mu < dimensions; ++mu) basis.push_back({{'g', of(mu)}, Bilinear::vector});
  for (int mu = 0; mu < dimensions; ++mu)
    basis.push_back({{'g', of(mu), ' ', 'g', '5'}, Bilinear::axial});
  for (int mu = 0; mu < dimensions; ++mu) {
    for (int nu = mu + 1; nu < dimensions; ++nu)
      basis.push_back({{'g', of(mu), ' ', 'g', of(nu)}, Bilinear::tensor});
  }
  return basis;
}

int time_parity(const Gamma& gamma, int dimensions) {
  const Gamma reflection = gamma_named("gt g5", dimensions);
  return (adjoint(reflection) * gamma * reflection).power[0] == gamma.power[0] ? 1 : -1;
}

}  // namespace overlap

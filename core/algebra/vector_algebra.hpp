#pragma once

#include <cstdint>
#include <vector>

#include <overlap/core/fields/field.hpp>

// Results come first among the arguments. Norms and products are summed over all ranks.
namespace overlap {

void set_zero(const Field& x);
void set_zero(const SingleField& x);
void copy(const Field& to, const Field& from);
/// y = a x + b y. With b = 0, y may hold anything, and may be x.
void axpby(const Field& y, double a, const Field& x, double b);
inline void scale(const Field& x, double a) { axpby(x, a, x, 0); }

double norm2(const Field& x);
double norm(const Field& x);
/// Re (x, y).
double real_dot(const Field& x, const Field& y);
/// The largest real or imaginary part in magnitude; infinite if there is a NaN.
double largest_magnitude(const Field& x);

/// Uniform noise, keyed by position in storage.
void fill_noise(const Field& x, std::uint64_t seed);

/// This rank's part of a column, in storage order.
std::vector<Complex> to_host(const Field& x);
void from_host(const Field& x, const Complex* values);

}  // namespace overlap

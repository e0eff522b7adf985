#pragma once

#include <cstdint>
#include <vector>

#include <overlap/core/fields/field.hpp>

// Results come first among the arguments. Unless it says otherwise, each function takes all columns
// as one long vector and allocates nothing. Those with two fields throw InputError if the two
// differ in space or columns, or if a result overlaps its source without being the same.
namespace overlap {

void set_zero(const Field& x);
void set_zero(const SingleField& x);
void copy(const Field& to, const Field& from);
void copy(const SingleField& to, const SingleField& from);
/// y = a x + b y. With b = 0, y may hold anything, and may be x.
void axpby(const Field& y, double a, const Field& x, double b);
void axpby(const SingleField& y, double a, const SingleField& x, double b);
inline void scale(const Field& x, double a) { axpby(x, a, x, 0); }
inline void scale(const SingleField& x, double a) { axpby(x, a, x, 0); }

/// |x|^2, |x| and Re (x, y), over all ranks.
double norm2(const Field& x);
double norm(const Field& x);
double real_dot(const Field& x, const Field& y);
/// The largest real or imaginary part in magnitude, over all ranks; infinite if there is a NaN.
double largest_magnitude(const Field& x);

/// Uniform noise, keyed by rank and by position in storage.
void fill_noise(const Field& x, std::uint64_t seed);

/// This rank's numbers in storage order, column after column. Takes one vector of work space.
std::vector<Complex> to_host(const Field& x);
/// The reverse, from x.space().size values. Takes one vector of work space. Throws InputError
/// unless x has one column, since a pointer does not tell how many there are.
void from_host(const Field& x, const Complex* values);

}  // namespace overlap

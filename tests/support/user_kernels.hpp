#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "fields.hpp"

// What a user's kernels see of our fields. These need Kokkos, so that the tests themselves do not.
namespace overlap::test {

enum class ViewKind : std::uint8_t { right, left, strided, single };

/// A 2D field's links and spinors through a View of this kind, whose entries are read and written
/// in the order of arrays. `columns` is the View's first extent.
Vector links_through_view(const GaugeField& gauge, ViewKind kind);
GaugeField gauge_through_view(const Lattice& lattice, int colours, const Vector& links,
                              ViewKind kind);
void overwrite_through_view(const GaugeField& gauge, int colours, const Vector& links);
Vector spinors_through_view(const SpinorSpace& spinors, const Field& x, int columns, ViewKind kind);
void fill_through_view(const SpinorSpace& spinors, const Field& x, const Vector& values,
                       ViewKind kind);
/// In 4D: to = from through Views of rank 7 and 6, and the same for vectors without a lattice.
GaugeField copied_through_4d_views(const GaugeField& gauge, const Field& to, const Field& from);
void copy_through_flat_view(const Field& to, const Field& from);

/// out(x) = (1 + position of x) U_mu(x) in(x + mu) + U_mu(x - mu)^dagger in(x - mu),
/// by the accessors.
void hop_by_accessors(const GaugeField& gauge, int mu, const Field& out, const Field& in);
void copy_links_by_accessors(const GaugeField& to, const GaugeField& from);

/// What a tool of Kokkos hears during `work`: each region as "NAME(", and its end as ")".
std::string regions_during(const std::function<void()>& work);

}  // namespace overlap::test

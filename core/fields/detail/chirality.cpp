#include <overlap/core/fields/detail/chirality.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/parts.hpp>

namespace overlap::detail {

/// Either chirality is a run of so many reals, and the two take turns, in both layouts.
inline long chiral_run(const VectorSpace& space, int entries) {
  return site_fastest ? static_cast<long>(space.size) / 2 : long{entries} * space.width();
}

template <class Real>
void chiral_axpby(const BasicField<Real>& y, SpinorSpace::Chiral a, const BasicField<Real>& x,
                  SpinorSpace::Chiral b, int entries) {
  const PartRegion region(Part::algebra, (b.plus == 0 && b.minus == 0 ? 2 : 3) * y.bytes());
  const long run = chiral_run(x.space(), entries);
  const long piece = site_fastest ? 1 : run;
  const auto from = flat(x);
  const auto to = flat(y);
  for_each(
      "overlap::spinors::chiral_axpby", to.size() / piece, static_cast<double>(piece),
      KOKKOS_LAMBDA(long i) {
        const bool plus = i * piece / run % 2 == 0;
        const auto of_x = static_cast<Real>(plus ? a.plus : a.minus);
        const auto of_y = static_cast<Real>(plus ? b.plus : b.minus);
        for (long k = i * piece; k < (i + 1) * piece; ++k) {
          const Real kept = of_y == 0 ? 0 : of_y * to(k);
          to(k) = of_x == 0 ? kept : of_x * from(k) + kept;
        }
      });
}

/// Calls `body(k, own, other)` for each real k of a half, with its place and that of its mirror
/// image in the other chirality in whole spinors.
template <class Real, class Body>
void for_each_of_half(const BasicField<Real>& whole, int chirality, int entries, const Body& body) {
  const PartRegion region(Part::algebra, whole.bytes());
  const long run = chiral_run(whole.space(), entries);
  const long piece = site_fastest ? 1 : run;
  const long own = chirality > 0 ? 0 : run;
  for_each(
      "overlap::spinors::chirality", flat(whole).size() / 2 / piece, static_cast<double>(piece),
      KOKKOS_LAMBDA(long i) {
        const long before = i * piece / run * run;
        for (long k = i * piece; k < (i + 1) * piece; ++k)
          body(k, before + own + k, before + run - own + k);
      });
}

template <class Real>
void take_half(const BasicField<Real>& half, const BasicField<Real>& whole, int chirality,
               int entries) {
  const auto halves = flat(half);
  const auto wholes = flat(whole);
  for_each_of_half(
      whole, chirality, entries,
      KOKKOS_LAMBDA(long k, long own, long) { halves(k) = wholes(own); });
}

template <class Real>
void fill_from_half(const BasicField<Real>& whole, const BasicField<Real>& half, int chirality,
                    int entries, bool clears) {
  const auto halves = flat(half);
  const auto wholes = flat(whole);
  for_each_of_half(
      whole, chirality, entries, KOKKOS_LAMBDA(long k, long own, long other) {
        wholes(own) = halves(k);
        if (clears) wholes(other) = 0;
      });
}

template void chiral_axpby(const Field&, SpinorSpace::Chiral, const Field&, SpinorSpace::Chiral,
                           int);
template void chiral_axpby(const SingleField&, SpinorSpace::Chiral, const SingleField&,
                           SpinorSpace::Chiral, int);
template void take_half(const Field&, const Field&, int, int);
template void take_half(const SingleField&, const SingleField&, int, int);
template void fill_from_half(const Field&, const Field&, int, int, bool);
template void fill_from_half(const SingleField&, const SingleField&, int, int, bool);

}  // namespace overlap::detail

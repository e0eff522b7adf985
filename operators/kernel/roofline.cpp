#include <algorithm>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/roofline.hpp>

namespace overlap {

template <class Real>
void stream_like_a_sweep(const BasicField<Real>& out, const BasicField<Real>& in,
                         const BasicField<Real>& links) {
  const detail::ShapeCheck check("stream_like_a_sweep");
  check.alike({"out", out}, {"in", in});
  constexpr int lanes = detail::lanes_for<Real>;
  using P = detail::Pack<Real, lanes>;
  const auto packs_of = [](const BasicField<Real>& field) {
    return detail::Flat<P>(reinterpret_cast<P*>(field.data()), field.reals() / lanes);
  };
  const auto target = packs_of(out);
  const auto source = packs_of(in);
  const auto extra = packs_of(links);
  if (extra.size() == 0 && target.size() > 0) check.refuse("links must fill a pack");
  // The streams go in step: an item takes its share of each, a few cache lines on a CPU.
  constexpr long run = detail::site_fastest ? 1 : 8;
  const auto items = static_cast<long>(target.size()) / run;
  const double extra_per_item =
      static_cast<double>(extra.size()) / static_cast<double>(std::max(items, 1L));
  detail::for_each(
      "overlap::roofline::stream", items, 8.0 * run, KOKKOS_LAMBDA(long item) {
        P sum{};
        if (detail::site_fastest) {
          // Neighbouring threads must read neighbouring numbers.
          for (long i = item; i < static_cast<long>(extra.size()); i += items) sum += extra(i);
        } else {
          const auto end = static_cast<long>(static_cast<double>(item + 1) * extra_per_item - 1e-3);
          for (auto i = static_cast<long>(static_cast<double>(item) * extra_per_item); i <= end;
               ++i)
            sum += extra(i);
        }
        for (long i = item * run; i < (item + 1) * run; ++i)
          target(i) = source(i) - target(i) + sum;
      });
}

template void stream_like_a_sweep(const Field&, const Field&, const Field&);
template void stream_like_a_sweep(const SingleField&, const SingleField&, const SingleField&);

template <class Real>
double run_multiply_adds_in(double flop) {
  constexpr int lanes = detail::lanes_for<Real>;
  using P = detail::Pack<Real, lanes>;
  // Enough chains to hide the latency of two units, and few enough for 16 registers.
  constexpr int chains = 12;
  constexpr int steps = 1000;  // so that starting and summing them costs nothing
  constexpr double flop_per_item = 2.0 * chains * steps * lanes;
  const auto items = static_cast<long>(flop / flop_per_item) + 1;
  // A reduction would leave a part of a GPU idle.
  const auto scratch = memory::borrow_scratch("overlap::roofline::sink", sizeof(double));
  auto* const sink = static_cast<double*>(scratch.get());
  detail::for_each(
      "overlap::roofline::multiply_add", items, 1.0 * chains * steps, KOKKOS_LAMBDA(long item) {
        P start{};
        for (int lane = 0; lane < lanes; ++lane)
          detail::set_lane(start, lane, static_cast<Real>(item + lane));
        P x[chains];
        for (int k = 0; k < chains; ++k) x[k] = start + static_cast<Real>(k);
        for (int step = 0; step < steps; ++step) {
          OVERLAP_UNROLL
          for (P& chain : x) chain = chain * static_cast<Real>(0.999) + Real{1};
        }
        double sum = 0;
        for (const P& chain : x) sum += detail::sum_of_lanes(chain);
        if (sum < 0) *sink = sum;  // never, but no compiler knows that
      });
  fence();
  return static_cast<double>(items) * flop_per_item;
}

template double run_multiply_adds_in<double>(double);
template double run_multiply_adds_in<float>(double);

double run_multiply_adds(double flop) { return run_multiply_adds_in<double>(flop); }

}  // namespace overlap

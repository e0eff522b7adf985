// Compiled once for each pair of OVERLAP_DIMENSIONS and OVERLAP_COLOURS.
#include <algorithm>
#include <cmath>
#include <limits>

#include <Kokkos_Timer.hpp>

#include <overlap/core/kokkos/running_sum.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/faster_of_two.hpp>
#include <overlap/core/runtime/parts.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/operators/kernel/detail/stencil.hpp>
#include <overlap/operators/kernel/detail/wavefront.hpp>
#include <overlap/operators/kernel/detail/wilson_kernel.hpp>
#include <overlap/operators/kernel/detail/wilson_sweeper.hpp>

namespace overlap::detail {

/// Sweeps `count` strips, from place `first` of an order on, or else as they are stored. The
/// columns take turns in runs, so that they find the links in cache.
template <class Data>
struct SweepStrips {
  using value_type = double;
  Data data;
  Flat<const int> order;
  unsigned first, count, columns, run;

  OVERLAP_INLINE void operator()(long item, double& norm2) const {
    auto strip = static_cast<unsigned>(item);
    unsigned column = 0;
    if (columns > 1) {
      const unsigned start = run < count ? strip / (run * columns) * run : 0;
      const unsigned length = start + run < count ? run : count - start;
      column = (strip - start * columns) / length;
      strip -= start * (columns - 1) + column * length;
    }
    unsigned next = strip + 1 < count ? strip + 1 : strip;
    if (order.size() > 0) {
      strip = order(first + strip);
      if (!site_fastest) next = order(first + next);
    }
    norm2 += WilsonKernel<Data>::sweep(data, strip, next, column);
  }
  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    double unused = 0;
    (*this)(item, unused);
  }
};

template <class Data>
struct FillFaces {
  Data data;
  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const auto strips = static_cast<long>(data.stencil.face_strips.size());
    const long column = item < strips ? 0 : item / strips;
    fill_face(data, static_cast<int>(item - column * strips), column);
  }
};

template <int D, int N, class Real, bool Compact>
class PackedSweeper : public WilsonSweeper<Real> {
  using Data = SweepData<D, N, Real, Compact>;

 public:
  explicit PackedSweeper(const SweeperParts<Real>& parts)
      : stencil_(parts.layout, phases_of(parts.parameters), Data::entries * sizeof(Real),
                 strips_in_cache(parts)),
        edge_lanes_(stencil_),
        wavefront_(parts.layout, choose_wavefront(parts.layout, site_bytes(parts))),
        half_wavefront_(parts.layout, choose_wavefront(parts.layout, site_bytes(parts, 1), true)),
        links_(parts.links),
        clover_(parts.clover),
        kappa_(parts.parameters.kappa),
        strips_(parts.layout.strips()),
        run_(run_of(parts)),
        data_{{stencil_, edge_lanes_}, view_of<decltype(Data::links)>(links_.data(), strips_)} {
    data_.prefetches = strips_in_cache(parts) < strips_;
    data_.has_clover = clover_.columns() > 0;
    if (data_.has_clover) data_.clover = view_of<decltype(Data::clover)>(clover_.data(), strips_);
  }

  double run(const Sweep<Real>& sweep, WilsonForm form) override {
    take(sweep, form);
    // The kernel counts strips in 32 bits, which divide much faster.
    if (long{strips_} * sweep.in.columns() > std::numeric_limits<unsigned>::max())
      throw InputError("a block of so many columns is too large for one sweep; lower sign.block");
    const int columns = sweep.in.columns();
    const PartRegion region(Part::h, bytes_moved(sweep));
    RunningSum norm2(sweep.with_norm2, std::size_t{1} * strips_ * columns);
    if (is_split()) {
      sweep_with_faces(norm2, stencil_.order, columns);
    } else {
      sweep_strips(norm2, {}, 0, strips_, columns);
    }
    return sweep.with_norm2 ? ranks::sum(norm2.total()) : 0;
  }

  void run_chain(const Chain<Real>& chain, WilsonForm form) override {
    const bool in_halves = form == WilsonForm::half_hopping;
    const Wavefront& wavefront = in_halves ? half_wavefront_ : wavefront_;
    // Where the cores and not the memory set the pace, a wavefront's many launches only cost time.
    FasterOfTwo& way = ways_of_chains_[in_halves ? 1 : 0];
    const Kokkos::Timer timer;
    if (wavefront.depth > 1 && way.takes_second()) {
      run_as_wavefront(wavefront, chain, form);
    } else {
      for (std::size_t k = 0; k < chain.size(); ++k)
        in_halves ? run_half(chain[k], stencil_.halves[k % 2]) : void(run(chain[k], form));
    }
    way.note(timer.seconds() / static_cast<double>(chain.size()));
  }

  int sweeps_at_once() const override { return wavefront_.depth; }
  int half_sweeps_at_once() const override {
    const bool has_halves = stencil_.halves[0].strips.size() > 0 && !data_.has_clover;
    return has_halves ? std::max(2, half_wavefront_.depth) : 0;
  }

  int best_block() const override {
    // On a GPU, columns share a launch, the links and the messages, whatever the lattice.
    if (site_fastest) return point_sources;
    // Ranks must agree on the block, and their threads may differ.
    if (is_split()) return 1;
    // Enough columns that each thread has work well worth its waking.
    const double threads = backend().threads;
    const double wanted = 2 * cycles_worth_sharing * threads / (cycles * strips_);
    if (threads == 1 || wanted <= 1) return 1;
    if (wanted < threads / 2) return static_cast<int>(std::ceil(wanted));
    // Each thread then has whole columns, which stay in its own cache.
    return static_cast<int>(
        threads * std::min(std::ceil(wanted / threads), std::ceil(point_sources / threads)));
  }

 private:
  /// A rough count of instructions, which decides only how threads share a sweep.
  static constexpr double cycles = 2.0 * D * Data::entries * (N + 7);

  static std::array<Complex, 4> phases_of(const WilsonParameters& parameters) {
    std::array<Complex, 4> phases{};
    for (int mu = 0; mu < D; ++mu) phases[mu] = parameters.boundary_phase(mu);
    return phases;
  }

  /// The links, the clover term and so many vectors.
  static std::size_t site_bytes(const SweeperParts<Real>& parts, int vectors = 2) {
    return 2 * sizeof(Real) *
           (D * Data::link_entries + vectors * Data::entries +
            parts.clover.columns() * Data::clover_size);
  }

  /// A sweep can count on a third of L2, as other vectors pass through it and the core's other
  /// thread may take half. A lattice that fits in the threads' thirds needs no prefetch. With the
  /// fewer streams of two or three dimensions, the processor keeps up alone within all of L2.
  static int strips_in_cache(const SweeperParts<Real>& parts) {
    const Layout& layout = parts.layout;
    const std::size_t strip_bytes = site_bytes(parts) * lanes_for<Real>;
    const auto in_level2 = static_cast<int>(level2_bytes() / strip_bytes);
    const long unaided = D == 4 ? in_level2 / 3 : in_level2;
    return layout.strips() <= unaided * backend().threads ? layout.strips() : in_level2 / 3;
  }

  /// A GPU's blocks of threads take turns. On a CPU the columns share the links in L2 if those come
  /// from memory, and otherwise each goes through the lattice by itself.
  static int run_of(const SweeperParts<Real>& parts) {
    if (site_fastest) return block_threads;
    const Layout& layout = parts.layout;
    const std::size_t bytes = site_bytes(parts) * layout.lattice().local_volume();
    return bytes > cache_of_a_thread() * backend().threads ? std::max(1, strips_in_cache(parts))
                                                           : layout.strips();
  }

  bool is_split() const { return stencil_.order.strips.size() > 0; }

  /// If each number is read once: the links, `in` and `out`, and what is added to.
  std::size_t bytes_moved(const Sweep<Real>& sweep, bool is_half = false) const {
    const int vectors = (sweep.b != 0 ? 3 : 2) + (sweep.sum != nullptr ? 2 : 0);
    return links_.bytes() + clover_.bytes() + vectors * sweep.in.bytes() / (is_half ? 2 : 1);
  }

  void take(const Sweep<Real>& sweep, WilsonForm form) {
    using Spinors = decltype(Data::in);
    // A half sweep reads each link once, so that of no backward hop is in cache.
    data_.cold_hops = form == WilsonForm::half_hopping ? (1U << 2 * D) - 1 : 0;
    data_.has_sum = sweep.sum != nullptr;
    data_.reads_out = sweep.b != 0;
    data_.with_norm2 = sweep.with_norm2;
    data_.in = view_of<Spinors>(sweep.in.data(), strips_);
    data_.out = view_of<Spinors>(sweep.out.data(), strips_);
    data_.sum = data_.has_sum ? view_of<Spinors>(sweep.sum->data(), strips_) : data_.out;
    data_.of_in = form == WilsonForm::h ? static_cast<Real>(sweep.a) : 0;
    data_.of_lower_hops = static_cast<Real>(sweep.a * kappa_);
    data_.of_upper_hops = form == WilsonForm::h ? -data_.of_lower_hops : data_.of_lower_hops;
    data_.of_out = static_cast<Real>(sweep.b);
    data_.of_new = static_cast<Real>(sweep.of_new);
    data_.of_old = static_cast<Real>(data_.reads_out ? sweep.of_old : 0);
  }

  void run_half(const Sweep<Real>& sweep, const StripOrder& half) {
    const PartRegion region(Part::h, bytes_moved(sweep, true));
    take(sweep, WilsonForm::half_hopping);
    RunningSum no_norm(false, 0);
    is_split() ? sweep_with_faces(no_norm, half, 1)
               : sweep_strips(no_norm, half.strips, 0, strips_ / 2, 1);
  }

  void run_as_wavefront(const Wavefront& wavefront, const Chain<Real>& chain, WilsonForm form) {
    std::size_t bytes = 0;
    for (const Sweep<Real>& sweep : chain)
      bytes += bytes_moved(sweep, form == WilsonForm::half_hopping);
    const PartRegion region(Part::h, bytes);
    RunningSum no_norm(false, 0);
    for (const Wavefront::Piece& piece : wavefront.pieces) {
      if (piece.sweep >= static_cast<int>(chain.size())) continue;
      take(chain[piece.sweep], form);
      data_.cold_hops |= wavefront.hops_across_cuts;
      sweep_strips(no_norm, wavefront.order, piece.first, piece.end, 1);
    }
  }

  void sweep_with_faces(RunningSum& norm2, const StripOrder& order, int columns) {
    FaceExchange of_block = columns > 1 ? stencil_.exchange.for_block(columns) : FaceExchange();
    FaceExchange& exchange = columns > 1 ? of_block : stencil_.exchange;
    data_.stencil.use_faces(exchange, columns);
    for_each("overlap::wilson::faces", stencil_.face_strips.size() * columns, cycles / (2 * D),
             FillFaces<Data>{data_});
    exchange.run_beside([&] { sweep_strips(norm2, order.strips, 0, order.early, columns); });
    sweep_strips(norm2, order.strips, order.early, order.strips.size(), columns);
  }

  void sweep_strips(RunningSum& norm2, const memory::Buffer<int>& order, unsigned first,
                    unsigned end, unsigned columns) const {
    const SweepStrips<Data> body{data_,   flat(order),
                                 first,   end - first,
                                 columns, static_cast<unsigned>(std::min(run_, strips_))};
    norm2.add_loop<resident_teams<Real>>(
        data_.with_norm2 ? "overlap::wilson::sweep_norm2" : "overlap::wilson::sweep",
        std::size_t{end - first} * columns, cycles, body);
  }

  Stencil stencil_;
  EdgeLanes<Real> edge_lanes_;
  Wavefront wavefront_, half_wavefront_;
  std::array<FasterOfTwo, 2> ways_of_chains_;
  BasicField<Real> links_, clover_;
  double kappa_;
  int strips_, run_;
  Data data_;
};

template <int D, int N, class Real>
std::shared_ptr<WilsonSweeper<Real>> make_sweeper(const SweeperParts<Real>& parts) {
  if (parts.rows < N) return std::make_shared<PackedSweeper<D, N, Real, (N > 1)>>(parts);
  return std::make_shared<PackedSweeper<D, N, Real, false>>(parts);
}

template std::shared_ptr<WilsonSweeper<double>> make_sweeper<OVERLAP_DIMENSIONS, OVERLAP_COLOURS>(
    const SweeperParts<double>&);
template std::shared_ptr<WilsonSweeper<float>> make_sweeper<OVERLAP_DIMENSIONS, OVERLAP_COLOURS>(
    const SweeperParts<float>&);

}  // namespace overlap::detail

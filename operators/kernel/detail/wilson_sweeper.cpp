// Compiled once for each pair of OVERLAP_DIMENSIONS and OVERLAP_COLOURS.
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/kernel/detail/stencil.hpp>
#include <overlap/operators/kernel/detail/wilson_kernel.hpp>
#include <overlap/operators/kernel/detail/wilson_sweeper.hpp>

namespace overlap::detail {

/// Sweeps the packs at places `first` and on of the stencil's order.
template <class Kernel, bool Compact>
struct SweepPacks {
  using value_type = double;
  Kernel kernel;
  int first;

  KOKKOS_INLINE_FUNCTION void operator()(long i, double& norm2) const {
    const int pack = kernel.order.size() == 0 ? static_cast<int>(i) : kernel.order(first + i);
    norm2 += kernel.template sweep<Compact>(pack);
  }
  KOKKOS_INLINE_FUNCTION void operator()(long i) const {
    double unused = 0;
    (*this)(i, unused);
  }
};

template <class Kernel, bool Compact>
struct FillFaces {
  Kernel kernel;
  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    kernel.template fill_face<Compact>(static_cast<int>(item));
  }
};

template <int D, int N, class Real, int Lanes>
class PackedSweeper : public WilsonSweeper<Real> {
  using Kernel = WilsonKernel<D, N, Real, Lanes>;
  using P = typename Kernel::P;

 public:
  explicit PackedSweeper(const SweeperParts<Real>& parts)
      : stencil_(parts.layout, parts.parameters.antiperiodic, Kernel::entries * sizeof(Real)),
        links_(parts.links),
        kappa_(parts.parameters.kappa),
        packs_(parts.layout.packs()),
        compact_(parts.rows < N),
        source_(edge_table<LaneIndex<Real>>(&Stencil::Edge::source)),
        own_(edge_table<Real>(&Stencil::Edge::own)),
        received_(edge_table<Real>(&Stencil::Edge::received)) {
    Kernel& k = kernel_;
    // While the links fit in the threads' L2, prefetching only costs instructions.
    k.prefetches = Lanes > 1 &&
                   links_.bytes() > level2_bytes() * Kokkos::DefaultExecutionSpace().concurrency();
    k.tile_slice = static_cast<int>(volume_of(parts.layout.tile()) / parts.layout.tile()[D - 1]);
    point(k.links, links_.data(), packs_, D * parts.rows * N);
    point(k.neighbours, stencil_.neighbours.data(), packs_);
    point(k.edge_source, source_.data(), Kernel::hops);
    point(k.edge_own, own_.data(), Kernel::hops);
    point(k.edge_received, received_.data(), Kernel::hops);
    std::copy_n(stencil_.face_start.begin(), Kernel::hops + 1, k.face_start);
    point(k.outgoing, stencil_.exchange.outgoing(), stencil_.face_packs.size() * Kernel::entries);
    point(k.incoming, stencil_.exchange.incoming(), stencil_.face_packs.size() * Kernel::entries);
    point(k.place_in_face, stencil_.place_in_face.data(), stencil_.order.size());
    k.face_packs = flat(stencil_.face_packs);
    k.order = flat(stencil_.order);
  }

  double run(const Sweep<Real>& sweep) override {
    Kernel& k = kernel_;
    k.has_sum = sweep.sum != nullptr;
    k.reads_out = sweep.b != 0;
    point(k.in, sweep.in.data(), packs_);
    point(k.out, sweep.out.data(), packs_);
    if (k.has_sum) point(k.sum, sweep.sum->data(), packs_);
    k.inverse_kappa = static_cast<Real>(1 / kappa_);
    k.of_hops = static_cast<Real>(sweep.a * kappa_);
    k.of_out = static_cast<Real>(sweep.b);
    k.of_new = static_cast<Real>(sweep.of_new);
    k.of_old = static_cast<Real>(k.reads_out ? sweep.of_old : 0);
    const double norm2 =
        compact_ ? sweep_all<(N > 1)>(sweep.with_norm2) : sweep_all<false>(sweep.with_norm2);
    return sweep.with_norm2 ? ranks::sum(norm2) : 0;
  }

 private:
  /// A rough count of instructions, which decides only whether threads share a sweep.
  static constexpr double cycles_per_pack = 1.0 * Kernel::hops * Kernel::entries * (N + 7);

  template <class View, class... Extents>
  static void point(View& view, void* data, Extents... extents) {
    view = View(static_cast<typename View::pointer_type>(data), extents...);
  }

  template <class Entry>
  memory::Buffer<Entry> edge_table(std::vector<int> Stencil::Edge::*column) const {
    std::vector<Entry> table;
    for (const Stencil::Edge& edge : stencil_.edges)
      table.insert(table.end(), (edge.*column).begin(), (edge.*column).end());
    return {"overlap::wilson::edges", table};
  }

  template <bool Compact>
  double sweep_all(bool with_norm2) {
    double norm2 = 0;
    if (stencil_.order.size() > 0) {
      for_each("overlap::wilson::faces", stencil_.face_packs.size(), cycles_per_pack / Kernel::hops,
               FillFaces<Kernel, Compact>{kernel_});
      stencil_.exchange.start();
      norm2 = sweep_packs<Compact>(0, stencil_.early_packs, with_norm2);
      stencil_.exchange.finish();
    }
    return norm2 + sweep_packs<Compact>(stencil_.early_packs, packs_, with_norm2);
  }

  template <bool Compact>
  double sweep_packs(int first, int end, bool with_norm2) const {
    const SweepPacks<Kernel, Compact> body{kernel_, first};
    if (with_norm2)
      return sum_over("overlap::wilson::sweep_norm2", end - first, cycles_per_pack, body);
    for_each("overlap::wilson::sweep", end - first, cycles_per_pack, body);
    return 0;
  }

  Stencil stencil_;
  BasicField<Real> links_;
  double kappa_;
  int packs_;
  bool compact_;
  memory::Buffer<LaneIndex<Real>> source_;
  memory::Buffer<Real> own_, received_;
  Kernel kernel_{};
};

template <int D, int N, class Real>
std::shared_ptr<WilsonSweeper<Real>> make_sweeper(const SweeperParts<Real>& parts) {
  constexpr bool single = std::is_same_v<Real, float>;
  constexpr int full = single && full_lanes > 1 ? 2 * full_lanes : full_lanes;
  if constexpr (full > 1) {
    if (parts.layout.lanes() == full)
      return std::make_shared<PackedSweeper<D, N, Real, full>>(parts);
    if (single || parts.layout.lanes() > 1)
      return std::make_shared<PackedSweeper<D, N, Real, full / 2>>(parts);
  }
  return std::make_shared<PackedSweeper<D, N, Real, single ? full : 1>>(parts);
}

template std::shared_ptr<WilsonSweeper<double>> make_sweeper<OVERLAP_DIMENSIONS, OVERLAP_COLOURS>(
    const SweeperParts<double>&);
template std::shared_ptr<WilsonSweeper<float>> make_sweeper<OVERLAP_DIMENSIONS, OVERLAP_COLOURS>(
    const SweeperParts<float>&);

}  // namespace overlap::detail

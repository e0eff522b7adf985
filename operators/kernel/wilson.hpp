#pragma once

#include <array>
#include <memory>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {

struct WilsonParameters {
  double kappa;
  std::array<bool, 4> antiperiodic;
  /// theta for each direction: a further phase exp(i pi theta) at its boundary.
  std::array<double, 4> twist{};
  /// c_sw. D_W gains -kappa c_sw times the sum of gamma_mu gamma_nu F_munu over mu < nu.
  double clover = 0;

  /// psi(x + L mu) / psi(x), with L the extent along mu. It is exact for multiples of 1/2.
  Complex boundary_phase(int mu) const;
  /// That phase is exp(i pi theta).
  double theta(std::size_t mu) const { return twist.at(mu) + (antiperiodic.at(mu) ? 1 : 0); }

  /// Kappa 1/2, 1/3 or 3/16 in 2, 3 or 4 dimensions; antiperiodic in the last direction only.
  /// Throws InputError for other dimensions.
  static WilsonParameters defaults(int dimensions);
};

/// Whether 1/(2d) < kappa < 1/(2d - 4), where the overlap operator describes one massless fermion.
bool describes_one_fermion(double kappa, int dimensions);

/// The rows that the single-precision copy of the links keeps: the last is left out if the others
/// imply it to that precision. Collective; allocates and throws nothing.
int single_precision_rows(const GaugeField& gauge);

namespace detail {
template <class Real>
class WilsonSweeper;
/// Those of a propagator in SU(3). A wider block would seldom be there, and gain little.
constexpr int point_sources = 12;
}  // namespace detail

/// H = gamma5 D_W. It shares the gauge field's links, which must not change while it is in use.
/// It cannot be applied in place.
class WilsonOperator : public HermitianOperator {
 public:
  /// Allocates tables of up to 2d + 2 int for each strip, and buffers for the faces between ranks.
  /// With a clover term it also holds clover_entries() a site. Collective. Throws InputError
  /// unless the size of kappa is from 1e-7 to 1e7, that of clover at most 1000 and each twist
  /// finite, and MemoryError. The first of its kind in a process checks its kernels, as
  /// kernel_check.hpp describes, and may throw KernelError.
  explicit WilsonOperator(const GaugeField& gauge)
      : WilsonOperator(gauge, WilsonParameters::defaults(gauge.lattice().dimensions())) {}
  WilsonOperator(GaugeField gauge, const WilsonParameters& parameters);

  const GaugeField& gauge() const { return gauge_; }
  const WilsonParameters& parameters() const { return parameters_; }
  SpinorSpace spinors() const { return gauge_.spinors(); }
  /// By the usual count, which leaves out the identity: 1320 in 4D SU(3), and 528 for a clover
  /// term.
  double flop_per_site() const;
  /// The complex numbers of the clover term at a site; 0 without one.
  int clover_entries() const;
  /// No eigenvalue of H is larger in size, if the links are unitary.
  double norm_bound() const;

  /// sweep() with the hopping term 1 - D_W in place of H, which counts among its applications().
  double sweep_hopping(const Sweep<double>& sweep) const;
  double sweep_hopping(const Sweep<float>& sweep) const;
  /// The same for sweep_chain().
  void sweep_hopping_chain(const Chain<double>& chain) const;
  void sweep_hopping_chain(const Chain<float>& chain) const;
  /// Whether the hopping term only joins even sites with odd ones, and this kernel gains by that.
  /// It does on a CPU without a clover term, if each rank's block has even extents and is not tiny.
  template <class Real>
  bool has_half_sweeps() const;
  /// A chain of the hopping term whose sweeps write only the even sites, then only the odd ones,
  /// and so on in turn. So `out` may be `in`. Two of them count as one application. Throws
  /// InputError without has_half_sweeps(), or unless each field is one spinor.
  template <class Real>
  void sweep_hopping_halves(const Chain<Real>& chain) const;

  VectorSpace space() const override { return spinors().space(); }
  /// The first call allocates a rounded copy of the links and the clover term, and may throw
  /// MemoryError.
  const SinglePrecision* single_precision() const override;
  bool holds_single_precision() const override { return single_ != nullptr; }
  void drop_single_precision() const override { single_.reset(); }
  void randomize(const Field& x, std::uint64_t seed) const override {
    spinors().fill_start_vector(x, seed);
  }
  double traffic_per_sweep() const override;
  /// On several ranks it is at most 12, whose faces then travel in one message.
  int columns_at_once() const override;
  double vectors_for_each_column() const override;
  int best_block() const override;
  /// More than 1 on a CPU, if the lattice is on one rank and too large for the last cache.
  int sweeps_at_once() const override;

 private:
  double run(const Sweep<double>& sweep) const override;
  void run_chain(const Chain<double>& chain) const override;
  bool writes_padding() const override { return true; }
  template <class Real>
  detail::WilsonSweeper<Real>& sweeper() const;
  template <class Real>
  double run_hopping(const Sweep<Real>& sweep) const;
  template <class Real>
  void run_hopping(const Chain<Real>& chain) const;

  GaugeField gauge_;
  WilsonParameters parameters_;
  Field clover_;
  std::shared_ptr<detail::WilsonSweeper<double>> sweeper_;
  mutable std::shared_ptr<SinglePrecision> single_;
};

}  // namespace overlap

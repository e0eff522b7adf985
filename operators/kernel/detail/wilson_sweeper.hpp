#pragma once

#include <cstdint>
#include <memory>

#include <overlap/operators/kernel/wilson.hpp>

namespace overlap::detail {

/// H = gamma5 D_W, or the hopping term 1 - D_W, or in a chain its parts that write the even and the
/// odd sites in turn.
enum class WilsonForm : std::uint8_t { h, hopping, half_hopping };

/// Templates stop here: behind this is the kernel for one dimension and group.
template <class Real>
class WilsonSweeper {
 public:
  virtual ~WilsonSweeper() = default;
  /// Takes any columns whose strips an int can count.
  virtual double run(const Sweep<Real>& sweep, WilsonForm form) = 0;
  /// Takes as many as go at once, each of one column.
  virtual void run_chain(const Chain<Real>& chain, WilsonForm form) = 0;
  virtual int best_block() const = 0;
  virtual int sweeps_at_once() const = 0;
  /// An even number, which is 0 if it has no half sweeps.
  virtual int half_sweeps_at_once() const = 0;
};

template <class Real>
struct SweeperParts {
  const Layout& layout;
  BasicField<Real> links;
  int rows;                 ///< stored of each link
  BasicField<Real> clover;  ///< without a column if there is none
  WilsonParameters parameters;
};

/// Each pair of dimensions and colours is compiled on its own, from wilson_sweeper.cpp.
template <int D, int N, class Real>
std::shared_ptr<WilsonSweeper<Real>> make_sweeper(const SweeperParts<Real>& parts);

}  // namespace overlap::detail

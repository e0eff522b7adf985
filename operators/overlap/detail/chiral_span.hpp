#pragma once

#include <set>
#include <vector>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/chirality.hpp>

namespace overlap::detail {

/// Spinors U of one chirality each, which are kept at half size. It refers to their memory.
template <class Real>
struct ChiralSpan {
  using Spinor = BasicField<Real>;

  /// Columns of U from number `first` on. A column that no block has is zero.
  struct Block {
    int chirality, first;
    Spinor halves;
  };
  std::vector<Block> blocks;
  int columns;
  /// The complex numbers of a whole spinor at a site.
  int entries;
  /// One half, or two for the components of a sum.
  Spinor work;

  /// U^dagger (x + factor y).
  Matrix components(const Spinor& x, double factor = 0, const Spinor& y = {}) const {
    Matrix all(columns, 1);
    for (const int chirality : chiralities()) {
      take_half(work[0], x, chirality, entries);
      if (factor != 0) {
        take_half(work[1], y, chirality, entries);
        axpby(work[0], factor, work[1], 1);
      }
      for (const Block& block : blocks) {
        if (block.chirality != chirality) continue;
        const Matrix own = inner_products(block.halves, work[0]);
        for (int i = 0; i < own.rows(); ++i) all(block.first + i, 0) = own(i, 0);
      }
    }
    return all;
  }

  /// x += factor U c.
  void add(const Spinor& x, const Matrix& c, double factor = 1) const {
    for (const int chirality : chiralities()) {
      take_half(work[0], x, chirality, entries);
      for (const Block& block : blocks) {
        if (block.chirality != chirality) continue;
        Matrix own(block.halves.columns(), 1);
        for (int i = 0; i < own.rows(); ++i) own(i, 0) = c(block.first + i, 0);
        add_combinations(work[0], block.halves, own, factor);
      }
      fill_from_half(x, work[0], chirality, entries, false);
    }
  }

 private:
  std::set<int> chiralities() const {
    std::set<int> present;
    for (const Block& block : blocks) {
      if (block.halves.columns() > 0) present.insert(block.chirality);
    }
    return present;
  }
};

}  // namespace overlap::detail

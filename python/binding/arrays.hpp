#pragma once

#include <optional>

#include <overlap/core/fields/density.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "binding.hpp"

namespace overlap::python {

/// Copies between fields and this rank's part of arrays.
class Arrays {
 public:
  /// For plain vectors.
  explicit Arrays(std::size_t size) : space_{size, 1} {}
  /// For so many entries a site.
  Arrays(const Layout& layout, int entries);

  const VectorSpace& space() const { return space_; }
  /// Throws InputError unless the array is whole vectors.
  int columns_in(std::size_t size) const;
  void load(const Field& to, const Complex* from) const;
  void store(Complex* to, const Field& from) const;
  /// A new field with all of the array.
  Field loaded(const InArray& from) const;
  /// Throws InputError unless the sizes agree.
  void store(const OutArray& to, const Field& from) const;

 private:
  void transfer(const Field& column, Complex* values, bool into_field) const;

  VectorSpace space_;
  int entries_ = 0;
  memory::Buffer<int> slots_;
};

/// Some vectors that a solver has made, until the package fetches them.
struct Vectors {
  Arrays arrays;
  Field field;
};

/// H, with what gives its vectors their meaning.
struct Kernel {
  std::shared_ptr<const HermitianOperator> h;
  Arrays arrays;
  std::optional<SpinorSpace> spinors;
  /// For the modes of H.
  std::shared_ptr<Quarks> quarks = std::make_shared<Quarks>(h, spinors);
};

/// A search's modes, and its columns as JSON.
struct FoundModes {
  Vectors vectors;
  std::vector<Density> densities;
  std::string columns;
};
FoundModes found_modes(const Arrays& arrays, const Modes& modes, std::vector<Density> densities,
                       Json columns);

/// Calls `product(out, in)` on blocks of at most so many columns, so that a stack takes no more
/// work space than one block. Without `in_place`, the two share no memory.
void apply_in_blocks(const Arrays& arrays, const OutArray& out, const InArray& in, int block,
                     bool in_place, const std::function<void(const Field&, const Field&)>& product);

}  // namespace overlap::python

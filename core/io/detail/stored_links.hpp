#pragma once

#include <array>

#include <overlap/core/io/gauge_header.hpp>

// A few links of a file on the host, for checks that need no field.
namespace overlap::detail {

/// Of up to three colours, with zeros beyond those.
struct SmallMatrix {
  std::array<std::array<Complex, 3>, 3> entries{};

  SmallMatrix operator*(const SmallMatrix& right) const;
  SmallMatrix dagger() const;
  double real_trace() const { return (entries[0][0] + entries[1][1] + entries[2][2]).real(); }
};

/// It refers to both. Reading throws InputError if the file does.
class StoredLinks {
 public:
  StoredLinks(io::InputFile& links, const io::GaugeHeader& header);

  const Coordinates& extents() const { return extents_; }
  /// The site one step on, with periodic boundaries.
  Coordinates next(Coordinates site, int mu) const;
  SmallMatrix link(const Coordinates& site, int mu) const;
  /// Re tr / N of the plaquette in which `across` stands for U_mu(site + nu).
  double plaquette(const Coordinates& site, int mu, int nu, const SmallMatrix& across) const;
  /// Some thousand sites, in runs that are spread over the lattice.
  std::vector<Coordinates> sample() const;
  /// Over those.
  double mean_plaquette() const;

 private:
  io::InputFile& file_;
  const io::GaugeHeader& header_;
  Coordinates extents_{1, 1, 1, 1};
};

}  // namespace overlap::detail
